from typing import Any

from django import template

from participants import loose_ends
from participants.groups import carrying

register = template.Library()


@register.inclusion_tag("admin/loose_ends/notice.html", takes_context=True)
def loose_ends_notice(context: Any) -> dict[str, int]:
    """How many there are of each kind, for enterprise admins alone."""
    if not context["user"].is_superuser:
        return {}
    return {
        "leavers": len(loose_ends.held_by_leavers()),
        "items": loose_ends.items_without_admin().count(),
        "groups": len(carrying.waiting(context["user"])),
    }
