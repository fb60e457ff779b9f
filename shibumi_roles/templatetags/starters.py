"""The starter apps and the first steps after them, for Home and the admin."""

from typing import Any

from django import template

from shibumi_roles.configuration.starters.catalogue import STARTERS
from shibumi_roles.workspace import first_steps
from workitems.models import App
from workitems.schema import find

register = template.Library()


@register.inclusion_tag("starters/cards.html")
def starter_cards(chosen: str = "", typed: str = "") -> dict[str, Any]:
    """A starter whose name is taken asks for another. `typed` is a name that was refused for `chosen`."""
    apps = list(App.objects.all())
    cards = [(one, one.key == chosen or bool(find(apps, one.name))) for one in STARTERS]
    return {"cards": cards, "chosen": chosen, "typed": typed}


@register.inclusion_tag("starters/empty_home.html", takes_context=True)
def empty_home(context: Any) -> dict[str, Any]:
    """What Home shows to someone who has no items."""
    user = context["request"].user
    steps = first_steps.for_empty_home(user)
    return {"user": user, "all_steps": steps, "has_apps": bool(steps) or App.objects.exists()}
