"""Tags for the lists in a preview, which start short and open on request."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.http import QueryDict

from participants.effects import Effect, Shift
from participants.previews import LINES
from participants.views.replies import number

register = template.Library()

LINES_A_CLICK = 500


@dataclass(frozen=True, slots=True)
class ShownPart:
    """`url` is the same preview with more of the list, or with less once all of it shows."""

    name: str
    entries: list[Any]
    more: int
    url: str


@register.simple_tag(takes_context=True)
def shown_part(context: Any, entries: Any, name: str, at_first: int = LINES) -> ShownPart:
    """As much of a list as the address asks for. `name` is unique in the page."""
    request, key = context["request"], f"show-{name}"
    # A preview that is shown again after a form was sent has its choices in the form.
    query = request.GET.copy()
    query.update(request.POST)
    for private in ("csrfmiddlewaretoken", "submission"):
        query.pop(private, None)
    shown = entries[: max(at_first, number(query.get(key)))]
    more = len(entries) - len(shown)
    if context.get("posts_preview"):
        # Its choices may be too long for an address, so the form is sent along.
        query = QueryDict("only_preview=on", mutable=True)
    query[key] = str(len(shown) + LINES_A_CLICK if more else at_first)
    return ShownPart(
        name, shown, more, f"{request.path}?{query.urlencode()}" if len(entries) > at_first else ""
    )


@register.filter
def by_direction(effects: list[Effect]) -> list[tuple[str, str, list[tuple[Effect, list[Shift]]]]]:
    """Those who gain and those who lose, each as a list's name, its heading and its entries."""

    def going(up: bool) -> list[tuple[Effect, list[Shift]]]:
        found = [(one, [s for s in one.shifts if (s.after > s.before) == up]) for one in effects]
        return [(one, shifts) for one, shifts in found if shifts]

    both = [("gains", "Gains access", going(up=True)), ("losses", "Loses access", going(up=False))]
    return [direction for direction in both if direction[2]]
