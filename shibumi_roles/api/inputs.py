"""What mutations take, and its translation into a batch's terms."""

import strawberry

from participants import mentions
from shibumi_roles.lifecycle.batch import RoleEdit
from workitems.errors import Invalid
from workitems.schema import Schema, find
from workitems.text import quoted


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


def role_edits(schema: Schema, updates: list[ParticipantUpdate] | None) -> list[RoleEdit]:
    return [
        RoleEdit(None, remove=[mentions.username(update.username)])
        if update.role is None
        else RoleEdit(schema.role_named(update.role).pk, [mentions.username(update.username)])
        for update in updates or ()
    ]
