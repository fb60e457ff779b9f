"""What may this user do here, which items may they read, and who can reach this item?

Every answer joins guardian's rows, the user's own and their groups', to the ancestry table. None is cached,
and none counts a row that has ended.
"""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from typing import TypeVar

from django.db import connection
from django.db.models import Case, OuterRef, Q, QuerySet, Value, When
from django.db.models.lookups import IsNull

from workitems import lasting, limits
from workitems.built_once import built_once
from workitems.errors import Forbidden, NotFound
from workitems.granted import CODENAME, IS_OF_OWN_GROUP, IS_OWN, codenames_giving, first_highest_ids
from workitems.granted import Person as Person
from workitems.granted import granted_ids as granted_ids
from workitems.granted import holds_any as holds_any
from workitems.granted import is_granted as is_granted
from workitems.models import Ancestry, App, AppGrant, Grant, GroupGrant, WorkItem
from workitems.rights import READ, STORED, Access, Need, Right
from workitems.sql import Prepared, among, finds

Row = TypeVar("Row", Grant, GroupGrant)

# So many items are checked one by one in a few milliseconds.
FEW = 3_000
# SQLite keeps the order of a CROSS JOIN: from the item upward, however many roles the user holds.
RIGHTS = f"""
    SELECT a.descendant_id, {CODENAME} FROM workitems_ancestry a CROSS JOIN workitems_grant g
    WHERE g.content_object_id = a.ancestor_id AND {IS_OWN} AND {{items}}
    UNION ALL
    SELECT a.descendant_id, {CODENAME} FROM workitems_ancestry a CROSS JOIN workitems_groupgrant g
    WHERE g.content_object_id = a.ancestor_id AND {IS_OF_OWN_GROUP} AND {{items}}
"""
RUNG = (
    "CASE " + CODENAME + "".join(f" WHEN '{name}' THEN {int(rung)}" for name, rung in STORED.items()) + " END"
)
# Planning this takes longer than running it. Without a join, one plan suits every user and item.
RIGHTS_ON_ONE = Prepared(
    "rights_on_one",
    f"""
    SELECT
        (SELECT max({RUNG}) FROM workitems_grant g WHERE g.content_object_id = a.ancestor_id AND {IS_OWN}),
        (
            SELECT max({RUNG}) FROM workitems_groupgrant g
            WHERE g.content_object_id = a.ancestor_id AND {IS_OF_OWN_GROUP}
        )
    FROM workitems_ancestry a WHERE a.descendant_id = %s AND NOT a.trashed
    """,
    ["timestamptz", "bigint", "timestamptz", "bigint", "bigint"],
)
PERMISSIONS = Prepared(
    "work_item_permissions",
    """
    SELECT codename, p.id FROM auth_permission p JOIN django_content_type t ON t.id = p.content_type_id
    WHERE t.app_label = 'workitems' AND t.model = 'workitem'
    """,
)


def access_to(user: Person, item_id: int) -> Access:
    if not user.is_active:
        return Access(Right.NONE)
    if user.is_superuser:
        return Access(Right.ADMIN)
    now = lasting.now()
    rungs = (rung for row in RIGHTS_ON_ONE.rows(now, user.pk, now, user.pk, item_id) for rung in row if rung)
    return Access(Right(max(rungs, default=Right.NONE)), user.is_guest)


def access_to_each(user: Person, item_ids: Collection[int], *, trashed: bool = False) -> dict[int, Access]:
    """One query for any number of items. With `trashed`, deleted items answer as if they were restored."""
    rights = dict.fromkeys(item_ids, Right.ADMIN if user.is_active and user.is_superuser else Right.NONE)
    if rights and user.is_active and not user.is_superuser:
        test, ids = among(rights)
        items = f"a.descendant_id {test} {'' if trashed else 'AND NOT a.trashed'}"
        with connection.cursor() as cursor:
            cursor.execute(RIGHTS.format(items=items), [lasting.now(), user.pk, ids] * 2)
            for item_id, codename in cursor.fetchall():
                rights[item_id] = max(rights[item_id], STORED[codename])
    ladder = {right: Access(right, user.is_guest) for right in Right}
    return {item_id: ladder[right] for item_id, right in rights.items()}


def fetch(user: Person, item_id: int, need: Need = READ) -> tuple[WorkItem, Access]:
    """The item and the user's access to it. NotFound if it is hidden, Forbidden if the need is not met."""
    if not 0 < item_id <= limits.LARGEST_ID:
        raise NotFound
    access = access_to(user, item_id)
    access.require(need)
    if not (found := _with_app(item_id)):
        raise NotFound
    return found[0], access


@built_once
def _with_app(item_id: int) -> QuerySet[WorkItem]:
    return WorkItem.objects.select_related("app").filter(pk=item_id)


def stored_permissions() -> dict[Right, int]:
    """The id of the permission that stands for each right in guardian's rows."""
    return {STORED[codename]: pk for codename, pk in PERMISSIONS.rows() if codename in STORED}


def granted(user: Person, right: Right = Right.VIEW) -> QuerySet[Grant]:
    """The user's own rows that give at least this right. `granted_ids` includes their groups'."""
    grants = Grant.objects.filter(user_id=user.pk) if user.is_active else Grant.objects.none()
    return _giving(grants, right)


