"""The key by which links and forms name a stored participant, such as `user:12` or `open-resource:7`.

Text that people type is parsed leniently, so it could be read as someone else. A key is never typed.
"""

import re
from dataclasses import dataclass
from enum import StrEnum

from django.db.models import Q

from workitems.errors import Invalid


class ParticipantKind(StrEnum):
    USER = "user"
    OPEN_RESOURCE = "open-resource"

    @property
    def column(self) -> str:
        """Where an assignment or an event stores the id of this kind of participant."""
        return f"{self.name.lower()}_id"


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

    def __str__(self) -> str:
        return f"{self.kind}:{self.id}"

    @property
    def as_filter(self) -> Q:
        """A filter on assignments or events."""
        return Q((self.kind.column, self.id))
