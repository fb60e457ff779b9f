"""Wagtail's page explorer beside the item page: the same ten children, user and middleware."""

from django.contrib.auth.models import Group, Permission
from django.test import override_settings
from django.urls import include, path

from tests.benchmarks.pages import opener
from tests.benchmarks.report import Work
from tests.pages import Visitor

urlpatterns = [path("", include("shibumi_roles.urls")), path("wagtail/", include("wagtail.admin.urls"))]


@override_settings(ROOT_URLCONF=__name__)
def compare(report, user, item, runs):
    Group.objects.get(name=user.email).permissions.add(Permission.objects.get(codename="access_admin"))
    for route in ("item", "wagtailadmin_explore"):
        shown = Visitor(user, htmx=False).reads(route, item)
        assert all(child.name in shown for child in item.children.all()), route
    works = [
        Work("Item page with ten children", opener(user, "item", item)),
        Work("  Wagtail's page explorer", opener(user, "wagtailadmin_explore", item)),
    ]
    ours, theirs = report.in_turns(works, runs)
    report.at_least("Item page against Wagtail's page explorer", theirs.median / ours.median, 6)
