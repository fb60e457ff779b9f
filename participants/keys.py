"""The key of a stored participant, such as `user:12`, `open-resource:7` or `group:3`.

Assignments and events have a column for each kind of participant, and only this module lines them up.
Links and forms carry the key too: text that people type is parsed leniently, so it could be read as
someone else, whereas a key is never typed.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any

from django.db.models import BigIntegerField, F, Q, QuerySet
from django.db.models.functions import Coalesce

from workitems.errors import Invalid


class ParticipantKind(StrEnum):
    USER = "user"
    OPEN_RESOURCE = "open-resource"
    GROUP = "group"

    @property
    def relation(self) -> str:
        """The field by which an assignment or an event refers to this kind of participant."""
        return self.name.lower()

    @property
    def column(self) -> str:
        """Where an assignment or an event stores the id of this kind of participant."""
        return f"{self.relation}_id"


KINDS = tuple(ParticipantKind)
RELATIONS = [kind.relation for kind in KINDS]
COLUMNS = [kind.column for kind in KINDS]
# In one list of numbers, groups stand after all users.
GROUPS_FROM = 10**15
KEY = re.compile(rf"({'|'.join(ParticipantKind)}):([0-9]{{1,18}})")


@dataclass(frozen=True, slots=True)
class ParticipantKey:
    kind: ParticipantKind
    id: int

    @classmethod
    def parse(cls, text: str) -> "ParticipantKey":
        if not (match := KEY.fullmatch(text)):
            raise Invalid("This link names no participant. Open the Participant window again.")
        return cls(ParticipantKind(match[1]), int(match[2]))

    @classmethod
    def of(cls, row: object) -> "ParticipantKey":
        """Of an assignment, or of an event about a role."""
        return cls.of_columns([getattr(row, column) for column in COLUMNS])

    @classmethod
    def of_columns(cls, ids: Sequence[int | None]) -> "ParticipantKey":
        """From the values of `COLUMNS`."""
        return next(cls(kind, pk) for kind, pk in zip(KINDS, ids, strict=False) if pk)

    @classmethod
    def of_user(cls, user_id: int) -> "ParticipantKey":
        return cls(ParticipantKind.USER, user_id)

    def __str__(self) -> str:
        return f"{self.kind}:{self.id}"

    @property
    def as_filter(self) -> Q:
        """A filter on assignments or events."""
        return Q((self.kind.column, self.id))

    @property
    def columns(self) -> tuple[int | None, ...]:
        """The values of `COLUMNS`."""
        return tuple([self.id if kind is self.kind else None for kind in KINDS])

    @property
    def number(self) -> int:
        """Its place in a list that is paged by number: open resources, then users, then groups."""
        if self.kind is ParticipantKind.OPEN_RESOURCE:
            return -self.id
        return self.id + (GROUPS_FROM if self.kind is ParticipantKind.GROUP else 0)


def as_number() -> Coalesce:
    """`ParticipantKey.number` of an assignment's participant."""
    return Coalesce(
        F("user_id") * 1,
        F("open_resource_id") * -1,
        F("group_id") + GROUPS_FROM,
        output_field=BigIntegerField(),
    )


def keyed(rows: QuerySet[Any], *fields: Any) -> Iterator[tuple[Any, ...]]:
    """Each assignment or role event as its participant's key, followed by these fields."""
    return with_keys(rows.values_list(*COLUMNS, *fields))


def with_keys(rows: Iterable[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    """Rows that start with `COLUMNS`, with the participant's key in their place."""
    key_of, width = cache(ParticipantKey.of_columns), len(COLUMNS)
    for row in rows:
        yield key_of(row[:width]), *row[width:]


def named_in(event: object) -> list[ParticipantKey]:
    """The participants that an event of any kind names."""
    return [ParticipantKey(kind, pk) for kind in KINDS if (pk := getattr(event, kind.column))]


def ids_by_kind(keys: Iterable[ParticipantKey]) -> dict[ParticipantKind, set[int]]:
    found: dict[ParticipantKind, set[int]] = {}
    for key in keys:
        found.setdefault(key.kind, set()).add(key.id)
    return found


def naming(keys: Iterable[ParticipantKey]) -> Q:
    """A filter on assignments or events: those that name any of these participants."""
    return naming_ids(*ids_by_column(keys))


def ids_by_column(keys: Iterable[ParticipantKey]) -> list[set[int] | None]:
    """The ids for each of `COLUMNS`, or None where there are none. A query that is built once takes these."""
    return list(map(ids_by_kind(keys).get, KINDS))


def naming_ids(*ids: Collection[int] | None) -> Q:
    either = Q(pk__in=[])
    for column, some in zip(COLUMNS, ids, strict=True):
        if some is not None:
            either |= Q((f"{column}__among", some))
    return either
