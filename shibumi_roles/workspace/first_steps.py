"""Leads an app's admin from a new app to its first item, an import or an invitation."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.models import User
from participants.views.replies import Request
from workitems.access import configurable_apps, highest
from workitems.errors import NotFound
from workitems.models import App, Template, WorkItem
from workitems.schema import schema_of


@dataclass(frozen=True, slots=True)
class FirstSteps:
    """What an admin can start with in one app. People are invited to `item`, once there is one."""

    app: App
    top_level: list[Template]
    item: WorkItem | None

    @classmethod
    def of(cls, app: App, item: WorkItem | None = None) -> "FirstSteps":
        return cls(app, list(schema_of(app).allowed_under(None)), item)

    @property
    def creatable(self) -> list[Template]:
        return [template for template in self.top_level if template.sidebar_create]


@require_safe
def page(request: Request, app_id: int) -> HttpResponse:
    app = configurable_apps(request.user).filter(id__among=[app_id]).first()
    if app is None:
        raise NotFound("This page does not exist, or you have no access to it.")
    item = highest(request.user).filter(app=app).order_by("pk").first()
    return render(request, "starters/first_steps.html", {"steps": FirstSteps.of(app, item)})


def for_empty_home(user: User) -> list[FirstSteps]:
    return [FirstSteps.of(app) for app in configurable_apps(user)] if user.is_staff else []
