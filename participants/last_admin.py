"""No top-level item loses its last admin-level holder, not even in the trash, from which it may come back."""

from collections.abc import Collection, Iterable

from django.db.models import Exists, OuterRef, Q, QuerySet

from participants.admin_standing import HOLDER_COUNTS
from participants.models import Assignment, User
from participants.plans import Plan, holdings, item_ids_of
from workitems.errors import Forbidden
from workitems.models import AccessLevel, WorkItem
from workitems.schema import Schema
from workitems.text import quoted

# A filter on assignments, or on events about them.
COUNTS_AS_ADMIN = Q(HOLDER_COUNTS, role__level=AccessLevel.ADMIN)


def counted_admins() -> QuerySet[Assignment]:
    """Admin-level roles with no end, held by signed-up, active users who are not guests."""
    return Assignment.with_ended.filter(COUNTS_AS_ADMIN)


def without_admin(item_ids: Collection[int]) -> QuerySet[WorkItem]:
    return all_without_admin().filter(id__among=item_ids)


def all_without_admin() -> QuerySet[WorkItem]:
    tops = WorkItem.with_trashed.filter(parent=None)
    return tops.exclude(Exists(counted_admins().filter(item=OuterRef("pk"))))


def orphaned_by(plan: Plan, schemas: Iterable[Schema]) -> list[WorkItem]:
    """The top-level items whose last counted admin the plan takes away, or gives an end."""
    admin_roles = {pk for s in schemas for pk, role in s.roles.items() if role.level == AccessLevel.ADMIN}
    ending = [h for h, change in plan.end_changes.items() if change.new]
    lasting = [h for h in (*plan.add, *plan.end_changes) if h.role_id in admin_roles and not plan.end_of(h)]
    leaving = {
        h for h in (*plan.remove, *ending) if h.role_id in admin_roles and h.participant.counts_as_admin
    }
    arriving = [h for h in lasting if h.participant.counts_as_admin]
    at_risk = item_ids_of(leaving) - item_ids_of(arriving)
    tops = list(WorkItem.with_trashed.filter(id__among=at_risk, parent=None)) if at_risk else []
    if not tops:
        return []
    counted = set(holdings(counted_admins().filter(item_id__among=[top.pk for top in tops])))
    orphaned = item_ids_of(counted) - item_ids_of(counted - leaving)
    return [top for top in tops if top.pk in orphaned]


def refusal(item: WorkItem) -> Forbidden:
    return Forbidden(
        f"{quoted(item.name)} would be left without an admin. First give an admin-level role on it to "
        "someone who has signed up, is active and is not a guest. That role must have no end."
    )


def require_kept(plan: Plan, schemas: Iterable[Schema], user: User) -> None:
    if not user.is_superuser and (orphans := orphaned_by(plan, schemas)):
        raise refusal(orphans[0])
