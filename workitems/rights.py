"""The ladder of rights, and what each rung allows."""

from dataclasses import dataclass
from enum import IntEnum

from workitems.errors import Forbidden, NotFound
from workitems.models import AccessLevel


class Right(IntEnum):
    NONE = 0
    VIEW = 1
    EDIT = 2
    MANAGE = 3
    ADMIN = 4

    @classmethod
    def of_role(cls, level: int, manages_roles: bool) -> "Right":
        if level == AccessLevel.EDIT:
            return cls.MANAGE if manages_roles else cls.EDIT
        return cls.ADMIN if level == AccessLevel.ADMIN else cls.VIEW

    def usable_by(self, is_guest: bool) -> "Right":
        """A guest assigns nothing, so the right to manage roles adds nothing for them."""
        return Right.EDIT if is_guest and self == Right.MANAGE else self

    @property
    def label(self) -> str:
        return ("No access", "View", "Edit", "Edit and manage roles", "Admin")[self]

    @property
    def level(self) -> AccessLevel | None:
        return (None, AccessLevel.VIEW, AccessLevel.EDIT, AccessLevel.EDIT, AccessLevel.ADMIN)[self]


# The four permissions that are stored. Each implies the ones before it.
STORED = {
    "view_workitem": Right.VIEW,
    "change_workitem": Right.EDIT,
    "manage_roles": Right.MANAGE,
    "manage_admin_roles": Right.ADMIN,
}


@dataclass(frozen=True, slots=True)
class Need:
    """One thing that can be done to an item."""

    codename: str
    right: Right
    doing: str
    open_to_guests: bool = True


READ = Need("view_workitem", Right.VIEW, "read this item")
EDIT = Need("change_workitem", Right.EDIT, "edit this item")
CREATE = Need("add_workitem", Right.EDIT, "create items under this one")
COPY = Need("copy_workitem", Right.EDIT, "copy this item")
MOVE = Need("move_workitem", Right.ADMIN, "move this item")
DELETE = Need("delete_workitem", Right.ADMIN, "delete this item")
MANAGE_ROLES = Need("manage_roles", Right.MANAGE, "manage roles here", open_to_guests=False)
MANAGE_ADMIN_ROLES = Need("manage_admin_roles", Right.ADMIN, "manage admin-level roles", open_to_guests=False)
SEE_PEOPLE = Need("", Right.VIEW, "see who takes part", open_to_guests=False)
PERMISSIONS = (READ, EDIT, CREATE, COPY, MOVE, DELETE, MANAGE_ROLES, MANAGE_ADMIN_ROLES)


@dataclass(frozen=True, slots=True)
class Access:
    """What one user may do with one item."""

    right: Right
    is_guest: bool = False

    def allows(self, need: Need) -> bool:
        return self.right >= need.right and (need.open_to_guests or not self.is_guest)

    def require(self, need: Need) -> None:
        if self.level is None:
            raise NotFound
        if self.is_guest and not need.open_to_guests:
            raise Forbidden(f"Guests cannot {need.doing}.")
        if self.right == Right.EDIT and need.right == Right.MANAGE:
            raise Forbidden("Your role lets you edit this item, but not manage its roles.")
        if self.right < need.right:
            raise Forbidden(f"You have {self.level.label} access, which does not let you {need.doing}.")

    @property
    def level(self) -> AccessLevel | None:
        return self.right.level

    @property
    def abilities(self) -> list[str]:
        """In words that follow "can"."""
        words = {READ: "read", EDIT: "edit", CREATE: "create", COPY: "copy", MOVE: "move", DELETE: "delete"}
        if self.can_manage_admin_roles:
            words[MANAGE_ADMIN_ROLES] = "manage roles of every level"
        else:
            words[MANAGE_ROLES] = "manage edit- and view-level roles"
        return [word for need, word in words.items() if self.allows(need)]

    @property
    def can_edit(self) -> bool:
        return self.allows(EDIT)

    @property
    def can_create(self) -> bool:
        return self.allows(CREATE)

    @property
    def can_copy(self) -> bool:
        return self.allows(COPY)

    @property
    def can_move(self) -> bool:
        return self.allows(MOVE)

    @property
    def can_delete(self) -> bool:
        return self.allows(DELETE)

    @property
    def can_manage_roles(self) -> bool:
        return self.allows(MANAGE_ROLES)

    @property
    def can_manage_admin_roles(self) -> bool:
        return self.allows(MANAGE_ADMIN_ROLES)
