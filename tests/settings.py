"""The product's settings, in a scratch data folder and with a quick password hash."""

import os
import tempfile

os.environ["SHIBUMI_DATA_DIR"] = (_scratch := tempfile.TemporaryDirectory(prefix="shibumi-tests-")).name
# Of a developer's own settings, the tests follow only DATABASE_URL.
os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
for _name in ("SITE_URL", "EMAIL_URL", "DEFAULT_FROM_EMAIL", "SHIBUMI_INVITATION_DOMAINS"):
    os.environ.pop(_name, None)
for _name in [name for name in os.environ if name.startswith("SHIBUMI_MAIL")]:
    del os.environ[_name]

from shibumi_roles.settings import *  # noqa: E402, F403
from shibumi_roles.settings import DATA_DIR, DATABASES, TEMPLATES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
WHITENOISE_AUTOREFRESH = True  # Or each test client would list every static file as it starts.
TEMPLATES[1]["OPTIONS"]["environment"] = "tests.strict_jinja.Environment"

DATABASES = {"default": dict(DATABASES["default"])}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that each thread has its own connection and locks are real.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"

REQUIRE_MFA, SOCIALACCOUNT_PROVIDERS = False, {}
REQUIRE_SSO, SSO_BUTTONS, SAML_PROVIDER = False, {}, None
SSO_CREATES_ACCOUNTS, TRUSTED_DOMAINS = False, []
