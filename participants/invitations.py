"""Inviting people again, accepting an invitation, and the other things that hang on an address."""

from contextlib import suppress
from datetime import timedelta

from allauth.account.models import EmailAddress
from django.conf import settings
from django.db import IntegrityError
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from participants import named_in_rules, outbox, passwords, people, standing, withdrawn
from participants.actors import Actor
from participants.addresses import stored_form
from participants.changes import changing
from participants.held import has_role
from participants.mail.links import find_invitation
from participants.mentions import Form, Mention, clean_address
from participants.models import (
    INVITATION_LIFE,
    Action,
    EventKind,
    InvitationLink,
    Message,
    MessageKind,
    MessageState,
    User,
    Via,
)
from workitems.access import fetch
from workitems.errors import Conflict, Invalid, LimitExceeded, NotFound
from workitems.locks import writing
from workitems.models import Ancestry
from workitems.rights import MANAGE_ROLES
from workitems.text import quoted
from workitems.tree import lineage_ids


class DeadLink(NotFound):
    """Used, withdrawn and made-up links share this answer."""

    def __init__(self) -> None:
        super().__init__("This invitation link no longer works.")


def resend(item_id: int, who: Mention, *, actor: Actor) -> None:
    """Invite, again or for the first time, someone who holds a role on the item, above it or below it."""
    with changing(actor, Action.STANDING, item_ids=[item_id]) as change:
        fetch(change.user, item_id, MANAGE_ROLES)
        if who.form is not Form.ADDRESS:
            raise Invalid("An open resource gets no mail.")
        below = Ancestry.objects.filter(ancestor_id=item_id, descendant_id=OuterRef("item_id"))
        near = has_role(OuterRef("pk"), Q(item_id__in=lineage_ids(item_id)) | Q(Exists(below)))
        user_id = User.objects.filter(near, email=who.text).values_list("pk", flat=True).first()
        if user_id is None:
            raise Invalid(f"{quoted(who.text)} holds no role on this item, above it or below it.")
        _invite(standing.locked(user_id), change.user)


def invite(user_id: int, *, actor: Actor) -> None:
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        _invite(standing.locked(user_id), change.user)


def change_address(user_id: int, email: str, *, actor: Actor, sends_mail: bool = True) -> None:
    """Links sent to the old address stop working. A user is told at both; an invitee is invited anew."""
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        user, email = standing.locked(user_id), clean_address(email)
        if email == user.email:
            return
        standing.require_not_erased(user)
        if not user.accepted_at:
            people.require_assignable(people.Participant(email, email))
        withdrawn.free_address(change, email)
        change.record(EventKind.STANDING, user_id=user.pk, field="email", old=user.email, new=email)
        named_as = user.email
        was_invited, old = user.invited_at is not None, user.shared_address or user.email
        user.email, user.shared_address, user.invited_at, user.undelivered = email, None, None, False
        try:
            user.save(update_fields=["email", "shared_address", "invited_at", "undelivered"])
        except IntegrityError:
            raise Conflict(f"{email} belongs to another user.") from None
        named_in_rules.follow_address(change, user, named_as)
        if user.accepted_at:
            proven = {"email": email, "verified": True, "primary": True}
            # Signing up made their one such row.
            if not EmailAddress.objects.filter(user=user).update(**proven):
                EmailAddress.objects.create(user=user, **proven)
            change.readdressed = (user, old) if sends_mail else None
        else:
            user.links.all().delete()
            if sends_mail and was_invited and _has_reason_to_join(user):
                outbox.queue(user, MessageKind.INVITATION)


def opened(token: str) -> InvitationLink:
    if (link := find_invitation(token)) is None:
        raise DeadLink
    return link


def has_expired(link: InvitationLink) -> bool:
    return link.sent_at + INVITATION_LIFE < timezone.now()


def accept(token: str, name: str, password: str) -> User:
    """Holding the link is the right to do this, so the actor is the person whom it was sent to."""
    invited = opened(token).user
    invited.set_password(password)  # Slow on purpose, so it is done before anything is locked.
    with changing(Actor(invited, Via.PAGE), Action.STANDING) as change:
        user = standing.locked(invited.pk)
        if has_expired(opened(token)):
            raise Invalid("This invitation has expired.")
        passwords.require_open_to(user, by_mail=True)
        user.name, user.password = standing.clean_user_name(name), invited.password
        standing.sign_up(change, user)
    return user


def renew(token: str) -> None:
    """Mail a new link to the address that this one went to."""
    with writing():
        user = standing.locked(opened(token).user_id)
        outbox.require_no_flood(user, MessageKind.INVITATION)
        outbox.queue(user, MessageKind.INVITATION)


def request_reset(email: str, landing: str = "") -> None:
    """Anyone may ask, so it answers alike whether or not it sends anything. `landing` is a path here."""
    user_id = User.objects.filter(email=stored_form(email)).values_list("pk", flat=True).first()
    with suppress(LimitExceeded), writing():
        user = standing.locked(user_id) if user_id else None
        if not (user and user.is_active):
            return
        if passwords.may_be_chosen_by_mail(user) if user.accepted_at else _has_reason_to_join(user):
            kind = MessageKind.RESET if user.accepted_at else MessageKind.INVITATION
            outbox.require_no_flood(user, kind)
            outbox.queue(user, kind)
            user.messages.filter(kind=kind, state=MessageState.QUEUED).update(landing=landing)


def _invite(user: User, inviter: User) -> None:
    if user.accepted_at:
        raise Conflict(f"{user} has signed up already.")
    if not user.is_active:
        raise Invalid(f"{user} is deactivated and cannot be invited.")
    people.require_assignable(people.Participant.of_user(user))
    if not _has_reason_to_join(user):
        raise Invalid(f"{user} holds no role, so there is nothing to invite them to. Give them one first.")
    outbox.require_no_flood(user, MessageKind.INVITATION)
    if inviter.pk is not None:
        _require_within_hourly_limit(inviter)
        User.objects.filter(pk=user.pk).update(invited_by=inviter)
    outbox.queue(user, MessageKind.INVITATION)


def _require_within_hourly_limit(inviter: User) -> None:
    lately = Message.objects.filter(
        kind=MessageKind.INVITATION,
        user__invited_by=inviter,
        queued_at__gt=timezone.now() - timedelta(hours=1),
    )
    if lately.count() >= settings.INVITATIONS_PER_HOUR:
        raise LimitExceeded(f"You can send {settings.INVITATIONS_PER_HOUR:,} invitations an hour. Try later.")


def _has_reason_to_join(user: User) -> bool:
    return User.objects.filter(outbox.has_reason_to_join(), pk=user.pk).exists()
