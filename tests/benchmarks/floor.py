"""The floor: a signed-in user's request, through all the middleware, to a view that does nothing."""

from contextlib import contextmanager

from django.http import HttpResponse
from django.test import override_settings
from django.urls import include, path

from tests.benchmarks.pages import opener
from tests.benchmarks.report import Work

urlpatterns = [path("floor", lambda _: HttpResponse(), name="floor"), path("", include("shibumi_roles.urls"))]


@contextmanager
def floor(user):
    with override_settings(ROOT_URLCONF=__name__):
        yield Work("The floor", opener(user, "floor"))
