from typing import Any

from django import template
from django.conf import settings
from django.utils.safestring import SafeString

from shibumi_roles.templatetags.parts import part
from shibumi_roles.workspace import navigation
from workitems.access import breadcrumb, holds_any
from workitems.rights import CREATE, DELETE

register = template.Library()


@register.simple_tag(takes_context=True)
def sidebar(context: Any) -> SafeString:
    """The tree opens down to the page's `item`, if it has one, and where the user left it open."""
    request, item = context["request"], context.get("item")
    user, route = request.user, request.resolver_match
    path = context.get("path") or ([*breadcrumb(user, item), item] if item else [])
    opened = navigation.along(path) | navigation.open_branches(request.COOKIES.get("open_branches", ""))
    may_delete = user.is_superuser or holds_any(user, DELETE.right)
    return part(
        context,
        "workspace/sidebar.jinja",
        user=user,
        forest=navigation.forest(request, path, opened),
        current_id=item.pk if item else "",
        current_route=route and route.view_name,
        search_text=context.get("search_text", ""),
        may_create=user.is_staff or may_delete or holds_any(user, CREATE.right),
        may_delete=may_delete,
    )


@register.simple_tag
def csrf_cookie_name() -> str:
    return settings.CSRF_COOKIE_NAME
