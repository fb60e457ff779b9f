"""The product's settings with the peers installed beside it."""

from shibumi_roles.settings import *  # noqa: F403
from shibumi_roles.settings import INSTALLED_APPS

WAGTAIL = ["wagtail", "wagtail.admin", "wagtail.search", "wagtail.users", "taggit"]
INSTALLED_APPS = [*INSTALLED_APPS, *WAGTAIL, "tests.benchmarks.peers"]
MIGRATION_MODULES = dict.fromkeys(["wagtailcore", "wagtailadmin", "wagtailsearch", "wagtailusers", "taggit"])
WAGTAIL_SITE_NAME, WAGTAILADMIN_BASE_URL, WAGTAIL_GRAVATAR_PROVIDER_URL = "Bench", "http://testserver", None
WAGTAILSEARCH_BACKENDS = {"default": {"BACKEND": "wagtail.search.backends.database.fallback"}}
ALLOWED_HOSTS = ["testserver"]
