"""Finds out by which names and addresses a person has been known here."""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from allauth.account.models import EmailAddress
from django.contrib.admin.models import LogEntry
from django.db.models import Q, QuerySet

from participants import mentions
from participants.addresses import stored_form
from participants.models import Event, EventKind, Message, User
from participants.search_words import UNSPACED_RUN
from shibumi_roles.scim.models import DirectoryUser
from workitems.models import RuleAction
from workitems.text import fold, one_line


@dataclass(frozen=True, slots=True)
class Name:
    """One of the person's names. `doubt` says why it may mean something else where it stands in a text."""

    text: str
    doubt: str


@dataclass(frozen=True, slots=True)
class Traces:
    """All that identifies one person. Their first account is the one that was asked for."""

    accounts: list[User]
    names: list[Name]
    addresses: list[str]
    # Addresses that they once had and another user has now, and other users' names that contain theirs.
    passed_on: list[str]
    longer_names: list[str]

    @property
    def certain_names(self) -> list[str]:
        return [name.text for name in self.names if not name.doubt]

    @property
    def fingerprint(self) -> str:
        shown = [account.pk for account in self.accounts], self.names, self.addresses
        return hashlib.sha256(repr(shown).encode()).hexdigest()


def traces_of(user: User) -> Traces:
    accounts = [user, *_other_accounts(user)]
    others = User.objects.exclude(pk__in=[account.pk for account in accounts])
    had = {address for account in accounts for address in _addresses(account)}
    passed_on = set(others.filter(email__in=had).values_list("email", flat=True))
    written = [*(name for account in accounts for name in _names(account)), *_names_in_rules(had - passed_on)]
    names = {fold(name): name for name in map(one_line, reversed(written)) if _can_be_sought(name)}
    alike = {name for key in names for name in _names_containing(key, others)}
    taken = {fold(name) for name in alike}
    return Traces(
        accounts,
        [Name(name, _doubt(name, key in taken)) for key, name in sorted(names.items())],
        sorted(had - passed_on),
        sorted(passed_on),
        sorted(name for name in alike if fold(name) not in names),
    )


def changes_of(*fields: str) -> QuerySet[Event]:
    """The events that tell of a new name or address."""
    return Event.objects.filter(item=None, kind=EventKind.STANDING, data__field__in=fields)


def admin_log_of(user: User) -> QuerySet[LogEntry]:
    about_users = Q(content_type__app_label="participants", content_type__model="user")
    return LogEntry.objects.filter(about_users, object_id=str(user.pk))


def _other_accounts(user: User) -> QuerySet[User]:
    """Duplicates, and withdrawn invitations, that gave up one of this person's addresses for a stand-in."""
    had = _addresses(user)
    own = had - set(User.objects.exclude(pk=user.pk).filter(email__in=had).values_list("email", flat=True))
    freed = changes_of("email").filter(data__new__icontains="@withdrawn-").values_list("user", "data")
    gave_up = Q(pk__in=[pk for pk, data in freed if data["old"] in own], email__contains="@withdrawn-")
    return User.objects.filter(gave_up | Q(shared_address__in=own)).exclude(pk=user.pk).order_by("pk")


def _addresses(user: User) -> set[str]:
    found = [user.email, user.shared_address or "", *_former(user, "email")]
    found += EmailAddress.objects.filter(user=user).values_list("email", flat=True)
    found += Message.objects.filter(user=user).exclude(address="").values_list("address", flat=True)
    for sent in DirectoryUser.objects.filter(user=user).values_list("attributes", flat=True):
        found += [sent.get("userName") or "", *(one.get("value") or "" for one in sent.get("emails") or ())]
    return {stored_form(text) for text in found if "@" in text}


def _names(user: User) -> Iterator[str]:
    yield user.name
    yield from _former(user, "name")
    yield from admin_log_of(user).values_list("object_repr", flat=True)
    for sent in DirectoryUser.objects.filter(user=user).values_list("attributes", flat=True):
        parts = sent.get("name") or {}
        yield sent.get("displayName") or ""
        yield parts.get("formatted") or ""
        yield f"{parts.get('givenName') or ''} {parts.get('familyName') or ''}"


def _former(user: User, field: str) -> list[str]:
    changes = changes_of(field).filter(user=user).values_list("data", flat=True)
    return [data[key] for data in changes for key in ("old", "new")]


def _names_in_rules(addresses: Collection[str]) -> list[str]:
    lists = RuleAction.objects.filter(to__contains="@").values_list("to", flat=True)
    return [one.name for to in lists for one in mentions.parse(to) if one.text in addresses]


def _names_containing(folded: str, users: QuerySet[User]) -> list[str]:
    return list(users.filter(folded_name__contains=folded).exclude(name="").values_list("name", flat=True))


def _can_be_sought(name: str) -> bool:
    """Replacing what a number, a date or a yes-or-no value is stored as would damage it."""
    return "@" not in name and any(map(str.isalpha, name)) and name.lower() not in ("true", "false")


def _doubt(name: str, is_taken: bool) -> str:
    if is_taken:
        return "Another user has this name too."
    if " " not in name and not (UNSPACED_RUN.fullmatch(name) and len(name) > 2):
        return "A single word may mean something else."
    return ""
