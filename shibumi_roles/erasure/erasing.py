"""The action that erases a deactivated person. It is the only one that edits history."""

import secrets
from collections.abc import Collection

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.db import transaction

from participants import addresses, standing
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.models import AccessRequest, Action, Event, EventKind, InvitationLink, Message, User
from shibumi_roles.accounts import credentials
from shibumi_roles.api.models import Token
from shibumi_roles.erasure import kept_configurations, texts
from shibumi_roles.erasure.redacting import Redactor
from shibumi_roles.erasure.traces import Traces, admin_log_of, changes_of, traces_of
from shibumi_roles.scim import activity
from shibumi_roles.scim.models import DirectoryUser
from shibumi_roles.sheets.models import WORKING, ImportJob
from workitems.errors import Conflict, Invalid, NotFound
from workitems.models import App
from workitems.text import quoted

ERASED = "(erased)"


def former_name(user: User) -> str:
    return f"Former user {user.pk}"


def preview(user_id: int, *, actor: Actor) -> Traces:
    """What erasing would remove. It refuses whatever erasing would refuse about the person."""
    standing.require_enterprise_admin(actor.user)
    if (user := User.objects.filter(pk=user_id).first()) is None:
        raise NotFound("This user does not exist.")
    standing.require_not_erased(user)
    if user.is_active:
        raise Conflict(f"{user} is active. Deactivate them first.")
    traces = traces_of(user)
    if active := [account.email for account in traces.accounts if account.is_active]:
        raise Conflict(f"{user} has a second account, {active[0]}, which is active. Deactivate it first.")
    return traces


def erase(
    user_id: int, *, actor: Actor, names: Collection[str] | None = None, expect: str | None = None
) -> User:
    """Returns the former user. Their roles and memberships stay, so past access is as it was.

    `names` are those of their names to replace in other people's text too; by default, those beyond doubt.
    `expect` is the fingerprint of the preview.
    """
    standing.require_enterprise_admin(actor.user)
    app_ids = list(App.objects.values_list("pk", flat=True))
    with changing(actor, Action.STANDING, app_ids=app_ids, exclusive=True) as change:
        ids = [account.pk for account in preview(user_id, actor=change.actor).accounts]
        list(User.objects.filter(pk__in=ids).select_for_update().order_by("pk").values_list("pk"))
        traces = preview(user_id, actor=change.actor)  # Nobody can reactivate or rename them from here on.
        if expect is not None and expect != traces.fingerprint:
            raise Conflict("Their names or addresses have changed meanwhile. Check them again.")
        names = traces.certain_names if names is None else names
        if unknown := set(names) - {name.text for name in traces.names}:
            raise Invalid(f"{quoted(min(unknown))} is not one of this person's names.")
        _discard_imports()
        for account in traces.accounts:
            _empty_account(change, account)
        _redact(traces, names)
        transaction.on_commit(activity.forget_error)
    return traces.accounts[0]


def _discard_imports() -> None:
    """All of them: an upload may be packed, in any encoding, so nothing can tell whom it names."""
    resting = ImportJob.objects.exclude(state__in=WORKING).select_for_update(skip_locked=True)
    ImportJob.objects.filter(pk__in=list(resting.values_list("pk", flat=True))).delete()
    if ImportJob.objects.exists():
        raise Conflict("An import is running, and its file may name them. Try again when it has ended.")


def _empty_account(change: OpenChange, user: User) -> None:
    for model in (Authenticator, EmailAddress, InvitationLink, Message, SocialAccount, Token):
        model.objects.filter(user=user).delete()
    DirectoryUser.forget(user.pk)
    credentials.sign_out_everywhere(user)
    # People sign what they write with a first name or initials, which no search would find.
    AccessRequest.objects.filter(user=user).update(message="")
    Message.objects.filter(change__actor=user).exclude(note="").update(note="")
    for pk, data in list(changes_of("name", "email").filter(user=user).values_list("pk", "data")):
        Event.objects.filter(pk=pk).update(data=data | {key: ERASED for key in ("old", "new") if data[key]})
    user.name, user.email, user.shared_address = former_name(user), _stand_in(user), None
    user.time_zone, user.undelivered = "UTC", False
    user.set_unusable_password()
    user.save()
    admin_log_of(user).update(object_repr=user.name)
    change.record(EventKind.STANDING, user_id=user.pk, field="erased", old=False, new=True)


def _stand_in(user: User) -> str:
    address = addresses.stand_in("former-user", "erased", user.pk)
    is_taken = User.objects.filter(email=address).exists()
    return f"{secrets.token_hex(4)}-{address}" if is_taken else address


def _redact(traces: Traces, names: Collection[str]) -> None:
    former = traces.accounts[0]
    new = {"new_name": former.name, "new_address": former.email}
    texts.replace_in_rules(traces.addresses, former.email)
    redact = Redactor(names, traces.addresses, spared=traces.longer_names, **new)
    kept_configurations.redact_all(traces, redact)
    if names or traces.addresses:
        texts.redact_everywhere(redact)
    # Another user may once have had one of the addresses. A namesake's own names are left to them.
    texts.redact_events(changes_of("email"), Redactor((), traces.addresses, **new))
    Message.objects.filter(address__in=traces.addresses).delete()
