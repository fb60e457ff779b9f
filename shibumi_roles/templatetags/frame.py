from typing import Any

from django import template
from django.conf import settings

from shibumi_roles.workspace import navigation
from workitems.access import breadcrumb, holds_any
from workitems.rights import CREATE, DELETE

register = template.Library()


@register.inclusion_tag("workspace/sidebar.html", takes_context=True)
def sidebar(context: Any) -> dict[str, Any]:
    """The tree opens down to the page's `item`, if it has one, and where the user left it open."""
    request, item = context["request"], context.get("item")
    path = context.get("path") or ([*breadcrumb(request.user, item), item] if item else [])
    may_delete = request.user.is_superuser or holds_any(request.user, DELETE.right)
    opened = navigation.along(path) | navigation.open_branches(request.COOKIES.get("open_branches", ""))
    return {
        **context.flatten(),
        "forest": navigation.forest(request.user, path, opened),
        "current": item,
        "may_create": request.user.is_staff or may_delete or holds_any(request.user, CREATE.right),
        "may_delete": may_delete,
    }


@register.simple_tag
def csrf_cookie_name() -> str:
    return settings.CSRF_COOKIE_NAME
