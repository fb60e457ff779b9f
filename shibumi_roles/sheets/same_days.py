"""Keeps a file from moving an end by some hours, only because it is imported in another time zone."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

from participants.ends import instants
from participants.mentions import Mention
from participants.models import Assignment, User
from participants.people import mentioned_in
from shibumi_roles.lifecycle.batch import Edit, RoleEdit
from shibumi_roles.sheets.people.spellings import key_of


def keeping_same_days(user: User, edits: Sequence[Edit]) -> list[Edit]:
    """Where a cell repeats the last day that someone in another zone set, the stored instant stays."""
    item_ids = {edit.item_id for edit in edits if any(role.ends for role in edit.roles)}
    if not item_ids:
        return list(edits)
    zone = instants.zone_of(user)
    ending = Assignment.objects.filter(item_id__among=item_ids, until__isnull=False, end_set_by__isnull=False)
    elsewhere = ending.exclude(end_set_by__time_zone=user.time_zone)
    # From a role and its last day, as it would be read here, to the end that it has.
    stored: dict[tuple[int, int | None, str, datetime | None], datetime] = {}
    for who, item_id, role_id, until, name in mentioned_in(
        elsewhere, "item", "role", "until", "end_set_by__time_zone"
    ):
        day = instants.last_day(until, ZoneInfo(name))
        if instants.end_of(day, ZoneInfo(name)) == until:
            stored[item_id, role_id, key_of(who), instants.end_of(day, zone)] = until

    def kept(item_id: int, edit: RoleEdit) -> RoleEdit:
        ends: dict[Mention, datetime | None] = {
            who: stored.get((item_id, edit.role_id, key_of(who), end), end) for who, end in edit.ends.items()
        }
        return replace(edit, ends=ends)

    return [
        replace(edit, roles=[kept(edit.item_id, role) for role in edit.roles]) if stored else edit
        for edit in edits
    ]
