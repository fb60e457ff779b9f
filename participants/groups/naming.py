"""Keeps two groups from having the same name. A deleted group's name is free."""

from django.db import IntegrityError, transaction

from participants import mentions, named_in_rules
from participants.changes import OpenChange
from participants.models import EventKind, Group
from workitems.errors import Conflict, Invalid
from workitems.text import quoted


class NameTaken(Conflict):
    def __init__(self, name: str) -> None:
        super().__init__(f"There is a group named {quoted(name)} already. Pick another name.")


def require_free(group: Group, name: str) -> None:
    if Group.live.filter(key=name.casefold()).exclude(pk=group.pk).exists():
        raise NameTaken(name)


def rename(change: OpenChange, group: Group, name: str) -> None:
    """Rename the group, also in the business rules that name it."""
    with named_in_rules.following(change, group):
        take_name(change, group, name)


def take_name(change: OpenChange, group: Group, name: str) -> None:
    """Saves the group. The same name again is not recorded."""
    old = group.name
    save_as(group, name)
    if group.name != old:
        change.record(EventKind.GROUP_RENAMED, group_id=group.pk, old=old, new=group.name)


def save_as(group: Group, name: str) -> None:
    """Save the group under this name, or raise NameTaken.

    A database constraint decides, since another change may be taking the same name.
    """
    name = mentions.group(name).text
    # Typed as it is shown, "@Audit" would give roles to the group "Audit". A directory cannot be asked again.
    if name.startswith("@") and name != group.name and not group.is_synced:
        raise Invalid("Leave out the @ at the start. It marks a group in text, and is no part of its name.")
    group.name = name
    try:
        with transaction.atomic():
            group.save()
    except IntegrityError:
        raise NameTaken(group.name) from None
