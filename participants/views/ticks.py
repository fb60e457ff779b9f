"""The form of the Manage dialog: a tick and a last day for each role."""

from dataclasses import dataclass
from datetime import datetime

from django.http import QueryDict

from participants import actions
from participants.actors import Actor
from participants.ends.instants import KEEP
from participants.mentions import Mention
from participants.views import end_field
from workitems.models import Role
from workitems.text import one_line


@dataclass(frozen=True, slots=True)
class RoleChoice:
    """One line of the form. `lock` says why it cannot be changed, if it cannot."""

    role: Role
    is_held: bool
    is_ticked: bool
    lock: str
    until: datetime | None
    typed_end: str

    @property
    def stored_end(self) -> str:
        return end_field.as_typed(self.until)


@dataclass(frozen=True, slots=True)
class Ticks:
    """What the form sent. It says what it first showed too, so only the user's own changes are applied.

    `typed_ends` has the text of each ticked role's last day, where that was changed.
    """

    was: set[str]
    now: set[str]
    typed_ends: dict[str, str]

    @classmethod
    def of(cls, sent: QueryDict) -> "Ticks":
        now, typed_ends = set(sent.getlist("roles")), {}
        for name in sorted(now):
            shown = sent.get(f"until-{name}.was", "")
            if (text := one_line(sent.get(f"until-{name}", shown))) != shown:
                typed_ends[name] = text
        return cls(set(sent.getlist("was")), now, typed_ends)

    def __bool__(self) -> bool:
        return self.was != self.now or bool(self.typed_ends)

    @property
    def key(self) -> str:
        """Tells whether a preview was made for these very choices."""
        return " ".join([*sorted(self.now), *(f"{name}={text}" for name, text in self.typed_ends.items())])

    def is_ticked(self, role: Role, is_held: bool) -> bool:
        was_clicked = (role.api_name in self.was) != (role.api_name in self.now)
        return role.api_name in self.now if was_clicked else is_held

    def manage(
        self, item_id: int, who: Mention, actor: Actor, *, dry_run: bool = False, expect: str | None = None
    ) -> actions.Outcome:
        """A last day that was emptied means that the role is to have no end."""
        read = {name: end_field.read(text) for name, text in self.typed_ends.items()}
        return actions.manage(
            item_id,
            who,
            tick=self.now - self.was,
            untick=self.was - self.now,
            ends={name: None if until is KEEP else until for name, until in read.items()},
            actor=actor,
            dry_run=dry_run,
            expect=expect,
        )
