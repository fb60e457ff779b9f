"""What a role change would add, remove and skip. One plan feeds the preview, the write and the history."""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from participants.ends.instants import KEEP, Until, outlasts
from participants.keys import COLUMNS, with_keys
from participants.models import Assignment
from participants.people import Directory, Participant
from workitems.built_once import built_once


class Holding(NamedTuple):
    """An assignment, as a value. It is the same one whatever its end."""

    item_id: int
    role_id: int
    participant: Participant


class EndChange(NamedTuple):
    """None stands for no end."""

    old: datetime | None
    new: datetime | None

    @property
    def is_later(self) -> bool:
        return outlasts(self.new, self.old)


# Roles that are held, each with its end.
Ends = Mapping[Holding, datetime | None]


@dataclass(frozen=True, slots=True)
class Plan:
    add: list[Holding] = field(default_factory=list)
    remove: list[Holding] = field(default_factory=list)
    # What was asked for but lies above the actor's ceiling, and so stays as it is.
    skipped: list[Holding] = field(default_factory=list)
    # Deleted items that the plan reaches. Nothing that is shown or counted may include them.
    trashed_ids: frozenset[int] = frozenset()
    # The ends of those in `add` that have one, and the roles of which only the end changes.
    ends: dict[Holding, datetime] = field(default_factory=dict)
    end_changes: dict[Holding, EndChange] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.add or self.remove or self.end_changes)

    def give(self, holding: Holding, until: Until, held: Ends, *, keeps_later: bool = False) -> None:
        """Adds the role, or changes its end if it is held. With `keeps_later`, the later end wins."""
        if holding not in held:
            self.add.append(holding)
            if isinstance(until, datetime):
                self.ends[holding] = until
        elif until is not KEEP and until != held[holding]:
            change = EndChange(held[holding], until)
            if change.is_later or not keeps_later:
                self.end_changes[holding] = change

    def hand_on(
        self, leaving: Collection[Holding], successor: Participant, among: QuerySet[Assignment]
    ) -> None:
        """Gives one participant's roles, with their ends, to a successor who may have some already."""
        ends, held = stored_ends(leaving), ends_held_by(successor, among)
        for holding in leaving:
            self.give(holding._replace(participant=successor), ends.get(holding), held, keeps_later=True)

    def end_of(self, holding: Holding) -> datetime | None:
        """The end that a role will have, if the plan adds it or changes its end."""
        return change.new if (change := self.end_changes.get(holding)) else self.ends.get(holding)

    @property
    def shown(self) -> "Plan":
        parts = (self.add, self.remove, self.skipped)
        add, remove, skipped = ([h for h in part if h.item_id not in self.trashed_ids] for part in parts)
        ends = {h: until for h, until in self.ends.items() if h.item_id not in self.trashed_ids}
        changes = {h: change for h, change in self.end_changes.items() if h.item_id not in self.trashed_ids}
        return Plan(add, remove, skipped, ends=ends, end_changes=changes)

    @property
    def fingerprint(self) -> str:
        """Changes whenever the preview would."""
        shown = self.shown
        parts = [
            sorted((h.item_id, h.role_id, h.participant.key, h.participant.revision) for h in part)
            for part in (shown.add, shown.remove, shown.skipped)
        ]
        changes = {h: EndChange(None, until) for h, until in shown.ends.items()} | shown.end_changes
        ends = sorted(
            (h.item_id, h.role_id, h.participant.key, [until.timestamp() if until else 0 for until in change])
            for h, change in changes.items()
        )
        return fingerprint_of([*parts, *ends])


def fingerprint_of(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def holdings(assignments: QuerySet[Assignment]) -> list[Holding]:
    return list(ends_held(assignments))


def holdings_of(participant: Participant, assignments: QuerySet[Assignment]) -> list[Holding]:
    return list(ends_held_by(participant, assignments))


def ends_held(assignments: QuerySet[Assignment]) -> dict[Holding, datetime | None]:
    return _with_participants(_with_ends(assignments))


def ends_held_on(item_id: int, user_ids: Collection[int]) -> dict[Holding, datetime | None]:
    """The roles on the item of these users, and of all its groups and open resources."""
    return _with_participants(_on_item(item_id, user_ids))


def _with_ends(assignments: QuerySet[Assignment]) -> QuerySet[Assignment, Any]:
    return assignments.order_by("pk").values_list(*COLUMNS, "item_id", "role_id", "until")


@built_once
def _on_item(item_id: int, user_ids: Collection[int]) -> QuerySet[Assignment, Any]:
    return _with_ends(Assignment.objects.filter(Q(user_id__among=user_ids) | Q(user=None), item=item_id))


def _with_participants(found: Iterable[tuple[Any, ...]]) -> dict[Holding, datetime | None]:
    rows = list(with_keys(found))
    directory = Directory(key for key, *_ in rows)
    return {Holding(item_id, role_id, directory[key]): until for key, item_id, role_id, until in rows}


def ends_held_by(
    participant: Participant, assignments: QuerySet[Assignment]
) -> dict[Holding, datetime | None]:
    rows = assignments.filter(participant.as_filter).values_list("item_id", "role_id", "until")
    return {Holding(item_id, role_id, participant): until for item_id, role_id, until in sorted(rows)}


def stored_ends(held: Collection[Holding]) -> dict[Holding, datetime | None]:
    """Of one participant's roles. One that has ended since it was read must not seem to have no end."""
    ending = Assignment.with_ended.filter(item_id__among=item_ids_of(held), until__isnull=False)
    return ends_held_by(next(iter(held)).participant, ending) if held else {}


def item_ids_of(*parts: Iterable[Holding]) -> set[int]:
    return {holding.item_id for part in parts for holding in part}
