"""A request to create and edit any number of items, from a page, an import or the API. Not yet checked."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from participants.mentions import Mention
from workitems.errors import Refusal


@dataclass(frozen=True, slots=True)
class RoleEdit:
    """A change to the holders of one role on an item.

    With `exactly`, `add` becomes the role's only holders. Without a role, `remove` leaves them all.

    Those in `add` who are not in `ends` keep the end that they have. With `keeps_later`, the later end wins.
    """

    role_id: int | None
    add: Sequence[Mention] = ()
    remove: Sequence[Mention] = ()
    exactly: bool = False
    ends: Mapping[Mention, datetime | None] = field(default_factory=dict)
    keeps_later: bool = False


@dataclass(slots=True, eq=False)
class Draft:
    """An item to create under an item, under another draft, or at top level. Saving sets its `id`."""

    template_id: int
    parent: "int | Draft | None"
    name: str
    # Attribute ids to text. Empty text is no value. A refusal stands for what the caller could not read.
    values: Mapping[int, str | Refusal] = field(default_factory=dict)
    roles: Sequence[RoleEdit] = ()
    # The caller's own label, by which problems point back here.
    row: Hashable = None
    id: int | None = None
    # The attributes that the way in offers. Those that are required, and that the creator sees, need a value.
    asked: Collection[int] = ()
    # An attribute that `values` leaves out gets its default, except these where the creator sees them.
    left_empty: Collection[int] = ()


@dataclass(frozen=True, slots=True)
class Edit:
    item_id: int
    name: str | None = None
    values: Mapping[int, str | Refusal] = field(default_factory=dict)
    roles: Sequence[RoleEdit] = ()
    row: Hashable = None
    # What the editor saw, by "name" or API name. A field that has changed since is not overwritten.
    was: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Batch:
    """Items to create and items to edit in one app, saved together or not at all.

    With `creator_owns`, the actor becomes Owner of each draft that names none.

    With `restores`, the edits put earlier values back, so they may leave a required attribute empty again.
    """

    app_id: int
    drafts: Sequence[Draft] = ()
    edits: Sequence[Edit] = ()
    creator_owns: bool = False
    restores: bool = False

    @property
    def item_ids(self) -> set[int]:
        """The stored items that it touches."""
        parents = {draft.parent for draft in self.drafts if isinstance(draft.parent, int)}
        return parents | {edit.item_id for edit in self.edits}

    @property
    def mentions(self) -> set[Mention]:
        entries: list[Draft | Edit] = [*self.drafts, *self.edits]
        return {m for entry in entries for edit in entry.roles for m in (*edit.add, *edit.remove)}
