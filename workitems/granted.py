"""Guardian's rows as they concern one user: their own, and those of their groups.

A row stands on the item where a role is held. `workitems.access` carries it down the tree.
"""

from typing import Any, Protocol

from django.conf import settings
from django.db import connection
from django.db.models import BooleanField, F, Func, OuterRef, Value
from django.db.models.expressions import RawSQL

from workitems import lasting
from workitems.blanks import Blank
from workitems.models import WorkItem
from workitems.rights import STORED, Right
from workitems.sql import Prepared, each_of

# The table behind Django's `user.groups`.
MEMBERS = f"{settings.AUTH_USER_MODEL.lower().replace('.', '_')}_groups"
CODENAME = "(SELECT codename FROM auth_permission WHERE id = g.permission_id)"
NOT_ENDED = lasting.not_ended("g.until")
# From the item's few groups to the user, so it costs the same however many groups or members there are.
IS_MEMBER = f"(SELECT 1 FROM {MEMBERS} m WHERE m.user_id = %s AND m.group_id = g.group_id) IS NOT NULL"
# Whether the row `g` counts for a user. Each takes the time, and then the user's id.
IS_OWN = f"{NOT_ENDED} AND g.user_id = %s"
IS_OF_OWN_GROUP = f"{NOT_ENDED} AND {IS_MEMBER}"
# With more, sorting a user's items takes over 10 ms.
MANY_ROLES = 3_000


class Person(Protocol):
    """As much of a user as access depends on."""

    @property
    def pk(self) -> int: ...
    @property
    def is_active(self) -> bool: ...
    @property
    def is_superuser(self) -> bool: ...
    @property
    def is_guest(self) -> bool: ...


def codenames_giving(right: Right) -> list[str]:
    return [name for name, rung in STORED.items() if rung >= right]


def _gives(right: Right) -> str:
    """SQL that follows a condition on the row `g`."""
    if right <= Right.VIEW:
        return ""
    names = ", ".join(f"'{name}'" for name in codenames_giving(right))
    # Put this way, both databases look the permissions up once, and start no plan from them.
    return (
        f"AND (g.permission_id + 0 IN (SELECT id FROM auth_permission WHERE codename IN ({names}))) IS TRUE"
    )


def _id_of(user: Person) -> int:
    """Nobody has the id 0. It stands for a deactivated user, and for a command's, who is not stored."""
    return user.pk if user.is_active and user.pk is not None else 0


def _has_row(here: str) -> str:
    """SQL: a row `g` that meets this condition counts for a user. Takes the time and their id, twice."""
    return f"""(
        (SELECT 1 FROM workitems_grant g WHERE {here} AND {IS_OWN} LIMIT 1) IS NOT NULL
        OR (SELECT 1 FROM workitems_groupgrant g WHERE {here} AND {IS_OF_OWN_GROUP} LIMIT 1) IS NOT NULL
    )"""


def _held(right: Right) -> str:
    """SQL for `granted_ids`. Takes the time and the user's id, twice."""
    return f"""
        SELECT g.content_object_id FROM workitems_grant g WHERE {IS_OWN} {_gives(right)}
        UNION ALL
        SELECT g.content_object_id FROM {MEMBERS} m CROSS JOIN workitems_groupgrant g
        WHERE {NOT_ENDED} AND m.user_id = %s AND g.group_id = m.group_id {_gives(right)}
    """


class IsGranted(Func):
    """In SQL, because a page asks it many times and the ORM takes longer to build it than to run it."""

    output_field = BooleanField()

    def __init__(self, user_id: int | Blank, column: str, right: Right, until: OuterRef | None) -> None:
        user = user_id if isinstance(user_id, Blank) else Value(user_id)
        super().__init__(F(column), user, *([until] if until else []))
        self.right = right

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, list[Any]]:
        (item, params), (_, user_params), *ends = map(compiler.compile, self.get_source_expressions())
        here = f"g.content_object_id = {item} {_gives(self.right)}"
        for end, end_params in ends:
            here, params = f"{here} AND (g.until IS NULL OR g.until >= {end})", [*params, *end_params]
        return _has_row(here), [*params, lasting.now(), *user_params] * 2


def is_granted(
    user: Person, column: str, right: Right = Right.VIEW, *, until: OuterRef | None = None
) -> IsGranted:
    """A filter: the user has the right from a role on the very item whose id is in this column.

    With `until`, they keep it at least that long, and for good where it is null.
    """
    return IsGranted(_id_of(user), column, right, until)


