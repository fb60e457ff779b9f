"""Whose page a user may open, and whom their search finds: the people they could meet elsewhere anyway."""

from collections.abc import Collection

from django.db.models import OuterRef, Q, QuerySet

from participants.models import Assignment, User
from workitems.access import Reach, granted, reaches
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
    if granted(viewer, MANAGE_ROLES.right).filter(content_object__deletion=None).exists() or viewer.is_staff:
        known |= Q(is_active=True, accepted_at__isnull=False)
    return User.objects.filter(known | _in_a_window_of(viewer))


def _in_a_window_of(viewer: User) -> Q:
    reach = Reach(viewer)
    above = Ancestry.objects.filter(descendant_id__among=reach.top_ids, depth__gt=0).values("ancestor_id")
    # Visible To leaves deactivated users out.
    inheriting = Q(pk__in=Assignment.objects.filter(item_id__each_of=above).values("user"), is_active=True)
    # Start from the fewer: one person's roles, or the viewer's items.
    if reach.is_wide:
        held = Assignment.objects.filter(reaches(viewer, OuterRef("item_id")), user=OuterRef("pk"))
        return inheriting | Q(finds(held))
    holders = Assignment.objects.filter(item_id__each_of=reach.links.values("descendant_id")).values("user")
    return inheriting | Q(pk__in=holders)


def ids_known_to(viewer: User, user_ids: Collection[int]) -> set[int]:
    """Which names on a page may be links. The past has people whom the viewer meets nowhere today."""
    return set(people_known_to(viewer).filter(id__among=user_ids).values_list("pk", flat=True))
