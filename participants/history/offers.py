"""Which changes to offer to undo: those whose undoing would succeed now."""

from collections.abc import Callable, Collection, Mapping

from django.db.models import Count

from participants.history.scopes import Scope
from participants.models import Action, Change, Event, EventKind, User

ROLE_KINDS = [EventKind.ASSIGNED, EventKind.UNASSIGNED, EventKind.END_CHANGED]
BULK_ACTIONS = {Action.IMPORT, Action.COPY, Action.UNDO}
MANY_EVENTS = 5_000

# Each returns those of the changes that the user could undo. Undo registers here from above.
judges: list[Callable[[User, Collection[int]], set[int]]] = []


def undoable(scope: Scope, changes: Collection[Change], listed: Mapping[int, int] | None = None) -> set[int]:
    """The ids of the changes that get an Undo button.

    `listed` says how many of each change's events the page covers.
    """
    if not scope.names_items:
        return set()
    passed_over = _barely_listed(changes, listed) if listed else set()
    return undoable_by(scope.user, [change.pk for change in changes if change.pk not in passed_over])


def _barely_listed(changes: Collection[Change], listed: Mapping[int, int]) -> set[int]:
    """The large bulk changes of which the page shows only a small part. They get no Undo button.

    Checking whether a large import can be undone takes seconds, too long for the history of each item.
    """
    if not (bulk_ids := [change.pk for change in changes if change.action in BULK_ACTIONS]):
        return set()
    sizes = Event.objects.filter(change_id__among=bulk_ids).values_list("change_id").annotate(size=Count("*"))
    return {pk for pk, size in sizes if size > max(MANY_EVENTS, 3 * listed.get(pk, 0))}


def undoable_by(user: User, change_ids: Collection[int]) -> set[int]:
    return {change_id for judge in judges for change_id in judge(user, change_ids)}
