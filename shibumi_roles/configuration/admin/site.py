"""The Django admin, behind the product's own sign-in."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.views.generic import RedirectView

from participants import duplicates
from participants.models import User
from workitems.access import configurable_apps
from workitems.errors import Forbidden, Invalid, NotFound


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
            if "\0" in request.path or "%00" in request.get_full_path():
                raise Invalid("This address holds a character that no name can have.")
            try:
                return cast(HttpResponse, guarded(request, *args, **kwargs))
            except PermissionDenied:
                raise Forbidden("This part of the configuration is not open to you.") from None
            except Http404:
                raise NotFound("This page does not exist, or you have no access to it.") from None

        return for_admins

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        apps = configurable_apps(cast(User, request.user)).prefetch_related("templates")
        shared = duplicates.unsettled() if cast(User, request.user).is_superuser else []
        return super().index(request, {"apps": apps, "duplicates": shared} | (extra_context or {}))

    def get_urls(self) -> list[URLResolver | URLPattern]:
        """Without Django's login and password pages, its autocomplete, and its redirect to any object."""
        return [
            path("", self.admin_view(self.index), name="index"),
            path("jsi18n/", self.admin_view(self.i18n_javascript), name="jsi18n"),
            *(
                path(f"{model._meta.app_label}/{model._meta.model_name}/", include(pages.urls))
                for model, pages in self._registry.items()
            ),
            # Django insists on a page for each Python package, which means nothing to an admin.
            re_path(
                r"^(?P<app_label>participants|workitems)/$",
                self.admin_view(RedirectView.as_view(url="../")),
                name="app_list",
            ),
        ]


site = Site(name="admin")
