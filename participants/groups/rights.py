"""Who may do what with a group.

Enterprise admins do everything. A group's manager changes its members, and only while they could give or
take each of its roles themselves, since that is what adding or removing a member does.
"""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from participants.ceiling import above_ceiling
from participants.ends.limits import is_bound
from participants.groups.membership import visible_groups
from participants.models import Assignment, Group, User
from workitems.access import reaches
from workitems.errors import Forbidden, NotFound
from workitems.limits import LARGEST_ID, TRASH_DAYS
from workitems.text import one_line, quoted

KEPT_FOR = timedelta(days=TRASH_DAYS)


class NoSuchGroup(NotFound):
    def __init__(self) -> None:
        super().__init__("This group does not exist, or you have no access to it.")


def fetch_group(viewer: User, group_id: int, *, deleted: bool = False) -> Group:
    """A group that the viewer can see, or NoSuchGroup. With `deleted`, also one they could restore."""
    if 0 < group_id <= LARGEST_ID:
        if group := visible_groups(viewer).filter(pk=group_id).first():
            return group
        if deleted and (group := restorable_groups(viewer).filter(pk=group_id).first()):
            return group
    raise NoSuchGroup


def group_named(viewer: User, name: str) -> Group | None:
    """The group of that name, or None if it is absent or hidden from the viewer."""
    return visible_groups(viewer).filter(key=one_line(name).casefold()).first()


def restorable_groups(viewer: User) -> QuerySet[Group]:
    if not (viewer.is_active and viewer.is_superuser):
        return Group.objects.none()
    return Group.objects.filter(deleted_at__gt=timezone.now() - KEPT_FOR)


def manages(user: User, group: Group) -> bool:
    return _managed_by(user).filter(pk=group.pk).exists()


def changeable_groups(user: User) -> QuerySet[Group]:
    """The groups whose members the user could change now. `obstacle` says why any other is left out."""
    by_hand = _managed_by(user).filter(is_synced=False)
    if user.is_superuser:
        return by_hand
    return by_hand.exclude(Exists(_roles_above_ceiling(user).filter(group=OuterRef("pk"))))


def obstacle(user: User, group: Group) -> str:
    """Why the user cannot change the group's members, or nothing if they can. It names no hidden item."""
    if group.is_synced:
        return _kept_by_directory(group)
    if not manages(user, group):
        return "Only the group’s managers and enterprise admins can change its members."
    if user.is_superuser or not (beyond := _roles_above_ceiling(user).filter(group=group)).exists():
        return ""
    readable = beyond.filter(reaches(user, OuterRef("item_id"))).select_related("role", "item")
    example = readable.order_by("pk").first()
    which = f"the role {example.role} on {quoted(example.item.name)}, which" if example else "a role that"
    return (
        f"{quoted(group.name)} holds {which} you cannot give or take. Its members have that role, "
        "so ask an enterprise admin to change them."
    )


def require_may_change_members(user: User, group: Group) -> None:
    if reason := obstacle(user, group):
        raise Forbidden(reason)


def outlasting_groups(user: User, group_ids: Collection[int]) -> set[int]:
    """The groups with a role that lasts longer than the user's right to give it.

    The user can remove members from these, but not add any.
    """
    if not (group_ids and is_bound(user)):
        return set()
    roles = Assignment.objects.filter(above_ceiling(user, until="until"), group_id__among=group_ids)
    return set(roles.values_list("group_id", flat=True).distinct())


def require_may_add_members(user: User, group: Group) -> None:
    """Refuse if the user may only remove members here. Call `require_may_change_members` first."""
    if outlasting_groups(user, [group.pk]):
        raise Forbidden(
            f"{quoted(group.name)} holds a role that lasts longer than your own right to give it. "
            "A new member would have that role, so ask an enterprise admin to add them."
        )


def require_kept_by_hand(group: Group) -> None:
    if group.is_synced:
        raise Forbidden(_kept_by_directory(group))


def _kept_by_directory(group: Group) -> str:
    return f"{quoted(group.name)} comes from your organisation’s directory, and is changed only there."


def _managed_by(user: User) -> QuerySet[Group]:
    if not user.is_active or user.is_guest:
        return Group.live.none()
    return Group.live.all() if user.is_superuser else Group.live.filter(managers=user)


def _roles_above_ceiling(user: User) -> QuerySet[Assignment]:
    """The assignments that the user could not give or take.

    Roles in the trash count, since restoring the item would hand them to the new member.
    """
    return Assignment.objects.filter(above_ceiling(user))
