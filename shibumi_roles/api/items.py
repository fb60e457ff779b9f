"""The schema's work item, and the lists that hang on it."""

from collections.abc import Callable
from typing import Any, Generic, Optional, TypeVar

import strawberry
from django.conf import settings

from participants.roster import participant_of
from shibumi_roles.api.cohorts import Cohort
from shibumi_roles.api.cost import DEFAULT_PAGE
from shibumi_roles.api.fields import described
from shibumi_roles.api.paging import Slice, cursor_of
from shibumi_roles.api.people import Access, AccessLevel, Participant, Role, User
from workitems import models
from workitems.errors import NotFound
from workitems.schema import Schema, find

Node = TypeVar("Node")


@strawberry.type
class PageInfo:
    has_next_page: bool
    end_cursor: str | None


@strawberry.type
class Connection(Generic[Node]):
    nodes: list[Node]
    page_info: PageInfo
    count: strawberry.Private[Callable[[], int]]

    @strawberry.field
    def total_count(self) -> int:
        return self.count()


def connection(page: Slice, node: Callable[[int, list[Any]], Node]) -> Connection[Node]:
    info = PageInfo(has_next_page=page.has_more, end_cursor=cursor_of(max(page.rows)) if page.rows else None)
    return Connection(
        nodes=[node(key, rows) for key, rows in page.rows.items()], page_info=info, count=page.total
    )


def size(first: int | None) -> int:
    return DEFAULT_PAGE if first is None else first


@strawberry.type
class Inherited:
    user: User
    level: AccessLevel
    source: Optional["WorkItem"] = strawberry.field(description="Null where it is hidden from the caller.")


@strawberry.type
class WorkItem:
    item: strawberry.Private[models.WorkItem]
    schema: strawberry.Private[Schema]
    # None for an item to which the caller has just given up their own access.
    read_with: strawberry.Private[Cohort | None]

    @classmethod
    def of(cls, cohort: Cohort, item_id: int) -> "WorkItem":
        item = cohort.items[item_id]
        return cls(item=item, schema=cohort.schemas[item.app_id], read_with=cohort)

    @classmethod
    def if_among(cls, cohort: Cohort, item_id: int | None) -> Optional["WorkItem"]:
        return cls.of(cohort, item_id) if item_id in cohort.items else None

    @property
    def cohort(self) -> Cohort:
        if self.read_with is None:
            raise NotFound(
                "This change ends your access to the item. Ask only for its id, type, name or url."
            )
        return self.read_with

    @strawberry.field
    def id(self) -> strawberry.ID:
        return strawberry.ID(str(self.item.pk))

    @strawberry.field
    def type(self) -> str:
        return self.schema.template_of(self.item).api_name

    @strawberry.field
    def name(self) -> str:
        return self.item.name

    @strawberry.field
    def url(self) -> str:
        return settings.SITE_URL + self.item.get_absolute_url()

    @described("Null if it is empty, unknown or hidden from the caller.")
    def attribute(self, api_name: str) -> str | None:
        if api_name.lower() == "name":
            return self.item.name
        known = self.schema.attributes_of(self.item.template_id)
        attribute = self.cohort.once((self.item.template_id, api_name), lambda: find(known, api_name))
        return (
            (self.cohort.sights[self.item.app_id].value(self.item, attribute) or None) if attribute else None
        )

    @described("Null above the highest item that the caller can read.")
    def parent(self) -> Optional["WorkItem"]:
        return WorkItem.if_among(self.cohort.parents, self.item.parent_id)

    @described("From the highest that the caller can read down to the parent.")
    def ancestors(self) -> list["WorkItem"]:
        cohort, lines = self.cohort.ancestors
        return [WorkItem.of(cohort, above) for above in lines[self.item.pk]]

    @strawberry.field
    def children(self, first: int | None = DEFAULT_PAGE, after: str | None = None) -> Connection["WorkItem"]:
        cohort, pages = self.cohort.children(size(first), after)
        return connection(pages.of(self.item.pk), lambda key, _: WorkItem.of(cohort, key))

    @strawberry.field
    def descendants(
        self, type: str | None = None, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection["WorkItem"]:
        template = None if type is None else self.schema.template_named(type)
        cohort, pages = self.cohort.descendants(template, size(first), after)
        return connection(pages.of(self.item.pk), lambda key, _: WorkItem.of(cohort, key))

    @described("The caller's.")
    def access(self) -> Access:
        return Access.of(self.cohort.access[self.item.pk])

    @described("Those who hold a role on the item itself. Null for a guest.")
    def participants(
        self, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection[Participant] | None:
        if self.cohort.user.is_guest:
            return None
        schema, template_id = self.schema, self.item.template_id

        def participant(_: int, rows: list[Any]) -> Participant:
            who, held = participant_of(rows[0]), {row.role_id for row in rows}
            roles = [
                Role.of(schema, template_id, role) for role in schema.roles_on(template_id) if role.pk in held
            ]
            return Participant(
                username=who.email or who.name,
                name=who.name,
                is_open_resource=who.is_open_resource,
                roles=roles,
            )

        return connection(self.cohort.participants(size(first), after).of(self.item.pk), participant)

    @described("Users with no role on the item who inherit access. Null for a guest.")
    def visible_to(
        self, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection[Inherited] | None:
        if self.cohort.user.is_guest:
            return None
        sources, pages = self.cohort.visible_to(size(first), after)

        def inherited(_: int, rows: list[Any]) -> Inherited:
            best = max(rows, key=lambda row: (self.schema.roles[row.role_id].level, -row.depth))
            level = AccessLevel(self.schema.roles[best.role_id].level)
            return Inherited(
                user=User.of(best.user), level=level, source=WorkItem.if_among(sources, best.item_id)
            )

        return connection(pages.of(self.item.pk), inherited)
