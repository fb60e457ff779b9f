"""The fields of every item form, from the inline cell to the grid: what they show and what they send."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.http import QueryDict

from participants import people
from participants.ends import notation
from participants.ends.instants import KEEP
from participants.mentions import Mention
from participants.models import User
from participants.people import Participant
from participants.picking.candidates import Candidates
from participants.picking.reading import TypedEnds, Unclear, picked_with_ends
from shibumi_roles.lifecycle.batch import Draft, Edit, RoleEdit
from shibumi_roles.workspace.cells import Cell
from workitems import values
from workitems.errors import Conflict, Invalid, Problem, Refusal
from workitems.models import Attribute, Role, WorkItem
from workitems.notations import typed
from workitems.schema import Field
from workitems.text import listed, one_line, paragraphs

# A role with more holders than this shows these; the others stay as they are.
HOLDERS_IN_A_FIELD = 50


@dataclass(slots=True)
class Control:
    """One input. Without a `source` it is the item's name. `was` is what it first showed."""

    source: Field | None
    prefix: str = ""
    value: str = ""
    was: str = ""
    stored: str = ""
    chosen: Sequence[Participant] = ()
    more: int = 0
    locked: bool = False
    suggestions: str = ""
    error: str = ""
    mentioned: list[Mention] = field(default_factory=list)
    # The notations that the other cells of its column in Bulk Edit are typed in.
    column_ways: Collection[str] = ()
    # The ends on the chips that it shows, and those that it sent.
    chosen_ends: Mapping[Participant, datetime | None] = field(default_factory=dict)
    typed_ends: TypedEnds = field(default_factory=dict)
    # On a new item, `was` is what it would get if left alone, whatever an older page showed.
    is_new: bool = False
    # The default, where it is not filled in beforehand.
    placeholder: str = ""
    # Whether a new item shows the attribute only with other values than it starts with.
    may_not_apply: bool = False

    @classmethod
    def of_name(cls, item: WorkItem, prefix: str = "") -> "Control":
        return cls(None, prefix, item.name, item.name, item.name)

    @classmethod
    def of_cell(cls, cell: Cell, suggestions: str, prefix: str = "") -> "Control":
        was = cell.value or "; ".join(_written(cell.holders, cell.ends))
        return cls(
            cell.source,
            prefix,
            cell.value,
            was,
            was,
            cell.holders,
            cell.more,
            not cell.editable,
            suggestions,
            chosen_ends=cell.ends,
        )

    @property
    def key(self) -> str:
        return self.source.api_name if self.source else "name"

    @property
    def name(self) -> str:
        return self.prefix + self.key

    @property
    def id(self) -> str:
        return f"field-{self.name}"

    @property
    def label(self) -> str:
        return self.source.name if self.source else "Name"

    @property
    def kind(self) -> str:
        return self.source.type if isinstance(self.source, Attribute) else "role" if self.source else "name"

    @property
    def attribute(self) -> Attribute | None:
        return self.source if isinstance(self.source, Attribute) else None

    @property
    def unit(self) -> str:
        return self.attribute.unit if self.attribute else ""

    @property
    def described_by(self) -> str:
        """The ids of the texts around the input, outside a grid."""
        texts = {"error": self.error, "unit": self.unit, "help": self.attribute and self.attribute.help}
        return " ".join(f"{self.id}-{part}" for part, text in texts.items() if text)

    @property
    def options(self) -> list[tuple[str, str]]:
        if self.kind == "boolean":
            return [("true", "Yes"), ("false", "No")]
        return (
            [(choice, choice) for choice in self.source.choices] if isinstance(self.source, Attribute) else []
        )

    @property
    def coloured_options(self) -> list[tuple[str, str, str]]:
        colours = self.attribute.colours if self.attribute else {}
        return [(value, text, colours.get(value, "")) for value, text in self.options]

    @property
    def text(self) -> str:
        """The value as a person would type it."""
        return dict(self.options).get(self.value, self.value)

    @property
    def plain(self) -> str:
        """The value without its notation, as it is saved: 1,250 is 1250. Invalid if it reads two ways."""
        if self.value == self.was or not self.attribute:
            return self.value
        return typed.plain_value(self.attribute, self.value, self.column_ways)

    @property
    def is_changed(self) -> bool:
        if isinstance(self.source, Role):
            return bool(self.error or self._changed_ends()) or set(self.mentioned) != set(
                self._mentioned_before()
            )
        try:
            return (
                values.clean(self.source, self.plain) if self.source else one_line(self.value)
            ) != self.was
        except Refusal:
            return True

    def read(self, data: QueryDict, user: User, app_id: int) -> None:
        """Take what was sent. A field that was not sent is unchanged."""
        if self.name not in data:
            self.mentioned = self._mentioned_before() if self.kind == "role" else []
            return
        if not self.is_new:
            self.was = paragraphs(data.get(f"{self.name}.was", self.was))
        if self.kind != "role":
            self.value = data.get(self.name, "")
            try:
                _ = self.plain
            except Invalid as refusal:
                self.error = str(refusal)
            return
        entries = data.getlist(self.name)
        try:
            # Looking names up is for those who may assign. Anyone else is refused when the form is saved.
            self.mentioned, self.typed_ends = (
                notation.parse_cell(";".join(entries))
                if self.locked
                else picked_with_ends(Candidates(user, app_id, with_ends=True), entries)
            )
            self._mentioned_before()
        except Unclear as refusal:
            self.error, self.mentioned, self.value = str(refusal), refusal.understood, refusal.rest
            self.typed_ends = refusal.ends
        except Invalid as refusal:
            self.error = str(refusal)
        if not self.locked and set(filter(None, entries)) != set(_written(self.chosen, self.chosen_ends)):
            self.chosen = people.as_typed(app_id, self.mentioned)
            self.chosen_ends = {
                people.as_typed(app_id, [mention])[0]: until for mention, until in self.typed_ends.items()
            }

    def role_edit(self) -> RoleEdit:
        assert self.source
        before, ends = self._mentioned_before(), self._changed_ends()
        add = [mention for mention in self.mentioned if mention not in before or mention in ends]
        remove = [mention for mention in before if mention not in self.mentioned]
        return RoleEdit(self.source.pk, add, remove, ends=ends)

    def _mentioned_before(self) -> list[Mention]:
        return notation.parse_cell(self.was)[0]

    def _changed_ends(self) -> TypedEnds:
        """An end that comes back as it was shown is not saved, so it undoes nobody's newer change."""
        if not self.typed_ends:
            return {}
        holders, ends = notation.parse_cell(self.was)
        shown = dict.fromkeys(holders) | ends
        return {who: until for who, until in self.typed_ends.items() if until != shown.get(who, KEEP)}


