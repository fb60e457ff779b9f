"""The Django admin, behind the product's own sign-in."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.views.generic import RedirectView

from workitems.errors import Forbidden


class Site(admin.AdminSite):
    site_header = site_title = "Shibumi Roles"
    index_title = "Configuration"
    enable_nav_sidebar = False

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        """Django would offer its own login form to someone who administers nothing."""
        guarded = super().admin_view(view, cacheable)

        @wraps(view)
        def for_admins(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if not self.has_permission(request):
                raise Forbidden("Only app admins and enterprise admins can open the configuration.")
            return cast(HttpResponse, guarded(request, *args, **kwargs))

        return for_admins

    def get_urls(self) -> list[URLResolver | URLPattern]:
        """Without Django's login and password pages, and its redirect to any object by id."""
        return [
            path("", self.admin_view(self.index), name="index"),
            path("autocomplete/", self.admin_view(self.autocomplete_view), name="autocomplete"),
            path("jsi18n/", self.admin_view(self.i18n_javascript), name="jsi18n"),
            *(
                path(f"{model._meta.app_label}/{model._meta.model_name}/", include(pages.urls))
                for model, pages in self._registry.items()
            ),
            # Django's breadcrumbs link to a page for each Python package, which means nothing to an admin.
            re_path(
                r"^(?P<app_label>participants|workitems)/$",
                self.admin_view(RedirectView.as_view(url="../")),
                name="app_list",
            ),
        ]


site = Site(name="admin")
