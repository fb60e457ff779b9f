"""Which roles a user may give or take."""

from collections.abc import Collection, Iterable, Mapping

from django.db.models import Exists, OuterRef, Q

from participants.held import NO_ROLES, has_role, held_roles, with_users
from participants.models import Assignment, User
from participants.people import Participant, users_to_name
from workitems.access import access_to_each, is_granted, items_by_user, reaches
from workitems.errors import Forbidden
from workitems.models import AccessLevel, Ancestry, Role
from workitems.rights import MANAGE_ADMIN_ROLES, MANAGE_ROLES, Access, Need, Right
from workitems.schema import Schema
from workitems.sql import finds
from workitems.text import listed

MOST_GIVERS_NAMED = 3


def need_to_give(role: Role) -> Need:
    """What it takes to give or take the role. It goes by the role's level, never its name."""
    return MANAGE_ADMIN_ROLES if role.level == AccessLevel.ADMIN else MANAGE_ROLES


class Ceiling:
    """The user's rights over roles on these items, as they stood when it was made.

    `access` spares a query where the user's access to each of the items has just been read.
    """

    def __init__(
        self,
        user: User,
        schema: Schema,
        item_ids: Collection[int],
        *,
        access: Mapping[int, Access] | None = None,
    ) -> None:
        self.user = user
        self.access = dict(access) if access else access_to_each(user, item_ids, trashed=True)
        restricted = [role.pk for role in schema.roles.values() if role.restricted]
        self._held = held_roles(user, item_ids, restricted)
        self._givers: dict[int, dict[int, list[str]]] = {}

    def require(self, item_id: int, role: Role) -> None:
        if not self.allows(item_id, role):
            self.access[item_id].require(MANAGE_ROLES)
            self._require_unrestricted(item_id, role)
            raise Forbidden(f"{role} is an admin-level role. You can manage edit- and view-level roles only.")

    def require_on_new_item(self, under_id: int | None, role: Role) -> None:
        """A creator could have been the item's Owner, so only a restricted role is out of reach."""
        if self.user.is_guest:
            raise Forbidden("Guests cannot assign roles.")
        if not self.allows_on_new_item(under_id, role):
            self._require_unrestricted(under_id, role)
            raise Forbidden(
                f"{role} is a restricted role. Giving it takes the right to manage roles here. "
                f"{self.whom_to_ask(under_id, role)}"
            )

    def allows(self, item_id: int, role: Role) -> bool:
        return self.access[item_id].allows(need_to_give(role)) and self._is_trusted_with(item_id, role)

    def allows_on_new_item(self, under_id: int | None, role: Role) -> bool:
        if self.user.is_guest or not self._is_trusted_with(under_id, role):
            return False
        return not (role.restricted and under_id) or self.access[under_id].can_manage_roles

    def within(self, item_id: int, roles: Iterable[Role]) -> list[Role]:
        return [role for role in roles if self.allows(item_id, role)]

    def whom_to_ask(self, item_id: int | None, role: Role) -> str:
        """A sentence on who can give or take a restricted role here. It names no holder on a hidden item."""
        if role.pk not in self._givers:
            self._givers[role.pk] = _givers(self.user, role, self.access)
        names = self._givers[role.pk].get(item_id or 0, [])[:MOST_GIVERS_NAMED]
        return (
            f"Ask {listed([*(names or ['a holder who manages roles here']), 'an enterprise admin'], 'or')}."
        )

    def _is_trusted_with(self, item_id: int | None, role: Role) -> bool:
        held = self._held.get(item_id or 0, NO_ROLES).here_or_above
        return not role.restricted or role.pk in held or self.user.is_superuser

    def _require_unrestricted(self, item_id: int | None, role: Role) -> None:
        if not self._is_trusted_with(item_id, role):
            raise Forbidden(
                f"{role} is a restricted role. Only its holders can give or take it. "
                f"{self.whom_to_ask(item_id, role)}"
            )


def above_ceiling(user: User, *, is_manager: bool = False, until: str = "") -> Q:
    """The opposite of `Ceiling.allows`, as a filter on assignments or events. It is not for guests.

    `is_manager` spares a test where the user is known to manage roles on every row's item. `until` names a
    column with an end: a role then counts too if the user's right to give it does not last that long.
    """
    if user.is_superuser:
        return Q(pk__in=[])
    above = Ancestry.with_trashed.filter(descendant=OuterRef("item_id"))
    role = Role.objects.filter(pk=OuterRef("role_id"))
    end = OuterRef(until) if until else None

    def lacks(right: Right) -> Q:
        return ~Q(finds(above.filter(is_granted(user, "ancestor_id", right, until=end))))

    lasts = Q(until=None) | Q(until__gte=OuterRef(end)) if end else Q()
    held = has_role(user, lasts, item=OuterRef("ancestor_id"), role=OuterRef(OuterRef("role_id")))
    return (
        (Q() if is_manager else lacks(Right.MANAGE))
        | Exists(role.filter(level=AccessLevel.ADMIN)) & lacks(Right.ADMIN)
        | Exists(role.filter(restricted=True)) & ~Q(finds(above.filter(held)))
    )


def _givers(asker: User, role: Role, item_ids: Collection[int]) -> dict[int, list[str]]:
    """For each item, the role's holders who can manage roles there, the nearest first."""
    link = "item__descendant_links__"
    above = Assignment.objects.filter(
        reaches(asker, OuterRef("item_id")),
        role=role,
        item__descendant_links__descendant_id__among=item_ids,
        item__descendant_links__trashed=False,
    )
    nearest_first = with_users(above).order_by(f"{link}depth", "holder_id")
    held = list(nearest_first.values_list(f"{link}descendant_id", "holder_id"))
    able = users_to_name().filter(is_active=True, is_guest=False, accepted_at__isnull=False)
    users = able.filter(id__among={user_id for _, user_id in held}).in_bulk()
    managed = {
        user_id: {item_id for some in lists for item_id in some}
        for user_id, lists in items_by_user({pk for pk, _ in held}, users.values(), Right.MANAGE).items()
    }
    found: dict[int, list[str]] = {}
    for item_id, user_id in dict.fromkeys(held):
        if item_id in managed.get(user_id, ()):
            found.setdefault(item_id, []).append(Participant.of_user(users[user_id]).label)
    return found
