"""Changes to an account: a user's own, and an operator's for someone who is locked out."""

from allauth.mfa.models import Authenticator
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.hashers import make_password
from django.contrib.sessions.models import Session
from django.utils import timezone

from participants import standing
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.mail import merging
from participants.models import Action, EventKind, Summaries, User
from shibumi_roles.accounts import time_zones
from workitems.errors import Conflict, Invalid


def set_own_details(name: str, time_zone: str, summaries: str = "", *, actor: Actor) -> None:
    """Without `summaries`, that choice stays as it is."""
    if not (name := standing.clean_user_name(name)):
        raise Invalid("Enter your name.")
    if time_zone not in time_zones.names():
        raise Invalid("Choose a time zone from the list.")
    if summaries and summaries not in Summaries.values:
        raise Invalid("Choose from the list how often to get mail.")
    with changing(actor, Action.STANDING) as change:
        user = locked(change.user.pk)
        if name != user.name:
            change.record(EventKind.STANDING, user_id=user.pk, field="name", old=user.name, new=name)
        timing = user.time_zone, user.summaries
        user.name, user.time_zone, user.summaries = name, time_zone, summaries or user.summaries
        user.save(update_fields=["name", "time_zone", "summaries"])
        if timing != (user.time_zone, user.summaries):
            merging.reschedule(user)


def set_password(user_id: int, password: str, *, actor: Actor) -> None:
    hashed = make_password(password)  # Slow on purpose, so it is done before anything is locked.
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        user = locked(user_id)
        if not user.accepted_at:
            raise Conflict(f"{user.email} has not signed up. Give them an account with create_user.")
        user.password = hashed
        user.save(update_fields=["password"])
        change.record(EventKind.STANDING, user_id=user.pk, field="password_set", old=False, new=True)


def reset_second_factor(user_id: int, *, actor: Actor) -> None:
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        user = locked(user_id)
        if not has_second_factor(user):
            raise Conflict(f"{user.email} does not use two-step sign-in.")
        Authenticator.objects.filter(user=user).delete()
        record_second_factor(change, user, is_on=False)
    sign_out_everywhere(user)  # The lost phone may be signed in.


def has_second_factor(user: User) -> bool:
    return bool(Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists())


def record_second_factor(change: OpenChange, user: User, *, is_on: bool) -> None:
    change.record(EventKind.STANDING, user_id=user.pk, field="second_factor", old=not is_on, new=is_on)


def sign_out_everywhere(*users: User, but: str | None = None) -> None:
    """Django keeps no index from a user to their sessions, so this reads every live one."""
    live = Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=but or "")
    ids = {str(user.pk) for user in users}
    theirs = [one.pk for one in live.iterator() if one.get_decoded().get(SESSION_KEY) in ids]
    Session.objects.filter(pk__in=theirs).delete()


def locked(user_id: int) -> User:
    return User.objects.select_for_update(no_key=True).get(pk=user_id)
