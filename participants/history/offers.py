"""Which changes to offer to undo: those whose undoing would succeed now."""

from collections.abc import Callable, Collection

from participants.history.scopes import Scope
from participants.models import Change, EventKind, User

ROLE_KINDS = [EventKind.ASSIGNED, EventKind.UNASSIGNED]

# Each returns those of the changes that the user could undo. Undo registers here from above.
judges: list[Callable[[User, Collection[int]], set[int]]] = []


def undoable(scope: Scope, changes: Collection[Change]) -> set[int]:
    return undoable_by(scope.user, [change.pk for change in changes]) if scope.names_items else set()


def undoable_by(user: User, change_ids: Collection[int]) -> set[int]:
    return {change_id for judge in judges for change_id in judge(user, change_ids)}
