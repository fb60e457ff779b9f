"""Which changes a user could undo now, for a whole page of History at once."""

from collections.abc import Collection

from participants.history import offers
from participants.models import Change, EventKind, User
from shibumi_roles.lifecycle.reversing import edits, groups, moves, roles, subtrees
from shibumi_roles.lifecycle.reversing.events import ARRIVAL_KINDS, EDIT_KINDS, reversible
from workitems.errors import Refusal


def register() -> None:
    offers.judges.extend({would_succeed, groups.would_succeed}.difference(offers.judges))


def would_succeed(user: User, change_ids: Collection[int]) -> set[int]:
    """The ids of the changes that have some part left to reverse, and no part that would be refused."""
    standing = Change.objects.filter(id__among=change_ids, undone_by=None)
    # A guest sees no history, so knows of no change but their own.
    known = standing.filter(actor=user) if user.is_guest else standing
    parts = reversible(list(known.values_list("pk", flat=True)))
    allowed: set[int] = set()
    for judge, kinds in (
        (_judge_trashing, ARRIVAL_KINDS),
        (_judge_restoring, [EventKind.DELETED]),
        (edits.judge_edits, EDIT_KINDS),
        (roles.judge_roles, offers.ROLE_KINDS),
        (moves.judge_moves, [EventKind.MOVED]),
    ):
        for change_id, is_allowed in judge(user, [pk for pk in parts if parts[pk].has(*kinds)]).items():
            if is_allowed:
                allowed.add(change_id)
            else:
                del parts[change_id]
    return allowed & parts.keys()


def _judge_trashing(user: User, change_ids: Collection[int]) -> dict[int, bool]:
    return _verdicts(subtrees.tops_to_trash(user, change_ids))


def _judge_restoring(user: User, change_ids: Collection[int]) -> dict[int, bool]:
    return _verdicts(subtrees.tops_to_restore(user, change_ids))


def _verdicts(found: subtrees.TopsByChange) -> dict[int, bool]:
    return {change_id: not isinstance(tops, Refusal) for change_id, tops in found.items()}
