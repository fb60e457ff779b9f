"""Counts the members of the groups in a list of participants."""

from collections.abc import Iterable

from participants.groups import membership
from participants.groups.membership import Size
from participants.people import Participant


def group_sizes(participants: Iterable[Participant]) -> dict[Participant, Size]:
    """The size of each group among the participants, in at most one query."""
    groups = {who.id: who for who in participants if who.is_group and who.id}
    sizes = membership.sizes(list(groups)) if groups else {}
    return {who: sizes[group_id] for group_id, who in groups.items()}
