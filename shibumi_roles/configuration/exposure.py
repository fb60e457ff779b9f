"""What a change of configuration shows to people who could not see it before, and how to say so.

It holds attributes and people only. An app admin reads it, so it neither names nor counts items.
"""

import logging
from dataclasses import dataclass

from participants.models import User
from workitems.text import counted, listed

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class NewReaders:
    """Those who would see stored values of the same attributes on an item where they do not now."""

    # Such as "Budget and Risk on Projects".
    attributes: str
    people: tuple[User, ...]
    # False for people who could not be ruled out. See `comparing`.
    certain: bool = True
    # Such as "Finance", if they see nothing new until they give themselves that role.
    role_to_take: str = ""

    @property
    def heading(self) -> str:
        people = counted(len(self.people), "more person", "more people")
        means = self.role_to_take and f", who could give themselves the role {self.role_to_take}"
        return f"{self.attributes}: {people if self.certain else f'possibly {people}'}{means}"

    @property
    def names(self) -> list[str]:
        return [_introduced(person) for person in self.people]

    def __str__(self) -> str:
        return f"{self.heading}: {listed(self.names)}."


@dataclass(frozen=True, slots=True)
class Exposure:
    readers: tuple[NewReaders, ...]

    @property
    def summary(self) -> str:
        at_once = any(readers.certain and not readers.role_to_take for readers in self.readers)
        verb = "shows" if at_once else "may show"
        return f"This change {verb} stored values to people from whom they were hidden."

    def __str__(self) -> str:
        return "\n  ".join([self.summary, *map(str, self.readers)])


def log_exposure(exposure: Exposure) -> None:
    """For a program that configures an app and has nobody to ask."""
    logger.warning("%s", exposure)


def _introduced(person: User) -> str:
    notes = [note for note in (person.name and person.email, person.is_guest and "guest") if note]
    return f"{person} ({', '.join(notes)})" if notes else str(person)
