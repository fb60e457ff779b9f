"""Stored users and groups as the directory is shown them."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.conf import settings
from scim2_models import Resource

from participants.models import Membership
from shibumi_roles.scim import schemas
from shibumi_roles.scim.models import DirectoryGroup, DirectoryUser, Entry


def base_url() -> str:
    return f"{settings.SITE_URL}/scim/v2"


def as_uuid(scim_id: str | None) -> UUID | None:
    """None for anything but an id as it was given out."""
    try:
        found = UUID(scim_id or "")
    except ValueError:
        return None
    return found if str(found) == scim_id else None


def lookup_form(text: str) -> str:
    """SCIM compares a userName or an address without letter case."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFC", text).lower())


def version_of(entry: Entry) -> str:
    return f'W/"{entry.version}"'


def shown(entries: Sequence[Entry], *, with_members: bool = True) -> list[Resource[Any]]:
    groups = [one for one in entries if isinstance(one, DirectoryGroup)]
    members = _members(groups) if groups and with_members else {}
    found: list[Resource[Any]] = []
    for entry in entries:
        if isinstance(entry, DirectoryUser):
            found.append(_user(entry))
        elif isinstance(entry, DirectoryGroup):
            group = schemas.Group.model_validate({"displayName": entry.group.name, **_common(entry, "Group")})
            found.append(group.model_copy(update={"members": members.get(entry.group_id)}))
    return found


def _user(entry: DirectoryUser) -> schemas.User:
    assert entry.user
    # An enterprise admin may have changed it since the directory last did.
    active = {"active": entry.user.is_active} if "active" in entry.attributes else {}
    return schemas.User.model_validate(entry.attributes | active | _common(entry, "User"))


def _common(entry: Entry, kind: str) -> dict[str, Any]:
    times = {"created": entry.created_at, "lastModified": entry.modified_at}
    meta = {"resourceType": kind, "version": version_of(entry), **times}
    return {"id": str(entry.pk), "externalId": entry.external_id or None, "meta": meta}


def _members(groups: list[DirectoryGroup]) -> dict[int, list[schemas.Member]]:
    rows = Membership.objects.filter(group_id__among=[one.group_id for one in groups]).order_by("user_id")
    members, users = defaultdict(list), f"{base_url()}/Users"
    for group_id, scim_id in rows.values_list("group_id", "user__directory_entry"):
        if scim_id:
            member = {"value": str(scim_id), "$ref": f"{users}/{scim_id}"}
            members[group_id].append(schemas.Member.model_validate(member))
    return members
