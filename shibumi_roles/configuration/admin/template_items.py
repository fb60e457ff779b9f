"""A template's Items tab: links to a few of its items, among those that the viewer's own roles open."""

from typing import cast

from django.http import HttpRequest, HttpResponse

from participants.models import User
from shibumi_roles.configuration.admin.navigation import frame
from shibumi_roles.configuration.admin.pages import Pages, fetch
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.access import highest
from workitems.models import Template, WorkItem

MOST_SHOWN = 20
# Items have no index by template, so the search goes down the tree, through this many on each level.
MOST_ON_A_LEVEL = 500


def some_items(user: User, config: Snapshot, template: Template) -> list[WorkItem]:
    """A few items of the template that the user can read.

    Everything under a readable item is readable, so only the first level needs a check.
    """
    leading = [pk for pk in config.templates if template.pk in config.below(pk)]
    level = highest(user)
    found: list[WorkItem] = []
    while True:
        found += level.filter(template=template).only("name")[: MOST_SHOWN - len(found)]
        above = list(level.filter(template__in=leading).values_list("pk", flat=True)[:MOST_ON_A_LEVEL])
        if not above or len(found) == MOST_SHOWN:
            return sorted(found, key=lambda item: item.name.casefold())
        level = WorkItem.objects.filter(parent_id__among=above)


def items_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    config, template = fetch(request, Template, pk)
    items = some_items(cast(User, request.user), config, template)
    context = {"template": template, "items": items, "most": MOST_SHOWN}
    return pages.show(request, "template_items", frame(template, "items") | context)
