"""An app's settings, and its definition file."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import AdminForm
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.http import content_disposition_header

from shibumi_roles.configuration.admin import versions
from shibumi_roles.configuration.admin.forms import RowForm
from shibumi_roles.configuration.admin.navigation import frame, url_of
from shibumi_roles.configuration.admin.pages import Pages, actor_of, fetch
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.configuration.configuring import create_app
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.faults import Fault
from workitems.errors import Forbidden, Refusal
from workitems.models import App, Role, Template


@admin.register(App, site=site)
class AppPages(Pages):
    form = RowForm
    fields = ("name", "api_name")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("", self.apps_page, "changelist"),
            self.route("add/", self.new_app_page, "add"),
            self.route("<int:pk>/change/", self.change_page, "change"),
            self.list_route(Role),
            self.list_route(Template),
            self.route("<int:pk>/file/", partial(versions.file_page, self), "file"),
            self.route("<int:pk>/history/", partial(versions.history_page, self), "history"),
            self.route("<int:pk>/download/", self.download, "download"),
        ]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return actor_of(request).user.is_superuser

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def apps_page(self, request: HttpRequest) -> HttpResponse:
        """The index lists the apps."""
        return redirect("admin:index")

    def new_app_page(self, request: HttpRequest) -> HttpResponse:
        if not self.has_add_permission(request):
            raise Forbidden("Only an enterprise admin can create an app.")
        form_class = forms.modelform_factory(App, fields=self.fields)
        form = form_class(request.POST if request.method == "POST" else None, label_suffix="")
        if form.is_valid():
            try:
                app = create_app(form.instance.name, form.instance.api_name, actor=actor_of(request))
            except Fault as fault:
                form.add_error(fault.field or None, fault.reason)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                messages.success(request, f"Added {app.name}. Give it templates, or upload an app file.")
                return redirect(url_of(app, "templates"))
        fieldsets: Any = self.get_fieldsets(request)
        context = {
            "adminform": AdminForm(form, fieldsets, {}),
            "errors": form.errors,
            "back": reverse("admin:index"),
        }
        return self.show(request, "new_app", frame(App(), "change") | context)

    def get_fieldsets(self, request: HttpRequest, obj: Model | None = None) -> Any:
        return [(None, {"fields": self.fields})]

    def download(self, request: HttpRequest, pk: int) -> HttpResponse:
        _, app = fetch(request, App, pk)
        disposition = content_disposition_header(True, f"{app.api_name.removesuffix(App.suffix)}.toml")
        return HttpResponse(
            dump_app(app, marked=True),
            content_type="application/toml; charset=utf-8",
            headers={"Content-Disposition": disposition},
        )
