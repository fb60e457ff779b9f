"""Participants as values: a user, a group or an open resource, stored already or about to be."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from participants import admin_standing
from participants.keys import ParticipantKey, ParticipantKind, ids_by_kind
from participants.mentions import Form, Mention, group_written
from participants.models import Assignment, Group, Invitation, OpenResource, SearchWord, User
from participants.user_rows import UserRow
from workitems.built_once import built_once
from workitems.errors import Invalid, LimitExceeded, Refusal
from workitems.text import fold, listed, quoted


@dataclass(frozen=True, slots=True)
class Participant:
    """Equal when they are the same user, group or placeholder. With no `id`, it is yet to be stored."""

    key: str
    name: str = field(compare=False)
    id: int | None = field(default=None, compare=False)
    open_resource_in: int | None = field(default=None, compare=False)
    is_active: bool = field(default=True, compare=False)
    is_guest: bool = field(default=False, compare=False)
    invitation: Invitation | None = field(default=None, compare=False)
    has_namesake: bool = field(default=False, compare=False)
    is_group: bool = field(default=False, compare=False)
    # A group's, which rises with each change of its members.
    revision: int = field(default=0, compare=False)

    @classmethod
    def of_user(cls, user: User | UserRow, has_namesake: bool = False) -> "Participant":
        """Only a user from `users_to_name` is known to have a namesake."""
        standing = (user.is_active, user.is_guest, user.invitation)
        has_namesake = getattr(user, "has_namesake", has_namesake)
        return cls(user.email, user.name or user.email, user.pk, None, *standing, has_namesake)

    @classmethod
    def of_open_resource(cls, resource: OpenResource) -> "Participant":
        return cls(f"{resource.app_id}/{resource.key}", resource.name, resource.pk, resource.app_id)

    @classmethod
    def of_group(cls, group: Group) -> "Participant":
        is_live = group.deleted_at is None
        return cls(
            f"@{group.pk}", group.name, group.pk, is_active=is_live, is_group=True, revision=group.revision
        )

    def __str__(self) -> str:
        return self.label

    @property
    def label(self) -> str:
        """The name, with the address if another user has that name too."""
        return f"{self.name} ({self.email})" if self.has_namesake and self.name != self.email else self.name

    @property
    def kind(self) -> ParticipantKind:
        if self.is_group:
            return ParticipantKind.GROUP
        return ParticipantKind.OPEN_RESOURCE if self.is_open_resource else ParticipantKind.USER

    @property
    def link_key(self) -> ParticipantKey | None:
        """How links and forms name them. None until they are stored."""
        return None if self.id is None else ParticipantKey(self.kind, self.id)

    @property
    def mention(self) -> Mention:
        """Exactly this participant, with nothing parsed or tidied."""
        if self.is_group:
            return Mention(Form.GROUP, self.name)
        return Mention(Form.ADDRESS, self.email) if self.email else Mention(Form.OPEN_RESOURCE, self.name)

    @property
    def is_open_resource(self) -> bool:
        return self.open_resource_in is not None

    @property
    def is_user(self) -> bool:
        return not (self.is_open_resource or self.is_group)

    @property
    def email(self) -> str:
        return self.key if self.is_user else ""

    @property
    def written(self) -> str:
        """The text that mentions exactly this participant."""
        if self.is_group:
            return group_written(self.name)
        if self.email.startswith("'"):
            # Outside angle brackets, it would be taken for a quotation mark.
            return f"<{self.email}>"
        return self.email or f"[{self.name}]"

    @property
    def counts_as_admin(self) -> bool:
        """Whether they could keep a top-level item from being orphaned."""
        return admin_standing.counts_as_admin(self)

    @property
    def as_filter(self) -> Q:
        """A filter on assignments or events."""
        return self.link_key.as_filter if self.link_key else Q(pk__in=[])


def shares_name(path: str = "") -> Exists:
    """Whether another user has the name of the user that `path` leads to, such as "user__"."""
    alike = User.objects.filter(folded_name=OuterRef(f"{path}folded_name"))
    return Exists(alike.exclude(pk=OuterRef(f"{path}pk")))


def users_to_name() -> QuerySet[User]:
    """Users whose `Participant.label` tells them from a namesake."""
    return User.objects.annotate(has_namesake=shares_name())


@built_once
def _users_among(user_ids: Collection[int]) -> QuerySet[User, Any]:
    return users_to_name().filter(id__among=user_ids).values_list(*UserRow._fields, "has_namesake")


@built_once
def _open_resources_among(resource_ids: Collection[int]) -> QuerySet[OpenResource]:
    return OpenResource.objects.filter(id__among=resource_ids)


@built_once
def _groups_among(group_ids: Collection[int]) -> QuerySet[Group]:
    return Group.objects.filter(id__among=group_ids)


IdPair = tuple[int | None, int | None]


class Directory:
    """Participants by key, read in one query for each kind.

    A pair of a user's id and an open resource's id, of which one is None, does for a key.
    """

    def __init__(self, ids: Iterable[ParticipantKey | IdPair]) -> None:
        wanted = ids_by_kind(_as_key(one) for one in set(ids) - {(None, None)})
        found: list[Participant] = []
        if user_ids := wanted.get(ParticipantKind.USER):
            found += (Participant.of_user(UserRow(*row), alike) for *row, alike in _users_among(user_ids))
        if resource_ids := wanted.get(ParticipantKind.OPEN_RESOURCE):
            found += map(Participant.of_open_resource, _open_resources_among(resource_ids))
        if group_ids := wanted.get(ParticipantKind.GROUP):
            found += map(Participant.of_group, _groups_among(group_ids))
        self._found = {who.link_key: who for who in found}

    @classmethod
    def of_users(cls, user_ids: Iterable[int | None]) -> "Directory":
        return cls(ParticipantKey.of_user(pk) for pk in user_ids if pk)

    def __getitem__(self, ids: ParticipantKey | IdPair) -> Participant:
        return self._found[_as_key(ids)]

    def user(self, user_id: int) -> Participant:
        return self[ParticipantKey.of_user(user_id)]


def _as_key(ids: ParticipantKey | IdPair) -> ParticipantKey:
    return ids if isinstance(ids, ParticipantKey) else ParticipantKey.of_columns(ids)


def mentioned_in(assignments: QuerySet[Assignment], *fields: str) -> Iterator[tuple[Any, ...]]:
    """Each assignment as a mention of its participant, followed by these fields. One query."""
    names = ("user__email", "open_resource__name", "group__name")
    for email, resource, group, *rest in assignments.values_list(*names, *fields):
        form = Form.ADDRESS if email else Form.GROUP if group else Form.OPEN_RESOURCE
        yield Mention(form, email or group or resource), *rest


def _users_at(addresses: Collection[str]) -> Iterable[User]:
    if len(addresses) == 1:
        return _user_at(*addresses)
    return users_to_name().filter(email__among=addresses) if addresses else ()


@built_once
def _user_at(address: str) -> QuerySet[User]:
    return users_to_name().filter(email=address)


def resolve_each(app_id: int, mentions: Collection[Mention]) -> dict[Mention, Participant | Refusal]:
    """Look up any number of mentions in four queries at most. It writes nothing."""
    addresses = {m.text for m in mentions if m.form is Form.ADDRESS}
    names = {m.text.casefold() for m in mentions if m.form in (Form.OPEN_RESOURCE, Form.BARE_NAME)}
    group_names = {m.text.casefold() for m in mentions if m.form is Form.GROUP}
    groups = {one.key: one for one in Group.live.filter(key__among=group_names)} if group_names else {}
    users = {user.email: user for user in _users_at(addresses)}
    resources = {r.key: r for r in OpenResource.objects.filter(app=app_id, key__among=names)} if names else {}
    bare = {fold(m.text) for m in mentions if m.form is Form.BARE_NAME and m.text.casefold() not in resources}
    bare |= {fold(m.name) for m in mentions if m.name and m.text not in users}
    taken = set(
        User.objects.filter(folded_name__among=bare).values_list("folded_name", flat=True) if bare else ()
    )

    def one(mention: Mention) -> Participant | Refusal:
        text, key = mention.text, mention.text.casefold()
        if mention.form is Form.ADDRESS:
            if text in users:
                return Participant.of_user(users[text])
            newcomer = Participant.of_user(User(email=text, name=mention.name))
            return replace(newcomer, has_namesake=fold(mention.name) in taken)
        if mention.form is Form.GROUP:
            if key in groups:
                return Participant.of_group(groups[key])
            return Invalid(f"There is no group named {quoted(text)}.")
        if mention.form is Form.BARE_NAME and key not in resources and fold(text) in taken:
            return Invalid(
                f"{quoted(text)} is a user's name. Give their email address, "
                f"or write [{text}] for an open resource."
            )
        return Participant.of_open_resource(
            resources.get(key) or OpenResource(app_id=app_id, name=text, key=key)
        )

    return {mention: one(mention) for mention in mentions}


def resolve(app_id: int, mentions: Collection[Mention]) -> list[Participant]:
    found = []
    for participant in resolve_each(app_id, mentions).values():
        if isinstance(participant, Refusal):
            raise participant
        found.append(participant)
    return list(dict.fromkeys(found))


def as_typed(app_id: int, mentions: Collection[Mention]) -> list[Participant]:
    """For showing back. An open resource's stored spelling would tell that hidden items use it."""
    exact = [Mention(Form.OPEN_RESOURCE, m.text) if m.form is Form.BARE_NAME else m for m in mentions]
    typed = {m.text.casefold(): m.text for m in exact if m.form is Form.OPEN_RESOURCE}
    found = resolve(app_id, exact)
    return [replace(p, name=typed[p.name.casefold()], id=None) if p.is_open_resource else p for p in found]


