"""The parts of import and export that stand on the workspace's pages."""

from typing import Any

from django import template
from django.urls import reverse

from shibumi_roles.sheets import uploads
from shibumi_roles.sheets.reading import MOST_BYTES
from workitems.access import access_to, configurable_apps
from workitems.models import App, WorkItem

register = template.Library()


@register.inclusion_tag("sheets/transfer.html", takes_context=True)
def import_and_export(context: Any, app: App, item: WorkItem | None, key: str = "") -> dict[str, Any]:
    """Without an item it is for the app's top level, which only the app's admins are shown."""
    user, under_id = context["request"].user, item.pk if item else None
    prefix, args = ("", [item.pk]) if item else ("app_", [app.pk])
    return {
        "app": app,
        "item": item,
        "key": key,
        "may_import": item is None or access_to(user, item.pk).allows(uploads.IMPORT),
        "is_guest": user.is_guest,
        "jobs": uploads.recent(user, app, under_id),
        "upload_url": reverse(f"{prefix}upload", args=args),
        "export_url": reverse(f"{prefix}export", args=args),
        "most_bytes": MOST_BYTES,
        "too_large": uploads.TOO_LARGE,
    }


@register.inclusion_tag("sheets/apps.html", takes_context=True)
def top_level_imports(context: Any) -> dict[str, Any]:
    user = context["request"].user
    return {"apps": configurable_apps(user) if user.is_staff else ()}
