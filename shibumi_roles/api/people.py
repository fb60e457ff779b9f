"""The schema's types for users, roles and access."""

from datetime import UTC, datetime
from enum import Enum

import strawberry

from participants import people
from workitems import rights
from workitems.models import Role as StoredRole
from workitems.schema import Schema


@strawberry.enum
class AccessLevel(Enum):
    VIEW = 1
    EDIT = 2
    ADMIN = 3


@strawberry.type
class User:
    username: str
    email_address: str
    name: str
    first_name: str | None
    last_name: str | None

    @classmethod
    def of(cls, email: str, name: str) -> "User":
        first, _, last = name.partition(" ")
        return cls(
            username=email,
            email_address=email,
            name=name or email,
            first_name=first or None,
            last_name=last or None,
        )


@strawberry.type
class Role:
    name: str
    api_name: str
    level: AccessLevel
    manages_roles: bool

    @classmethod
    def of(cls, schema: Schema, template_id: int, role: StoredRole) -> "Role":
        # A role from the past has the level of that time.
        switch = schema.right_of(template_id, role.pk) == rights.Right.MANAGE
        manages = rights.Right.of_role(role.level, switch) >= rights.Right.MANAGE
        return cls(
            name=role.name, api_name=role.api_name, level=AccessLevel(role.level), manages_roles=manages
        )


@strawberry.type
class HeldRole:
    role: Role
    until: str | None = strawberry.field(description="An ISO 8601 instant. Null if the role has no end.")


def instant(until: datetime | None) -> str | None:
    return until.astimezone(UTC).isoformat().replace("+00:00", "Z") if until else None


@strawberry.type
class Participant:
    username: str
    name: str
    is_open_resource: bool
    is_group: bool
    roles: list[Role]
    held: list[HeldRole] = strawberry.field(description="The same roles, each with its end.")

    @classmethod
    def of(
        cls,
        schema: Schema,
        template_id: int,
        who: people.Participant,
        held: dict[StoredRole, datetime | None],
    ) -> "Participant":
        roles = [Role.of(schema, template_id, role) for role in held]
        return cls(
            username=who.written if who.is_group else who.email or who.name,
            name=who.name,
            is_open_resource=who.is_open_resource,
            is_group=who.is_group,
            roles=roles,
            held=[
                HeldRole(role=role, until=instant(until))
                for role, until in zip(roles, held.values(), strict=True)
            ],
        )


@strawberry.type
class Access:
    level: AccessLevel
    can_edit: bool
    can_create: bool
    can_copy: bool
    can_move: bool
    can_delete: bool
    can_manage_roles: bool
    can_manage_admin_roles: bool

    @classmethod
    def of(cls, access: rights.Access) -> "Access":
        access.require(rights.READ)
        return cls(
            level=AccessLevel(access.level),
            can_edit=access.can_edit,
            can_create=access.can_create,
            can_copy=access.can_copy,
            can_move=access.can_move,
            can_delete=access.can_delete,
            can_manage_roles=access.can_manage_roles,
            can_manage_admin_roles=access.can_manage_admin_roles,
        )
