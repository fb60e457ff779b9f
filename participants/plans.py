"""What a role change would add, remove and skip. One plan feeds the preview, the write and the history."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import QuerySet

from participants.keys import keyed
from participants.models import Assignment
from participants.people import Directory, Participant


class Holding(NamedTuple):
    """An assignment, as a value."""

    item_id: int
    role_id: int
    participant: Participant


@dataclass(frozen=True, slots=True)
class Plan:
    add: list[Holding] = field(default_factory=list)
    remove: list[Holding] = field(default_factory=list)
    # What was asked for but lies above the actor's ceiling, and so stays as it is.
    skipped: list[Holding] = field(default_factory=list)
    # Deleted items that the plan reaches. Nothing that is shown or counted may include them.
    trashed_ids: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.add or self.remove)

    @property
    def shown(self) -> "Plan":
        parts = (self.add, self.remove, self.skipped)
        add, remove, skipped = ([h for h in part if h.item_id not in self.trashed_ids] for part in parts)
        return Plan(add, remove, skipped)

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would."""
        shown = self.shown
        parts = [
            sorted((h.item_id, h.role_id, h.participant.key, h.participant.revision) for h in part)
            for part in (shown.add, shown.remove, shown.skipped)
        ]
        return fingerprint_of(parts)


def fingerprint_of(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def holdings(assignments: QuerySet[Assignment]) -> list[Holding]:
    rows = list(keyed(assignments.order_by("pk"), "item_id", "role_id"))
    directory = Directory(key for key, *_ in rows)
    return [Holding(item_id, role_id, directory[key]) for key, item_id, role_id in rows]


def holdings_of(participant: Participant, assignments: QuerySet[Assignment]) -> list[Holding]:
    rows = assignments.filter(participant.as_filter).values_list("item_id", "role_id")
    return [Holding(item_id, role_id, participant) for item_id, role_id in sorted(rows)]


def item_ids_of(*parts: Iterable[Holding]) -> set[int]:
    return {holding.item_id for part in parts for holding in part}
