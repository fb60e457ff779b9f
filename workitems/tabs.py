"""Tabs and their sections as a `Schema` holds them, and what it takes to see one."""

from dataclasses import dataclass
from enum import Enum, auto

from workitems.conditions import Condition
from workitems.models import Attribute, Role, SectionKind, Template, TemplateKind

Field = Attribute | Role


class SectionReach(Enum):
    """Which items a section takes in, counted from the item where it starts."""

    CHILDREN = auto()
    BELOW = auto()
    HERE_AND_BELOW = auto()

    @classmethod
    def of(cls, kind: SectionKind, home: Template) -> "SectionReach":
        """For a section of this kind on a tab of the template `home`."""
        if kind in (SectionKind.LIST, SectionKind.CREATE_FORM):
            return cls.CHILDREN
        if kind == SectionKind.TABLE or (kind == SectionKind.VIEW and home.kind == TemplateKind.ITEM):
            return cls.BELOW
        return cls.HERE_AND_BELOW

    def starts_at_parent(self, home: Template) -> bool:
        """A dashboard or a presentation reports on its parent. Only its lists are of its own children."""
        return home.kind != TemplateKind.ITEM and self != SectionReach.CHILDREN

    def takes_in(self, levels_down: int) -> bool:
        if self == SectionReach.CHILDREN:
            return levels_down == 1
        return levels_down > 0 or self == SectionReach.HERE_AND_BELOW


@dataclass(frozen=True, slots=True)
class Gate:
    """What it takes to see a tab, or a value in one of the places where it stands.

    For a tab, and for a value on its form: one of the roles, if there are any, and the condition.

    For a value in a column or a figure, `host` is the tab that has to be seen, and `role_ids` only repeats
    that tab's roles. `condition` is then the section's own, which the value's item has to meet. A section
    leaves out an item on which the attribute that it filters, groups or adds up by is hidden, so
    `also_needs` has the gates of each such attribute.
    """

    role_ids: frozenset[int] = frozenset()
    held_here_only: bool = False
    condition: Condition | None = None
    host: "Host | None" = None
    also_needs: "tuple[tuple[Gate, ...], ...]" = ()

    @property
    def is_open(self) -> bool:
        return not self.role_ids and not self.is_conditional

    @property
    def is_conditional(self) -> bool:
        return self.condition is not None or self.host is not None


@dataclass(frozen=True, slots=True)
class Host:
    """A tab that shows other items' values, such as a program's Finance tab with its projects' costs.

    `template` is the type that has the tab, and `gate` what it takes to see the tab on an item of that type.
    """

    template: Template
    gate: Gate
    reach: SectionReach = SectionReach.HERE_AND_BELOW


@dataclass(frozen=True, slots=True)
class SectionLayout:
    key: str
    kind: SectionKind
    title: str
    template: Template | None = None
    fields: tuple[Field, ...] = ()
    filters: tuple[tuple[str, Condition], ...] = ()
    condition: Condition | None = None
    group_by: Attribute | None = None
    total: Attribute | None = None
    # For a list with a condition and no title of its own: what those who see that attribute read instead.
    filtered_title: str = ""

    @property
    def rests_on(self) -> list[Attribute]:
        """The attributes that a viewer has to see on an item, or the section leaves the item out."""
        filtered_by = self.condition.attribute if self.condition else None
        return [attribute for attribute in (self.group_by, self.total, filtered_by) if attribute]


@dataclass(frozen=True, slots=True)
class TabLayout:
    key: str
    name: str
    gate: Gate
    sections: tuple[SectionLayout, ...]
