"""Whose page a user may open, and whom their search finds: the people they could meet elsewhere anyway."""

from collections.abc import Collection

from django.db.models import OuterRef, Q, QuerySet

from participants.groups.membership import visible_groups
from participants.held import has_role, with_users
from participants.models import Assignment, Group, Membership, User
from workitems.access import Reach, holds_any, reaches
from workitems.models import Ancestry
from workitems.rights import MANAGE_ROLES
from workitems.sql import finds


def people_known_to(viewer: User) -> QuerySet[User]:
    """A guest knows no one else. Others know those in the windows, pickers and groups that they see."""
    if viewer.is_superuser:
        return User.objects.all()
    known = Q(pk=viewer.pk)
    if viewer.is_guest:
        return User.objects.filter(known)
    in_pickers = Q(is_active=True, accepted_at__isnull=False)
    if not (holds_any(viewer, MANAGE_ROLES.right, deletion=None) or viewer.is_staff):
        # A group's manager has a picker too.
        in_pickers &= Q(finds(Group.live.filter(managers=viewer)))
    return User.objects.filter(known | in_pickers | _in_a_window_of(viewer) | _on_a_groups_page_for(viewer))


def _on_a_groups_page_for(viewer: User) -> Q:
    groups = visible_groups(viewer).values("pk")
    members = Membership.objects.filter(user=OuterRef("pk"), group__in=groups)
    managers = Group.managers.through.objects.filter(user=OuterRef("pk"), group__in=groups)
    return Q(finds(members)) | Q(finds(managers))


def _in_a_window_of(viewer: User) -> Q:
    reach = Reach(viewer)
    above = Ancestry.objects.filter(descendant_id__among=reach.top_ids, depth__gt=0).values("ancestor_id")
    from_above = with_users(Assignment.objects.filter(item_id__each_of=above))
    # Visible To leaves deactivated users out.
    inheriting = Q(pk__in=from_above.values("holder_id"), is_active=True)
    # Start from the fewer: one person's roles, or the viewer's items.
    if reach.is_wide:
        return inheriting | has_role(OuterRef("pk"), reaches(viewer, OuterRef("item_id")))
    within = with_users(Assignment.objects.filter(item_id__each_of=reach.links.values("descendant_id")))
    return inheriting | Q(pk__in=within.values("holder_id"))


def ids_known_to(viewer: User, user_ids: Collection[int]) -> set[int]:
    """Which names on a page may be links. The past has people whom the viewer meets nowhere today."""
    return set(people_known_to(viewer).filter(id__among=user_ids).values_list("pk", flat=True))
