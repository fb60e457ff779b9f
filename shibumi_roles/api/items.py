"""The schema's work item, and the lists that hang on it."""

from typing import Any, Optional

import strawberry
from django.conf import settings

from participants import people
from participants.history import Holder, last_change_ids
from participants.reasons import RoleOnItem, as_told
from participants.roster import participant_of
from shibumi_roles.api import past
from shibumi_roles.api.cohorts import Cohort
from shibumi_roles.api.connections import Connection, connection, size
from shibumi_roles.api.context import Info
from shibumi_roles.api.cost import DEFAULT_PAGE
from shibumi_roles.api.fields import described
from shibumi_roles.api.groups import Group
from shibumi_roles.api.people import Access, AccessLevel, Participant, User, instant
from workitems import models
from workitems.errors import NotFound
from workitems.schema import Schema, find


@strawberry.type
class Inherited:
    user: User
    level: AccessLevel
    source: Optional["WorkItem"] = strawberry.field(description="Null where it is hidden from the caller.")
    group: Group | None = strawberry.field(
        description="The group that holds the role. Null if the user does, or if the source is hidden."
    )
    until: str | None = strawberry.field(
        description="When that role ends. Null if it has no end, or if the source is hidden."
    )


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
        self, info: Info, as_of: str | None = None, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection[Participant] | None:
        if self.cohort.user.is_guest:
            return None
        schema, item = self.schema, self.item

        def now(_: int, rows: list[Any]) -> Participant:
            ends = {row.role_id: row.until for row in rows}
            roles = {role: ends[role.pk] for role in schema.roles_on(item.template_id) if role.pk in ends}
            return Participant.of(schema, item.template_id, participant_of(rows[0]), roles)

        def then(_: int, rows: list[Holder]) -> Participant:
            roles = {one.role: one.until for one in rows[0].reasons if one.role and one.item == item}
            return Participant.of(schema, item.template_id, rows[0].who, roles)

        if as_of is None:
            return connection(self.cohort.participants(size(first), after).of(item.pk), now)
        holders = past.access_at(info.context, self.cohort, item.pk, as_of).direct
        return connection(past.page_of(holders, size(first), after), then)

    @described("Users whose access is from above or by a group, with no own role here. Null for a guest.")
    def visible_to(
        self, info: Info, as_of: str | None = None, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection[Inherited] | None:
        if self.cohort.user.is_guest:
            return None
        if as_of is not None:
            holders = past.access_at(info.context, self.cohort, self.item.pk, as_of).inherited
            sources = self.cohort.kin(filter(None, (holder.reasons[0].item for holder in holders)))
            return connection(
                past.page_of(holders, size(first), after),
                lambda _, rows: _inherited_then(rows[0], self.cohort, sources),
            )
        sources, users, pages = self.cohort.visible_to(size(first), after)

        def role_on_item(row: Any) -> RoleOnItem:
            group = people.Participant.of_group(row.group) if row.group_id else None
            return RoleOnItem.by_level(row.item_id, self.schema.roles[row.role_id], group, row.until)

        def inherited(user_id: int, rows: list[Any]) -> Inherited:
            nearest_first = sorted(rows, key=lambda row: (row.depth, row.group_id or 0))
            best, user = as_told(map(role_on_item, nearest_first), sources.items)[0], users[user_id]
            return Inherited(
                user=User.of(user.email, user.name),
                level=AccessLevel(best.level),
                source=WorkItem.of(sources, best.item.pk) if best.item else None,
                group=_group(self.cohort, best.group),
                until=instant(best.until),
            )

        return connection(pages.of(self.item.pk), inherited)

    @described("The newest entry in its history, for `undo`. Null for a guest.")
    def last_change_id(self) -> strawberry.ID | None:
        cohort = self.cohort
        if cohort.user.is_guest:
            return None
        newest = cohort.once("last_change", lambda: last_change_ids(cohort.user, list(cohort.items.values())))
        return strawberry.ID(str(newest[self.item.pk])) if self.item.pk in newest else None


def _inherited_then(holder: Holder, cohort: Cohort, sources: Cohort) -> Inherited:
    who, best = holder.who, holder.reasons[0]
    user = User.of(who.email, "" if who.name == who.email else who.name)
    source = WorkItem.of(sources, best.item.pk) if best.item else None
    return Inherited(
        user=user,
        level=AccessLevel(best.level),
        source=source,
        group=_group(cohort, best.group),
        until=instant(best.until),
    )


def _group(cohort: Cohort, who: people.Participant | None) -> Group | None:
    """One object for each group, however many of the cohort's lists name it."""
    return cohort.once(("group", who.id), lambda: Group.named_to(cohort.user, who)) if who else None
