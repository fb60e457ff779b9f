"""What mutations take, and its translation into a batch's terms."""

import strawberry

from participants import mentions
from participants.ends import instants
from participants.ends.instants import KEEP, Until
from participants.models import User
from shibumi_roles.lifecycle.batch import RoleEdit
from workitems.errors import Invalid
from workitems.schema import Schema, find
from workitems.text import quoted

UNTIL = (
    "A last day in the caller's time zone, or an ISO 8601 instant. "
    "Left out, a stored end stays. Null takes it away."
)


@strawberry.input(description='The item\'s name is the attribute "name". A null value clears an attribute.')
class AttributeValueUpdate:
    attribute: str
    value: str | None = None


@strawberry.input(
    description="An address is a user, invited if new; `@Name` is a group; any other is an open resource. "
    "A role is added to what they hold. A null role takes away all that they hold on the item."
)
class ParticipantUpdate:
    username: str
    role: str | None = None
    until: str | None = strawberry.field(default=strawberry.UNSET, description=UNTIL)


@strawberry.input
class UpdateWorkItemFields:
    app: str
    type: str
    id: strawberry.ID
    attributes: list[AttributeValueUpdate] | None = None
    participants: list[ParticipantUpdate] | None = None


@strawberry.input
class DeleteWorkItemFields:
    app: str
    type: str
    id: strawberry.ID


def name_and_values(
    schema: Schema, template_id: int, updates: list[AttributeValueUpdate] | None
) -> tuple[str | None, dict[int, str]]:
    name, values = None, {}
    for update in updates or ():
        if update.attribute.lower() == "name":
            name = update.value or ""
        elif attribute := find(schema.attributes_of(template_id), update.attribute):
            values[attribute.pk] = update.value or ""
        else:
            raise Invalid(
                f"{schema.templates[template_id].plural} have no attribute {quoted(update.attribute)}."
            )
    return name, values


def until_from(text: str | None, user: User) -> Until:
    """What an `until` argument says, which may have been left out."""
    if text is strawberry.UNSET:
        return KEEP
    return None if text is None else instants.parse(text, instants.zone_of(user))


def role_edits(schema: Schema, updates: list[ParticipantUpdate] | None, user: User) -> list[RoleEdit]:
    return [_role_edit(schema, update, user) for update in updates or ()]


def _role_edit(schema: Schema, update: ParticipantUpdate, user: User) -> RoleEdit:
    who, until = mentions.username(update.username), until_from(update.until, user)
    if update.role is not None:
        return RoleEdit(schema.role_named(update.role).pk, [who], ends={} if until is KEEP else {who: until})
    if update.until:
        raise Invalid("An `until` needs a `role`. Without one, all their roles would be taken away now.")
    return RoleEdit(None, remove=[who])
