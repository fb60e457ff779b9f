"""The schema's group, and how a request finds one."""

from contextlib import suppress
from typing import Any

import strawberry
from django.db.models import F, Q, QuerySet, Value

from participants import mentions, models
from participants.groups import rights
from participants.groups.membership import visible_groups
from participants.people import Participant
from shibumi_roles.api.connections import Connection, connection, size
from shibumi_roles.api.cost import DEFAULT_PAGE
from shibumi_roles.api.fields import described
from shibumi_roles.api.paging import Pages, Slice
from shibumi_roles.api.people import User
from workitems.errors import Invalid


@strawberry.type
class Group:
    name: str
    is_synced: bool = strawberry.field(description="It comes from a directory, and is changed only there.")
    # None where the caller may know the group's name, from history, but not who is in it now.
    stored_id: strawberry.Private[int | None]
    lists: strawberry.Private[dict[tuple[str, int, str | None], Connection[User]]]

    @classmethod
    def of(cls, group: models.Group) -> "Group":
        return cls(name=group.name, is_synced=group.is_synced, stored_id=group.pk, lists={})

    @classmethod
    def named_to(cls, viewer: models.User, who: Participant) -> "Group":
        """A group that holds, or once held, a role on an item that the viewer can read."""
        if who.id and (group := visible_groups(viewer).filter(pk=who.id).first()):
            return cls.of(group)
        return cls(name=who.name, is_synced=False, stored_id=None, lists={})

    @described("Deactivated and invited users included.")
    def members(self, first: int | None = DEFAULT_PAGE, after: str | None = None) -> Connection[User]:
        return self._users("memberships__group", size(first), after)

    @strawberry.field
    def managers(self, first: int | None = DEFAULT_PAGE, after: str | None = None) -> Connection[User]:
        return self._users("managed_groups", size(first), after)

    def _users(self, relation: str, first: int, after: str | None) -> Connection[User]:
        if (key := (relation, first, after)) not in self.lists:
            users = models.User.objects.none()
            if self.stored_id is not None:
                users = models.User.objects.filter(Q((relation, self.stored_id)))
            page = _page_of_ids(users, first, after)
            found = models.User.objects.filter(id__among=page.rows).only("email", "name").in_bulk()
            self.lists[key] = connection(page, lambda pk, _: User.of(found[pk].email, found[pk].name))
        return self.lists[key]


def group_page(groups: QuerySet[models.Group], first: int | None, after: str | None) -> Connection[Group]:
    page = _page_of_ids(groups, size(first), after)
    found = models.Group.objects.filter(id__among=page.rows).in_bulk()
    return connection(page, lambda pk, _: Group.of(found[pk]))


def find_group(user: models.User, name: str) -> models.Group | None:
    """By its name, or by its `username` as a participant."""
    group = rights.group_named(user, name)
    if group is None and name.startswith("@"):
        with suppress(Invalid):
            return rights.group_named(user, mentions.username(name).text)
    return group


def require_group(user: models.User, name: str) -> models.Group:
    if group := find_group(user, name):
        return group
    raise rights.NoSuchGroup


def _page_of_ids(rows: QuerySet[Any], first: int, after: str | None) -> Slice:
    keyed = rows.values("pk").annotate(owner=Value(0), key=F("pk")).values_list("owner", "key", named=True)
    return Pages(keyed, first, after, single=True).of(0)
