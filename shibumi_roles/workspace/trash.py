"""The Trash page, and Restore."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST, require_safe

from participants.models import Event, EventKind, User
from participants.people import Directory
from participants.views.replies import Request, actor_of, go
from shibumi_roles.lifecycle import restoring
from workitems.access import readable_among
from workitems.models import Deletion, WorkItem
from workitems.paths import trails
from workitems.text import counted

ENTRIES_A_PAGE = 25


@dataclass(frozen=True, slots=True)
class Entry:
    """`place` and `deleted_by` are empty where the user may not know them.

    `obstacle` says why it cannot be restored now, if that is so.
    """

    item: WorkItem
    count: int
    place: str
    deleted_by: str
    at: datetime
    days_left: int
    obstacle: str


@require_safe
def page(request: Request) -> HttpResponse:
    deletions = restoring.trash_of(request.user).select_related("top__template", "top__app")
    shown = Paginator(deletions.order_by("-at", "-pk"), ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": shown, "entries": _entries(request.user, list(shown)), "days": restoring.KEPT_FOR.days}
    return render(request, "workspace/trash.html", context)


@require_POST
def restore(request: Request, item_id: int) -> HttpResponse:
    item, count = restoring.restore(item_id, actor=actor_of(request))
    below = f" and {counted(count - 1, 'item')} under it" if count > 1 else ""
    return go(request, item.get_absolute_url(), f"Restored {item.name}{below}.")


def _entries(user: User, deletions: list[Deletion]) -> list[Entry]:
    items = WorkItem.with_trashed.filter(deletion__in=deletions, deletion__isnull=False)
    counts = dict(items.values_list("deletion_id").annotate(count=Count("*")))
    places = _places(user, {deletion.top.parent_id for deletion in deletions if deletion.top.parent_id})
    deleters = {} if user.is_guest else _deleters([deletion.top_id for deletion in deletions])
    obstacles = restoring.obstacles(user, [deletion.top for deletion in deletions])
    line = restoring.expiry_line()
    return [
        Entry(
            deletion.top,
            counts.get(deletion.pk, 0),
            places.get(deletion.top.parent_id or 0, ""),
            deleters.get(deletion.top_id, ""),
            deletion.at,
            math.ceil((deletion.at - line) / timedelta(days=1)),
            obstacles.get(deletion.top_id, ""),
        )
        for deletion in deletions
    ]


def _places(user: User, parent_ids: Collection[int]) -> dict[int, str]:
    parents = readable_among(user, parent_ids)
    above = trails(user, parents.keys())
    return {pk: " › ".join(filter(None, [above[pk], parent.name])) for pk, parent in parents.items()}


def _deleters(item_ids: list[int]) -> dict[int, str]:
    """A trashed item's last such event is its own deletion, since nothing under it can be deleted later."""
    events = Event.objects.filter(item_id__among=item_ids, kind=EventKind.DELETED).order_by("change_id")
    deleter_ids = dict(events.values_list("item_id", "change__actor"))
    directory = Directory.of_users(deleter_ids.values())
    return {item_id: directory.user(user_id).label for item_id, user_id in deleter_ids.items() if user_id}
