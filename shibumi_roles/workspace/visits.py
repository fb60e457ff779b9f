from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db.models import OuterRef, QuerySet

from participants.models import User
from participants.visibility import Sight, with_child_lists
from workitems import tree
from workitems.access import breadcrumb, fetch, highest, reaches
from workitems.built_once import built_once
from workitems.errors import NotFound
from workitems.models import Ancestry, SectionKind, Template, WorkItem
from workitems.rights import READ, Access, Need
from workitems.schema import Schema, SectionLayout, TabLayout, schema_of
from workitems.tabs import SectionReach


@dataclass(frozen=True)
class Visit:
    """One user at one item, with the tabs that they see there."""

    user: User
    item: WorkItem
    access: Access
    schema: Schema
    sight: Sight
    tabs: list[TabLayout]

    @classmethod
    def of(cls, user: User, item_id: int, need: Need = READ) -> "Visit":
        item, access = fetch(user, item_id, need)
        schema = schema_of(item.app)
        sight = Sight(user, schema, [item.pk])
        tabs = with_child_lists(schema, item.template_id, sight.tabs(item))
        return cls(user, item, access, schema, sight, tabs)

    @property
    def template(self) -> Template:
        return self.schema.template_of(self.item)

    @cached_property
    def path(self) -> list[WorkItem]:
        """From the highest ancestor that the user can read down to the item."""
        return [*breadcrumb(self.user, self.item), self.item] if self.item.parent_id else [self.item]

    def tab(self, key: str) -> TabLayout:
        for tab in self.tabs:
            if tab.key == key:
                return tab
        raise NotFound("This item has no such tab.")

    def section(self, key: str, *kinds: SectionKind) -> SectionLayout:
        for section in (section for tab in self.tabs for section in tab.sections):
            if section.key == key and (not kinds or section.kind in kinds):
                return section
        raise NotFound("This item has no such section.")

    def start_of(self, layout: SectionLayout) -> int:
        """The id of the item that a section reports on: this one, or a dashboard's parent."""
        at_parent = SectionReach.of(layout.kind, self.template).starts_at_parent(self.template)
        return self.item.parent_id if at_parent and self.item.parent_id else self.item.pk

    def reads_start_of(self, layout: SectionLayout) -> bool:
        """A dashboard's viewer may be unable to read its parent."""
        return self.start_of(layout) == self.item.pk or len(self.path) > 1

    def names_of_parents(self, items: Iterable[WorkItem]) -> dict[int | None, str]:
        """By id, those that the user can read."""
        parent_ids = {item.parent_id for item in items if item.parent_id}
        return dict(_readable_names(self.user, parent_ids)) if parent_ids else {}


@built_once
def _readable_names(user: User, item_ids: Collection[int]) -> QuerySet[WorkItem, tuple[int, str]]:
    items = WorkItem.objects.filter(reaches(user, OuterRef("pk")), id__among=item_ids)
    return items.values_list("pk", "name")


def readable_from(user: User, start_id: int, *, reads_start: bool) -> QuerySet[WorkItem]:
    """An item and all below it, as far as the user can read them."""
    within = tree.subtree_ids(start_id)
    if not reads_start:
        branches = highest(user).filter(ancestor_links__ancestor_id=start_id).values("pk")
        within = Ancestry.objects.filter(ancestor_id__in=branches).values_list("descendant_id", flat=True)
    return WorkItem.objects.filter(pk__each_of=within)
