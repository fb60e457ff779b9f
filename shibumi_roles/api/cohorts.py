"""Batched loading: a field that is asked of one item in a list is loaded for the whole list at once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import Exists, F, OuterRef

from participants.held import with_users
from participants.keys import RELATIONS, as_number
from participants.models import Assignment, User
from participants.visibility import Sight
from shibumi_roles.api.paging import Pages
from workitems.access import access_to_each, reaches, readable_among
from workitems.models import Ancestry, App, Grant, Template, WorkItem
from workitems.rights import Access
from workitems.schema import Schema, grouped, schema_of

T = TypeVar("T")


class Cohort:
    """Items that were read together in one request, all readable by the user.

    Asking for the participants of 100 children, say, takes one query for all of them.
    """

    def __init__(
        self, user: User, items: Iterable[WorkItem], schemas: dict[int, Schema] | None = None
    ) -> None:
        self.user = user
        self.items = {item.pk: item for item in items}
        self._loaded: dict[Hashable, Any] = {}
        self._schemas = schemas or {}

    def kin(self, items: Iterable[WorkItem]) -> "Cohort":
        """A cohort of other items of the same apps, which shares this one's configurations."""
        return Cohort(self.user, items, self.schemas)

    def once(self, key: Hashable, load: Callable[[], T]) -> T:
        if key not in self._loaded:
            self._loaded[key] = load()
        return self._loaded[key]  # type: ignore[no-any-return]

    @cached_property
    def schemas(self) -> dict[int, Schema]:
        missing = {item.app_id for item in self.items.values()} - self._schemas.keys()
        return self._schemas | {app.pk: schema_of(app) for app in App.objects.filter(pk__in=missing)}

    @cached_property
    def access(self) -> dict[int, Access]:
        return access_to_each(self.user, self.items)

    @cached_property
    def sights(self) -> dict[int, Sight]:
        by_app = grouped(self.items.values(), lambda item: item.app_id)
        return {
            pk: Sight(self.user, self.schemas[pk], [item.pk for item in some]) for pk, some in by_app.items()
        }

    @cached_property
    def parents(self) -> "Cohort":
        parent_ids = {item.parent_id for item in self.items.values() if item.parent_id}
        return self.kin(readable_among(self.user, parent_ids).values())

    @cached_property
    def ancestors(self) -> tuple["Cohort", dict[int, list[int]]]:
        """The readable ancestors as a cohort, and the ids of each item's, from the highest down."""
        links = Ancestry.objects.filter(
            reaches(self.user, OuterRef("ancestor_id")), descendant_id__among=self.items, depth__gt=0
        )
        lines = defaultdict(list)
        for item_id, above in links.order_by("-depth").values_list("descendant_id", "ancestor_id"):
            lines[item_id].append(above)
        return self.kin(
            WorkItem.objects.filter(id__among={pk for line in lines.values() for pk in line})
        ), lines

    def children(self, first: int, after: str | None) -> tuple["Cohort", Pages]:
        def load() -> tuple[Cohort, Pages]:
            rows = WorkItem.objects.filter(parent_id__among=self.items).annotate(
                owner=F("parent_id"), key=F("pk")
            )
            pages = Pages(rows, first, after, single=len(self.items) == 1)
            return self.kin(pages.found), pages

        return self.once(("children", first, after), load)

    def descendants(self, template: Template | None, first: int, after: str | None) -> tuple["Cohort", Pages]:
        def load() -> tuple[Cohort, Pages]:
            links = Ancestry.objects.filter(ancestor_id__among=self.items).exclude(
                descendant_id=F("ancestor_id")
            )
            if template:
                links = links.filter(descendant__template=template)
            rows = links.annotate(owner=F("ancestor_id"), key=F("descendant_id")).values_list(
                "owner", "key", named=True
            )
            pages = Pages(rows, first, after, single=len(self.items) == 1)
            return self.kin(WorkItem.objects.filter(id__among={row.key for row in pages.found})), pages

        return self.once(("descendants", template, first, after), load)

    def participants(self, first: int, after: str | None) -> Pages:
        """One page of each item's participants. The rows are assignments."""
        rows = Assignment.objects.filter(item_id__among=self.items).select_related(*RELATIONS)
        keyed = rows.annotate(owner=F("item_id"), key=as_number())
        return self.once(("participants", first, after), lambda: Pages(keyed, first, after))

    def visible_to(self, first: int, after: str | None) -> tuple["Cohort", dict[int, User], Pages]:
        """One page of each item's Visible To, with the readable items and the users that it refers to.

        The rows are assignments, held `depth` levels up, once for each user who has them.
        """

        def load() -> tuple[Cohort, dict[int, User], Pages]:
            reaching = Assignment.objects.filter(item__descendant_links__descendant_id__among=self.items)
            rows = with_users(reaching, active=True).annotate(
                owner=F("item__descendant_links__descendant_id"),
                depth=F("item__descendant_links__depth"),
                key=F("holder_id"),
            )
            direct = Grant.objects.filter(content_object_id=OuterRef("owner"), user_id=OuterRef("key"))
            pages = Pages(rows.exclude(Exists(direct)).select_related("group"), first, after)
            sources = readable_among(self.user, {row.item_id for row in pages.found}).values()
            users = User.objects.filter(id__among={row.key for row in pages.found}).only("email", "name")
            return self.kin(sources), users.in_bulk(), pages

        return self.once(("visible_to", first, after), load)
