"""The product's settings with the peers installed beside it."""

from shibumi_roles.settings import *  # noqa: F403
from shibumi_roles.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "wagtail", "wagtail.search", "tests.benchmarks.peers"]
MIGRATION_MODULES = {"wagtailcore": None, "wagtailsearch": None}
WAGTAILSEARCH_BACKENDS = {"default": {"BACKEND": "wagtail.search.backends.database.fallback"}}
ALLOWED_HOSTS = ["testserver"]
