"""Reads an assignment's participant from a few columns, which is far quicker than `select_related`."""

from collections.abc import Sequence
from typing import Any

from participants.models import Group, OpenResource
from participants.people import Participant
from participants.user_rows import UserRow

# What to ask `values_list` for.
PARTICIPANT_COLUMNS = (
    "open_resource",
    "open_resource__name",
    "open_resource__key",
    "group",
    "group__name",
    *(f"user__{name}" for name in UserRow._fields),
)


def user_in(columns: Sequence[Any]) -> UserRow | None:
    user = UserRow(*columns[-len(UserRow._fields) :])
    return user if user.pk else None


def participant_in(app_id: int, columns: Sequence[Any], has_namesake: bool = False) -> Participant:
    if user := user_in(columns):
        return Participant.of_user(user, has_namesake)
    resource_id, resource_name, resource_key, group_id, group_name, *_ = columns
    if group_id:
        return Participant.of_group(Group(pk=group_id, name=group_name))
    resource = OpenResource(pk=resource_id, app_id=app_id, name=resource_name, key=resource_key)
    return Participant.of_open_resource(resource)
