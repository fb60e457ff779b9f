"""What the directory's word does to an account. It all goes through the actions that the admin uses."""

import json
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import IntegrityError
from django.db.models import QuerySet

from participants import invitations, passwords, standing, user_details
from participants.actors import directory
from participants.groups import actions as group_actions
from participants.mentions import LONGEST_NAME, clean_address
from participants.models import User
from shibumi_roles.scim import schemas
from shibumi_roles.scim.models import LONGEST_IDENTIFIER, DirectoryGroup, DirectoryUser
from shibumi_roles.scim.resources import lookup_form
from workitems.built_once import built_once
from workitems.errors import Conflict, Forbidden, Invalid
from workitems.text import one_line, quoted

STORED = {"user_name", "name", "display_name", "active", "emails"}
MOST_CHARACTERS = 10_000


def create(sent: schemas.User) -> DirectoryUser:
    """Whoever has the address already is adopted, with their roles."""
    entry, attributes = DirectoryUser(), _attributes(sent)
    if address := _address(attributes):
        address = clean_address(address)
        user = next(iter(_lock_owner(address)), None)
    elif settings.INVITATION_DOMAINS:
        raise Invalid(
            f"{quoted(sent.user_name or '')} has no address, and only some domains are allowed here."
        )
    else:
        # No mail reaches a domain under `invalid`, and nobody can sign in with it.
        address, user = f"{entry.pk.hex}@no-address.invalid", None
    if user is None:
        user = user_details.add_user(address, name=_name(attributes), actor=directory())
    else:
        _adopt(user, _name(attributes))
    entry.user = user
    _set_active(user, sent.active)
    _store(entry, {"active": user.is_active} | attributes, sent.external_id or "")
    return entry


def update(entry: DirectoryUser, sent: schemas.User) -> None:
    """A name or address that was changed here by hand stays until the directory changes its own."""
    user = entry.user
    assert user
    before, after, was_active = entry.attributes, _attributes(sent), user.is_active
    _set_active(user, sent.active)
    if (address := _address(after)) and (address != _address(before) or user.is_active > was_active):
        # Nothing may hold up a deactivation. The address is tried again when they are reactivated.
        with suppress(*(() if user.is_active else (Conflict, Forbidden, Invalid))):
            _change_address(user, clean_address(address))
    if (name := _name(after)) and name != _name(before):
        user_details.rename(user.pk, name, actor=directory())
    if (after, sent.external_id or "", user.is_active) != (before, entry.external_id, was_active):
        _store(entry, after, sent.external_id or "")


def delete(entry: DirectoryUser) -> None:
    """They keep their own roles. They leave the directory's groups, where it can no longer name them."""
    user = entry.user
    assert user
    for group in DirectoryGroup.objects.filter(group__memberships__user=user).order_by("group_id"):
        group_actions.sync_members(group.group_id, remove=[user.pk], actor=directory())
    _set_active(user, False)
    DirectoryUser.forget(user.pk)


@built_once
def _lock_owner(address: str) -> QuerySet[User]:
    return User.objects.select_for_update(no_key=True).filter(email=address)


def _adopt(user: User, name: str) -> None:
    standing.require_not_erased(user)
    if DirectoryUser.objects.filter(user=user).exists():
        raise Conflict(f"The directory has a user with the address {user.email} already.")
    # Or an invitee who has lost their last role would still count as withdrawn, and be offered to nobody.
    User.objects.filter(pk=user.pk).update(added_by_admin=True)
    if name:
        user_details.rename(user.pk, name, actor=directory())


def _set_active(user: User, is_active: bool | None) -> None:
    if is_active is None or is_active == user.is_active:
        return
    if is_active and user.is_superuser:
        raise _left_to_admins(user, "reactivate them")
    standing.set_standing(user.pk, is_active=is_active, actor=directory())
    user.is_active = is_active


def _change_address(user: User, address: str) -> None:
    if address != user.email:
        if passwords.has_shielded_address(user):
            raise _left_to_admins(user, "change their address")
        invitations.change_address(user.pk, address, actor=directory(), sends_mail=False)


def _left_to_admins(user: User, what: str) -> Forbidden:
    """Whoever gets their mail can reset their password, so this would let a token take the account."""
    standing_name = "an enterprise admin" if user.is_superuser else "a guest"
    return Forbidden(
        f"{user.email} is {standing_name}, so the directory cannot {what}. "
        "Make that change in the configuration first, and this request will then go through."
    )


def _attributes(sent: schemas.User) -> dict[str, Any]:
    if not 0 < len((sent.user_name or "").strip()) <= len(sent.user_name or "") <= LONGEST_IDENTIFIER:
        raise Invalid(f"A userName takes from 1 to {LONGEST_IDENTIFIER} characters.")
    attributes = sent.model_dump(include=STORED)
    attributes.pop("schemas", None)
    if len(text := json.dumps(attributes, ensure_ascii=False)) > MOST_CHARACTERS or "\\u0000" in text:
        raise Invalid(
            f"Names and addresses take at most {MOST_CHARACTERS:,} characters, and no null character."
        )
    return attributes


def _emails(attributes: dict[str, Any]) -> list[dict[str, Any]]:
    return [one for one in attributes.get("emails", []) if one.get("value")]


def _address(attributes: dict[str, Any]) -> str:
    """The primary email, else the one for work, else the first, else a userName that is an address."""
    if emails := _emails(attributes):
        best = min(emails, key=lambda one: (not one.get("primary"), one.get("type", "").lower() != "work"))
        return str(best["value"])
    with suppress(Invalid):
        return clean_address(attributes["userName"])
    return ""


def _name(attributes: dict[str, Any]) -> str:
    parts = attributes.get("name", {})
    names = [
        attributes.get("displayName", ""),
        f"{parts.get('givenName', '')} {parts.get('familyName', '')}",
        parts.get("formatted", ""),
        "" if _address(attributes) else attributes["userName"],
    ]
    return next(filter(None, map(one_line, names)), "")[:LONGEST_NAME]


def _store(entry: DirectoryUser, attributes: dict[str, Any], external_id: str) -> None:
    entry.attributes, entry.external_id = attributes, external_id
    entry.user_name_key = lookup_form(attributes["userName"])
    entry.email_keys = "\n".join(lookup_form(one["value"]) for one in _emails(attributes))
    try:
        entry.save_new_version()
    except IntegrityError:
        raise Conflict(f"Another user has the userName {quoted(attributes['userName'])}.") from None
