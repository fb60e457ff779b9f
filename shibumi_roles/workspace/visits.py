from dataclasses import dataclass

from django.db.models import OuterRef, Prefetch, QuerySet

from participants.models import User
from participants.visibility import Sight, with_child_lists
from workitems import tree
from workitems.access import access_to, fetch, highest, reaches
from workitems.errors import NotFound
from workitems.models import Ancestry, SectionKind, Template, WorkItem
from workitems.rights import READ, Access, Need
from workitems.schema import Schema, SectionLayout, TabLayout, schema_of
from workitems.tabs import SectionReach


@dataclass(frozen=True, slots=True)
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

    def can_read(self, item_id: int) -> bool:
        return item_id == self.item.pk or bool(access_to(self.user, item_id).level)

    def readable_from(self, start_id: int) -> QuerySet[WorkItem]:
        """An item and all below it, as far as the user can read them."""
        within = tree.subtree_ids(start_id)
        if not self.can_read(start_id):
            branches = highest(self.user).filter(ancestor_links__ancestor_id=start_id).values("pk")
            within = Ancestry.objects.filter(ancestor_id__in=branches).values_list("descendant_id", flat=True)
        return WorkItem.objects.filter(pk__each_of=within)

    def with_readable_parents(self, items: QuerySet[WorkItem]) -> QuerySet[WorkItem]:
        """A dashboard's viewer may be unable to read its parent, or the parent of a row."""
        readable = WorkItem.objects.filter(reaches(self.user, OuterRef("pk"))).only("name")
        return items.prefetch_related(Prefetch("parent", readable))