def _written(holders: Iterable[Participant], ends: Mapping[Participant, datetime | None]) -> list[str]:
    return [notation.with_end(who.written, ends.get(who)) for who in holders]


def typed_in(data: QueryDict, name: str) -> str | None:
    """What an input holds, or None if that is what it first showed."""
    text = paragraphs("; ".join(filter(None, data.getlist(name))))
    return None if text == paragraphs(data.get(f"{name}.was", "")) else text


@dataclass(slots=True, eq=False)
class Entry:
    """One item's controls. It labels its own row of a batch, so problems find their way back to it."""

    controls: list[Control]
    item: WorkItem | None = None
    error: str = ""

    def read(self, data: QueryDict, user: User, app_id: int, sent: Iterable[str] | None = None) -> None:
        """Take what was sent. Where a form has several entries, `sent` names the inputs of this one."""
        for control in self.controls:
            control.read(data, user, app_id)
        known = {control.name for control in self.controls}
        names = self._field_names(data) if sent is None else sent
        closed = [name for name in names if name not in known and not name.endswith(".was")]
        if lost := [text for name in closed if (text := typed_in(data, name)) is not None]:
            held = listed([f"“{text}”" if text else "nothing" for text in lost])
            self.error = (
                f"A field that you changed is no longer open to you, so nothing was saved. It held {held}. "
                "Save again without it."
                if len(lost) == 1
                else "Fields that you changed are no longer open to you, so nothing was saved. "
                f"They held {held}. Save again without them."
            )

    def _field_names(self, data: QueryDict) -> list[str]:
        """A field is told from a form's other inputs by its prefix, or by what it first showed."""
        prefixes = tuple({control.prefix for control in self.controls if control.prefix})
        return [name for name in data if name.startswith(prefixes) or f"{name}.was" in data]

    @property
    def changed(self) -> list[Control]:
        return [control for control in self.controls if control.is_changed]

    @property
    def has_errors(self) -> bool:
        return bool(self.error) or any(control.error for control in self.controls)

    def as_draft(self, template_id: int, parent_id: int | None) -> Draft:
        name, texts, roles = self._parts()
        asked = {control.attribute.pk for control in self.controls if control.attribute and not control.error}
        return Draft(template_id, parent_id, name or "", texts, roles, self, asked=asked)

    def as_edit(self) -> Edit:
        assert self.item
        name, texts, roles = self._parts()
        return Edit(
            self.item.pk, name, texts, roles, self, {control.key: control.was for control in self.changed}
        )

    def _parts(self) -> tuple[str | None, dict[int, str], list[RoleEdit]]:
        changed = self.changed
        name = next((control.value for control in changed if control.source is None), None)
        texts = {c.source.pk: c.plain for c in changed if isinstance(c.source, Attribute) and not c.error}
        return name, texts, [c.role_edit() for c in changed if c.kind == "role" and not c.error]

    def note(self, problem: Problem) -> None:
        control = next((control for control in self.controls if control.key == problem.field), None)
        if control is None:
            self.error = problem.message
            return
        control.error = problem.message
        if isinstance(problem.refusal, Conflict):
            # They have now been told of the newer value, so saving again may replace it.
            control.was = control.stored