def is_assignable(participant: Participant) -> bool:
    try:
        require_assignable(participant)
    except Invalid:
        return False
    return True


def require_assignable(participant: Participant) -> None:
    if participant.is_group and not participant.is_active:
        raise Invalid(f"The group {quoted(participant.name)} has been deleted, and cannot be given a role.")
    if not participant.is_active:
        raise Invalid(f"{participant} is deactivated and cannot be given a role.")
    domains = settings.INVITATION_DOMAINS
    domain = participant.email.partition("@")[2]
    if participant.invitation and domains and domain not in domains:
        allowed = listed(domains, "or")
        raise Invalid(f"{participant.email} cannot be invited: only addresses at {allowed} can.")


def require_within_invitation_limit(inviter: User, participants: Iterable[Participant]) -> None:
    newcomers = len({p for p in participants if p.id is None and p.email})
    if not newcomers or inviter.pk is None:
        return
    lately = User.objects.filter(invited_by=inviter, created_at__gt=timezone.now() - timedelta(hours=1))
    if lately.count() + newcomers > settings.INVITATIONS_PER_HOUR:
        raise LimitExceeded(
            f"You can invite {settings.INVITATIONS_PER_HOUR:,} new people an hour. "
            "Try again later, or use an import."
        )


def stored_ids(participants: Collection[Participant], inviter_id: int | None) -> dict[Participant, int]:
    """Each participant's id, after storing the new ones. Another tree's writer may be storing them too."""
    ids = {p: p.id for p in participants if p.id is not None}
    if newcomers := [p for p in participants if p.id is None and p.email]:
        User.objects.bulk_create(
            [_new_user(p, inviter_id) for p in sorted(newcomers, key=lambda p: p.key)], ignore_conflicts=True
        )
        users = list(User.objects.filter(email__among=[p.email for p in newcomers]))
        SearchWord.index(users)
        ids |= {Participant.of_user(user): user.pk for user in users}
    if placeholders := [p for p in participants if p.id is None and p.is_open_resource]:
        rows = [_new_open_resource(p) for p in sorted(placeholders, key=lambda p: p.key)]
        OpenResource.objects.bulk_create(rows, ignore_conflicts=True)
        stored = OpenResource.objects.filter(
            app__in={r.app_id for r in rows}, key__among=[r.key for r in rows]
        )
        ids |= {Participant.of_open_resource(resource): resource.pk for resource in stored}
    return ids


def _new_user(participant: Participant, inviter_id: int | None) -> User:
    return User(
        email=participant.email,
        name="" if participant.name == participant.email else participant.name,
        folded_name=fold(participant.name),
        password=UNUSABLE_PASSWORD_PREFIX,
        invited_by_id=inviter_id,
    )


def _new_open_resource(participant: Participant) -> OpenResource:
    name = participant.name
    return OpenResource(
        app_id=participant.open_resource_in or 0, name=name, key=name.casefold(), folded_name=fold(name)
    )