def granted_ids(user: Person, right: Right = Right.VIEW) -> RawSQL:
    """A subquery: the ids of the items where the user has a role that gives the right. Some may repeat."""
    return RawSQL(_held(right), [lasting.now(), _id_of(user)] * 2)


def first_highest_ids(user: Person, most: int, skip: int) -> RawSQL:
    """A subquery: the first items, by name, where the user has a role and has none further up.

    Looking above an item costs more than sorting it. So the held items are sorted first, and
    looked at in that order until there are enough. The inner OFFSET keeps both databases to that plan.
    """
    if user.is_active and user.is_superuser:
        tops = "SELECT id FROM workitems_workitem WHERE parent_id IS NULL AND deletion_id IS NULL"
        return RawSQL(f"{tops} ORDER BY sort_name, id LIMIT %s OFFSET %s", [most, skip])
    held, asker = _held(Right.VIEW), [lasting.now(), _id_of(user)] * 2
    items = f"""
        SELECT id, parent_id, sort_name FROM workitems_workitem i
        WHERE id {each_of(f"({held})")} AND deletion_id IS NULL
    """
    is_highest = f"""(
        SELECT 1 FROM workitems_ancestry a
        WHERE a.descendant_id = held.parent_id AND {_has_row("g.content_object_id = a.ancestor_id")} LIMIT 1
    ) IS NULL"""
    if connection.vendor == "postgresql":
        sql = f"""
            SELECT id FROM ({items} ORDER BY sort_name, id OFFSET 0) held
            WHERE {is_highest} ORDER BY sort_name, id LIMIT %s OFFSET %s
        """
        return RawSQL(sql, [*asker * 2, most, skip])
    # Who holds very many items mostly holds their parents too, and those children need no sorting.
    # PostgreSQL would gain little by this, and take longer to plan for everyone.
    are_few = f"(SELECT 1 FROM ({held}) LIMIT 1 OFFSET {MANY_ROLES}) IS NULL"
    items += f"AND ({are_few} OR NOT {_has_row('g.content_object_id = i.parent_id')})"
    # SQLite keeps a subquery's order unasked, and if asked would look above every item to sort again.
    sql = f"""
        SELECT id FROM ({items} ORDER BY sort_name, id LIMIT -1 OFFSET 0) held
        WHERE {is_highest} LIMIT %s OFFSET %s
    """
    return RawSQL(sql, [*asker * 4, most, skip])


def _for_each_right(name: str, sql: str) -> dict[Right, Prepared]:
    """A question about the rows of `granted_ids`, which stand for `{held}`."""
    types = ["timestamptz", "bigint"] * 2
    return {right: Prepared(f"{name}_{int(right)}", sql.format(held=_held(right)), types) for right in Right}


COUNT = _for_each_right("count_granted", "SELECT count(*) FROM ({held}) held")
HOLDS_ANY = _for_each_right("holds_any", "SELECT 1 FROM ({held}) held LIMIT 1")
HOLDS_ANY_LIVE = _for_each_right(
    "holds_any_live",
    """
    SELECT 1 FROM ({held}) held
    WHERE (SELECT deletion_id FROM workitems_workitem WHERE id = held.content_object_id) IS NULL LIMIT 1
    """,
)


def count_granted(user: Person, right: Right = Right.VIEW) -> int:
    """How many rows `granted_ids` has."""
    return int(COUNT[right].rows(*[lasting.now(), _id_of(user)] * 2)[0][0])


def holds_any_live(user: Person, right: Right = Right.VIEW) -> bool:
    """Whether a role gives the user the right on some item that is not in the trash."""
    return bool(HOLDS_ANY_LIVE[right].rows(*[lasting.now(), _id_of(user)] * 2))


def holds_any(user: Person, right: Right = Right.VIEW, **item_filters: Any) -> bool:
    """Whether a role gives the user the right on some such item, in the trash or not."""
    if not item_filters:
        return bool(HOLDS_ANY[right].rows(*[lasting.now(), _id_of(user)] * 2))
    held = granted_ids(user, right)
    # Asked row by row, so that it stops at the first of however many roles.
    item = WorkItem.with_trashed.filter(pk=RawSQL("held.content_object_id", ()), **item_filters)
    item_sql, item_params = item.order_by().values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT 1 FROM ({held.sql}) held WHERE ({item_sql}) IS NOT NULL LIMIT 1",
            [*held.params, *item_params],
        )
        return cursor.fetchone() is not None
