"""Settings, read from the environment and from the settings file."""

import os
from pathlib import Path
from typing import Any

import django_stubs_ext
from platformdirs import user_data_path

from shibumi_roles import data_folder, databases, environment, logs, mail_settings, settings_file

django_stubs_ext.monkeypatch()
os.umask(0o077)  # Databases, mail, exports and backups are for their owner alone, wherever they are written.

SETTINGS_FILE = settings_file.load()
PACKAGE_DIR = Path(__file__).parent
# A wheel carries templates and static files inside the package; a checkout keeps them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = data_folder.private(Path(environment.text("SHIBUMI_DATA_DIR") or user_data_path("shibumi-roles")))

SECRET_KEY = environment.text("SECRET_KEY") or data_folder.secret_key(DATA_DIR)
OLD_SECRET_KEY = environment.text("SHIBUMI_OLD_SECRET_KEY")
# A generated key lies in the data folder, which a container may lose while a database elsewhere lives on.
ENCRYPTS_AUTHENTICATORS = bool(environment.text("SECRET_KEY") or not environment.text("DATABASE_URL"))
DEBUG = environment.switch("DEBUG")
LOGGING = logs.CONFIG

SITE_URL = environment.site_url()
ALLOWED_HOSTS = environment.hosts(SITE_URL)
CSRF_TRUSTED_ORIGINS = [SITE_URL]
CSRF_FAILURE_VIEW = "shibumi_roles.error_pages.csrf_failure"
if SITE_URL.startswith("https:"):
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    # `serve` speaks plain HTTP, so a proxy in front of it ends the TLS.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = SITE_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]  # Probes go past the proxy.

MAIL_DIR = DATA_DIR / "mail"
MAIL_FOLDER_IS_SHOWN = False  # Only the demo has a page for it.
DEFAULT_FROM_EMAIL = mail_settings.sender(SITE_URL)
EMAIL_BACKEND = "shibumi_roles.mail_folder.FolderBackend"
EMAIL_TIMEOUT = 20
EMAIL_OAUTH: dict[str, str] = {}
globals().update(mail_settings.server())
MAILS_PER_MINUTE = environment.whole_number("SHIBUMI_MAILS_PER_MINUTE", 0)

INVITATION_DOMAINS = environment.domains("SHIBUMI_INVITATION_DOMAINS")
INVITATIONS_PER_HOUR = environment.whole_number("SHIBUMI_INVITATIONS_PER_HOUR", 500)
API_REQUESTS_PER_MINUTE = environment.whole_number("SHIBUMI_API_REQUESTS_PER_MINUTE", 1200)
SCIM_REQUESTS_PER_MINUTE = environment.whole_number("SHIBUMI_SCIM_REQUESTS_PER_MINUTE", 6000)
BACKUP_WARNING_DAYS = environment.whole_number("SHIBUMI_BACKUP_WARNING_DAYS", 8)

INSTALLED_APPS = [
    "shibumi_roles",
    "shibumi_roles.configuration",
    "shibumi_roles.sheets",
    "shibumi_roles.api",
    "shibumi_roles.scim",
    "participants",
    "workitems",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_htmx",
    "graphene_django_graphiql_static",
    "guardian",
    "lucide",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "shibumi_roles.content_security.ContentSecurityPolicy",
    "shibumi_roles.middleware.DemoFilesWithheld",
    "shibumi_roles.static_files.StaticFilesServed",
    "shibumi_roles.health.ProbesAnswered",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "shibumi_roles.workspace.recent.forgotten_at_sign_out",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "shibumi_roles.accounts.password_sessions.SingleSignOnRequired",
    "shibumi_roles.middleware.SignInRequired",
    "shibumi_roles.accounts.second_factor.SecondFactorRequired",
    "shibumi_roles.accounts.time_zones.InUsersTimeZone",
    "shibumi_roles.middleware.RefusalsAnswered",
]
ROOT_URLCONF = "shibumi_roles.urls"
TEMPLATES: list[dict[str, Any]] = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.static",
                "shibumi_roles.templatetags.parts",
                "shibumi_roles.templatetags.ends",
            ],
        },
    },
    {
        "BACKEND": "django.template.backends.jinja2.Jinja2",
        "DIRS": [ASSETS_DIR / "templates"],
        "OPTIONS": {"environment": "shibumi_roles.jinja.Environment"},
    },
]
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000  # A grid of 1,000 rows posts a field for each cell.

DATABASES = databases.connections(environment.database(DATA_DIR / "shibumi.sqlite3"), DATA_DIR)
DATABASE_ROUTERS = ["shibumi_roles.databases.CacheRouter"]
CACHES = {
    "default": {
        "BACKEND": "shibumi_roles.cache.DatabaseCache",
        "LOCATION": "shibumi_cache",
        # A full cache drops live entries, and so would forget who is rate-limited.
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "participants.User"
AUTHENTICATION_BACKENDS = [
    "allauth.account.auth_backends.AuthenticationBackend",
    "workitems.backends.InheritedPermissionBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["email", "name"]},
    },
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
ANONYMOUS_USER_NAME = None
SILENCED_SYSTEM_CHECKS = [
    "guardian.W001",  # It looks for guardian's backend by name, and ours is a subclass.
    # HSTS for subdomains, and preloading, bind other sites and are slow to undo: the domain's owner decides.
    "security.W005",
    "security.W021",
]

from shibumi_roles.accounts.settings import *  # noqa: E402, F403

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "shibumi_roles.static_files.VersionedStorage"},
}
WHITENOISE_USE_FINDERS = True
# For the addresses under /static/, which carry no version.
WHITENOISE_MAX_AGE = 0 if DEBUG else 60

USE_I18N = False
TIME_ZONE = "UTC"
