"""Whose page a user may open, and whom their search finds: the people they could meet elsewhere anyway."""

from collections.abc import Collection

from django.db.models import OuterRef, Q, QuerySet

from participants.held import roles_of, with_users
from participants.models import Assignment, User
from workitems.access import Reach, holds_any, reaches
from workitems.models import Ancestry
from workitems.rights import MANAGE_ROLES
from workitems.sql import finds


def people_known_to(viewer: User) -> QuerySet[User]:
    """A guest knows no one else. Others know those in their Participant windows and their people pickers."""
    if viewer.is_superuser:
        return User.objects.all()
    known = Q(pk=viewer.pk)
    if viewer.is_guest:
        return User.objects.filter(known)
    if holds_any(viewer, MANAGE_ROLES.right, deletion=None) or viewer.is_staff:
        known |= Q(is_active=True, accepted_at__isnull=False)
    return User.objects.filter(known | _in_a_window_of(viewer))


def _in_a_window_of(viewer: User) -> Q:
    reach = Reach(viewer)
    above = Ancestry.objects.filter(descendant_id__among=reach.top_ids, depth__gt=0).values("ancestor_id")
    from_above = with_users(Assignment.objects.filter(item_id__each_of=above))
    # Visible To leaves deactivated users out.
    inheriting = Q(pk__in=from_above.values("holder_id"), is_active=True)
    # Start from the fewer: one person's roles, or the viewer's items.
    if reach.is_wide:
        held = roles_of(OuterRef("pk")).filter(reaches(viewer, OuterRef("item_id")))
        return inheriting | Q(finds(held))
    within = with_users(Assignment.objects.filter(item_id__each_of=reach.links.values("descendant_id")))
    return inheriting | Q(pk__in=within.values("holder_id"))


def ids_known_to(viewer: User, user_ids: Collection[int]) -> set[int]:
    """Which names on a page may be links. The past has people whom the viewer meets nowhere today."""
    return set(people_known_to(viewer).filter(id__among=user_ids).values_list("pk", flat=True))
