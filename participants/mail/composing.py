"""Turns a queued message into a mail, from what its reader can see at this moment."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.crypto import salted_hmac

from participants.addresses import ascii_form
from participants.mail import links, listing, merging, notes, reminders, warnings
from participants.mail.address_change import of_address_change
from participants.mail.folding import Mail
from participants.mail.listing import Listing
from participants.mail.warnings import WarningText
from participants.models import INVITATION_LIFE, Action, Change, InvitationLink, Message, MessageKind, User
from participants.requests import letters
from workitems.text import counted, one_line, quoted


@dataclass(frozen=True, slots=True)
class Letter:
    mail: EmailMultiAlternatives
    link: InvitationLink | None = None


def compose(message: Message) -> Letter | None:
    """The mail for a queued message, or None if there is nothing left to say."""
    user = message.user
    if not user.is_active:
        return None
    if message.kind == MessageKind.ADDRESS_CHANGED:
        return _warning(message, of_address_change(message))
    if message.kind == MessageKind.RULE_LEAVERS:
        return _warning(message, warnings.of_rule_leavers(user))
    if message.kind == MessageKind.RESTRICTED_MOVE and message.change_id is not None:
        return _warning(message, warnings.of_restricted_move(user, message.change_id))
    if message.kind == MessageKind.ROLES_ENDING:
        return _warning(message, reminders.of_roles_ending(message))
    if message.kind in letters.KINDS:
        return _about_request(message)
    if message.kind == MessageKind.ROLES:
        return None if merging.wants_none(user) else _about_new_roles(message)
    if not user.accepted_at:
        return _invitation(message, listing.all_roles(user), giver="")
    return _reset(message) if message.kind == MessageKind.RESET else None


def _about_new_roles(message: Message) -> Letter | None:
    change_ids = [message.change_id, *message.merged.values_list("change_id", flat=True)]
    # An invitation that the hourly limit held back belongs to no change, and lists every role.
    if None in change_ids and not message.user.accepted_at:
        return _invitation(message, listing.all_roles(message.user), giver="")
    standing = Change.objects.filter(id__among=[pk for pk in change_ids if pk], undone_by=None)
    changes = list(standing.select_related("actor"))
    actors = {change.pk: change.actor for change in changes}
    if not actors or not (items := listing.roles_given(message.user, *actors)).total:
        return None
    actor, *other_actors = set(actors.values())
    giver = one_line(str(actor)) if actor and not other_actors and not message.user.is_guest else ""
    if message.user.accepted_at:
        return _summary(message, items, giver, _group_joined(message.user, changes))
    if letter := _invitation(message, items, giver):
        return letter
    # They signed up, or their address changed, while this was being composed.
    address = message.user.email
    message.user.refresh_from_db()
    return compose(message) if message.user.accepted_at or message.user.email != address else None


def _group_joined(user: User, changes: list[Change]) -> str:
    """The name of the group, if joining it is all that the mail is about. A guest is told of no group."""
    if user.is_guest or [change.action for change in changes] != [Action.CHANGE_MEMBERS]:
        return ""
    return "".join(group.name for group in listing.groups_joined(user, [changes[0].pk]))


def _summary(message: Message, items: Listing, giver: str, group: str) -> Letter:
    opening = f"{giver} gave you" if giver else "You have"
    if items.total == 1:
        [line] = items.lines
        subject = f"{opening} a new role on {quoted(line.name)}"
        button, url = "Open the item", line.url
    else:
        subject = f"{opening} new roles on {counted(items.total, 'item')}"
        button, url = "See your work", settings.SITE_URL + reverse("home")
    if group:
        subject = f"{f'{giver} added you' if giver else 'You were added'} to the group {quoted(group)}"
    return Letter(_mail(message, "summary", subject, items=items, button=button, url=url))


def _invitation(message: Message, items: Listing, giver: str) -> Letter | None:
    if not (made := links.new_invitation(message.user)):
        return None
    link, path = made
    subject = f"{giver} invited you to Shibumi Roles" if giver else "You are invited to Shibumi Roles"
    url = settings.SITE_URL + path
    items = items.by_way_of(url)
    return Letter(
        _mail(message, "invitation", subject, items=items, url=url, days=INVITATION_LIFE.days), link
    )


def _warning(message: Message, text: WarningText | None) -> Letter | None:
    return Letter(_mail(message, "warning", text.subject, text=text, url=text.url)) if text else None


def _about_request(message: Message) -> Letter | None:
    if not (text := letters.text_of(message)):
        return None
    parts = {"text": text, "url": text.url, "notes": text.notes, "items": text.items}
    return Letter(_mail(message, "request", text.subject, **parts))


def _reset(message: Message) -> Letter:
    url = settings.SITE_URL + links.reset_path(message.user, message.landing)
    life = counted(settings.PASSWORD_RESET_TIMEOUT // 3600, "hour")
    return Letter(_mail(message, "reset", "Reset your Shibumi Roles password", url=url, life=life))


def _mail(message: Message, template: str, subject: str, **context: Any) -> EmailMultiAlternatives:
    context |= {"heading": subject, "address": message.recipient, "site": urlsplit(settings.SITE_URL).netloc}
    context.setdefault("notes", notes.carried_by(message) if message.kind == MessageKind.ROLES else [])
    mail = Mail(
        # A reader's mail program would decode an encoded word that someone typed into a name.
        subject=subject.replace("=?", "= ?"),
        body=render_to_string(f"participants/mail/{template}.txt", context).strip() + "\n",
        to=[ascii_form(message.recipient)],
        headers={"Message-ID": _message_id(message), "Auto-Submitted": "auto-generated"},
    )
    mail.attach_alternative(render_to_string(f"participants/mail/{template}.html", context), "text/html")
    return mail


def _message_id(message: Message) -> str:
    """The same on every try, so a mailbox shows one mail if a try that seemed lost had arrived."""
    key = salted_hmac(__name__, f"{message.pk} {message.queued_at.isoformat()}", algorithm="sha256")
    host = (urlsplit(settings.SITE_URL).hostname or "localhost").encode("idna").decode()
    return f"<{key.hexdigest()[:24]}@{f'[{host}]' if ':' in host else host}>"