def _giving(grants: QuerySet[Row], right: Right) -> QuerySet[Row]:
    if right == Right.VIEW:
        return grants
    return grants.filter(permission__codename__in=codenames_giving(right))


def reaches(user: Person, item_id: OuterRef, right: Right = Right.VIEW) -> IsNull | Value:
    """A filter that is true for rows whose item the user has this right on. It tests row by row."""
    if user.is_superuser or not user.is_active:
        return Value(user.is_active)
    return finds(Ancestry.objects.filter(is_granted(user, "ancestor_id", right), descendant_id=item_id))


def highest(user: Person, right: Right = Right.VIEW) -> QuerySet[WorkItem]:
    """The items on which the user has this right while lacking it on the parent."""
    if user.is_active and user.is_superuser:
        return WorkItem.objects.filter(parent=None)
    held = WorkItem.objects.filter(pk__in=granted_ids(user, right))
    return held.exclude(reaches(user, OuterRef("parent_id"), right))


def first_highest(user: Person, most: int, skip: int = 0) -> QuerySet[WorkItem]:
    """A page of the user's `highest` items by name, found without working out the rest."""
    page = WorkItem.with_trashed.filter(pk__each_of=first_highest_ids(user, most, skip))
    return page.order_by("sort_name", "pk")


def readable(user: Person, right: Right = Right.VIEW) -> QuerySet[WorkItem]:
    """Every item on which the user has this right."""
    if user.is_active and user.is_superuser:
        return WorkItem.objects.all()
    return WorkItem.objects.filter(ancestor_links__ancestor_id__in=highest(user, right).values("pk"))


class Reach:
    """The items on which the user has a right, for queries whose best plan depends on how many they are."""

    def __init__(self, user: Person, right: Right = Right.VIEW, within: Q | None = None) -> None:
        self.top_ids = list(highest(user, right).filter(within or Q()).values_list("pk", flat=True))
        # One link for each item, since none of the highest stands under another.
        self.links = Ancestry.objects.filter(ancestor_id__among=self.top_ids)

    @cached_property
    def is_wide(self) -> bool:
        return self.exceeds(FEW)

    def exceeds(self, count: int) -> bool:
        return self.links.values("descendant_id")[count:].exists()


def readable_among(user: Person, item_ids: Collection[int]) -> dict[int, WorkItem]:
    return {item.pk: item for item in _readable_among(user, item_ids)} if item_ids else {}


@built_once
def _readable_among(user: Person, item_ids: Collection[int]) -> QuerySet[WorkItem]:
    return WorkItem.objects.filter(reaches(user, OuterRef("pk")), id__among=item_ids).select_related("app")


def items_by_user(
    item_ids: Collection[int], users: Collection[Person], right: Right = Right.VIEW
) -> dict[int, list[list[int]]]:
    """On which of these items each of these active users has the right, in the trash too, in two queries.

    A user gets one list for each item where they hold a role. The lists are shared, and may overlap.
    """
    if not item_ids:
        return {}
    under: dict[int, list[int]] = defaultdict(list)
    links = Ancestry.with_trashed.filter(descendant_id__among=item_ids).order_by("descendant_id")
    for ancestor_id, item_id in links.values_list("ancestor_id", "descendant_id").iterator():
        under[ancestor_id].append(item_id)
    everything, others = sorted(item_ids), {user.pk for user in users if not user.is_superuser}
    found = {user.pk: [everything] for user in users if user.is_superuser}
    grants = _giving(Grant.objects.filter(content_object_id__among=under), right)
    shared = _giving(
        GroupGrant.objects.filter(content_object_id__among=under, group__user__id__among=others), right
    )
    pairs = grants.values_list("user_id", "content_object_id").union(
        shared.values_list("group__user", "content_object_id")
    )
    for user_id, item_id in sorted(pairs):
        if user_id in others:
            found.setdefault(user_id, []).append(under[item_id])
    return found


def breadcrumb(user: Person, item: WorkItem) -> list[WorkItem]:
    """The item's ancestors, from the highest that the user can read down to its parent."""
    return [link.ancestor for link in _readable_links_above(user, item.pk)]


@built_once
def _readable_links_above(user: Person, item_id: int) -> QuerySet[Ancestry]:
    links = Ancestry.objects.filter(reaches(user, OuterRef("ancestor_id")), descendant=item_id, depth__gt=0)
    return links.select_related("ancestor").order_by("-depth")


def grants_reaching(item_id: int) -> QuerySet[Grant]:
    """The users' own rows on this item and above it, each with its `right`."""
    above = Ancestry.objects.filter(descendant_id=item_id).values("ancestor_id")
    right = Case(*(When(permission__codename=name, then=Value(int(rung))) for name, rung in STORED.items()))
    return Grant.objects.filter(content_object_id__in=above).annotate(right=right)


def configurable_apps(user: Person) -> QuerySet[App]:
    """The apps that the user is an admin of. Configuring shows people's names, so no guest is one."""
    if not user.is_active or user.is_guest:
        return App.objects.none()
    if user.is_superuser:
        return App.objects.all()
    return App.objects.filter(pk__in=AppGrant.objects.filter(user_id=user.pk).values("content_object_id"))


def require_app_admin(user: Person, app: App, doing: str) -> None:
    if not configurable_apps(user).filter(pk=app.pk).exists():
        raise Forbidden(f"Only an admin of this app can {doing}.")
