"""Which roles a user may give or take."""

from collections.abc import Collection, Iterable

from participants.held import NO_ROLES, held_roles
from participants.models import User
from workitems.access import access_to_each
from workitems.errors import Forbidden, Refusal
from workitems.models import AccessLevel, Role
from workitems.rights import MANAGE_ROLES
from workitems.schema import Schema


class Ceiling:
    """The user's rights over roles on these items, as they stood when it was made."""

    def __init__(self, user: User, schema: Schema, item_ids: Collection[int]) -> None:
        self.user = user
        self.access = access_to_each(user, item_ids, trashed=True)
        restricted = [role.pk for role in schema.roles.values() if role.restricted]
        self._held = held_roles(user, item_ids, restricted)

    def require(self, item_id: int, role: Role) -> None:
        access = self.access[item_id]
        access.require(MANAGE_ROLES)
        self._require_unrestricted(item_id, role)
        if role.level == AccessLevel.ADMIN and not access.can_manage_admin_roles:
            raise Forbidden(f"{role} is an admin-level role. You can manage edit- and view-level roles only.")

    def require_on_new_item(self, under_id: int | None, role: Role) -> None:
        """A creator could have been the item's Owner, so only a restricted role is out of reach."""
        if self.user.is_guest:
            raise Forbidden("Guests cannot assign roles.")
        self._require_unrestricted(under_id, role)
        if role.restricted and under_id and not self.access[under_id].can_manage_roles:
            raise Forbidden(f"{role} is a restricted role. Giving it takes the right to manage roles here.")

    def allows(self, item_id: int, role: Role) -> bool:
        try:
            self.require(item_id, role)
        except Refusal:
            return False
        return True

    def allows_on_new_item(self, under_id: int | None, role: Role) -> bool:
        try:
            self.require_on_new_item(under_id, role)
        except Refusal:
            return False
        return True

    def within(self, item_id: int, roles: Iterable[Role]) -> list[Role]:
        return [role for role in roles if self.allows(item_id, role)]

    def _require_unrestricted(self, item_id: int | None, role: Role) -> None:
        held = self._held.get(item_id or 0, NO_ROLES).here_or_above
        if role.restricted and role.pk not in held and not self.user.is_superuser:
            raise Forbidden(f"{role} is a restricted role. Only its holders can give or take it.")
