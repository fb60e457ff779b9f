"""What the result page of an import says about undoing it."""

from typing import Any

from django import template

from participants.models import Change
from participants.views.replies import undo_url

register = template.Library()


@register.simple_tag(takes_context=True)
def undo_state(context: Any, change_id: int | None) -> dict[str, bool]:
    """An import that changed nothing has no change id."""
    if not change_id:
        return {}
    return {
        "is_offered": bool(undo_url(context["request"], change_id)),
        "is_undone": Change.objects.filter(undoes=change_id, undone_by=None).exists(),
    }
