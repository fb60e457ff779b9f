"""What the directory's word does to a group. It all goes through the groups' own actions."""

from collections.abc import Collection

from participants.actors import directory
from participants.groups import actions
from participants.models import Membership
from shibumi_roles.scim import schemas
from shibumi_roles.scim.models import DirectoryGroup, DirectoryUser
from shibumi_roles.scim.patches import MemberChange
from shibumi_roles.scim.resources import as_uuid
from workitems.errors import Invalid
from workitems.text import one_line, quoted


def create(sent: schemas.Group) -> DirectoryGroup:
    """A group that is kept by hand is never adopted, or its roles would go to the directory's members."""
    group = actions.create(sent.display_name or "", actor=directory(), is_synced=True)
    entry = DirectoryGroup(group=group, external_id=sent.external_id or "")
    _sync_members(entry, members_of(sent))
    entry.save_new_version()
    return entry


def update(entry: DirectoryGroup, sent: schemas.Group) -> None:
    """Everything but the members."""
    name, external_id = one_line(sent.display_name or ""), sent.external_id or ""
    if (name, external_id) == (entry.group.name, entry.external_id):
        return
    if name != entry.group.name:
        actions.rename(entry.group_id, name, actor=directory())
        entry.group.refresh_from_db()
    entry.external_id = external_id
    entry.save_new_version()


def members_of(sent: schemas.Group) -> MemberChange:
    return MemberChange(add={member.value or "" for member in sent.members or []}, replaces=True)


def change_members(entry: DirectoryGroup, change: MemberChange) -> None:
    if _sync_members(entry, change):
        entry.save_new_version(only_members=True)


def delete(entry: DirectoryGroup) -> None:
    actions.delete(entry.group_id, actor=directory())
    entry.delete()


def _sync_members(entry: DirectoryGroup, change: MemberChange) -> bool:
    """Whether anything changed. Only a replacement reads the members that it does not name."""
    known = _user_ids(change.add | change.remove)
    if unknown := change.add - known.keys():
        raise Invalid(
            f"No user has the id {quoted(min(unknown))}. A group takes users only, not other groups."
        )
    add = {user_id for one in change.add if (user_id := known[one])}
    remove = {user_id for one in change.remove if (user_id := known.get(one))}
    if change.replaces:
        present = set(Membership.objects.filter(group=entry.group_id).values_list("user_id", flat=True))
        add, remove = add - present, present - add
    if not (add or remove):
        return False
    return actions.sync_members(entry.group_id, add=add, remove=remove, actor=directory()) is not None


def _user_ids(scim_ids: Collection[str]) -> dict[str, int | None]:
    """None for someone who has been deleted or erased."""
    ids = list(filter(None, map(as_uuid, scim_ids)))
    found: dict[str, int | None] = {}
    # In pieces, since a database takes only so many values in one statement.
    for start in range(0, len(ids), 10_000):
        rows = DirectoryUser.objects.filter(pk__in=ids[start : start + 10_000]).values_list("pk", "user_id")
        found.update({str(scim_id): user_id for scim_id, user_id in rows})
    return found
