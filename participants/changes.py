"""The one way to write: a transaction, the locks, the history record and the mail."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import itemgetter
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from participants import keys, notices, outbox
from participants.actors import Actor, operator
from participants.keys import ParticipantKey, ParticipantKind
from participants.models import Action, Change, Event, EventKind, User
from participants.requests import closing
from workitems import limits
from workitems.built_once import built_once
from workitems.errors import Conflict, Forbidden, NotFound
from workitems.lasting import as_stored
from workitems.locks import lock_apps, lock_trees, writing
from workitems.models import WorkItem
from workitems.schema import Schema, schema_of
from workitems.sql import insert_rows

EVENT_COLUMNS = [
    "change_id",
    "kind",
    "item_id",
    "role_id",
    *keys.COLUMNS,
    "until",
    "old_until",
    "rule",
    "data",
]


class AlreadySubmitted(Conflict):
    def __init__(self) -> None:
        super().__init__("This form was sent twice. It was saved the first time.")


@dataclass
class OpenChange:
    """A change in the making. Its `id` is set when it closes, unless nothing happened."""

    actor: Actor
    schemas: dict[int, Schema]
    item_id: int | None = None
    undoes_id: int | None = None
    sends_mail: bool = True
    id: int | None = None
    # The business rules that are running, outermost first; for each item that rules have made, the item
    # whose trigger led to it; and how many each such trigger has made.
    rules: list[str] = field(default_factory=list)
    rule_origins: dict[int, int] = field(default_factory=dict)
    made_by_rules: Counter[int] = field(default_factory=Counter)
    gained_roles: set[int] = field(default_factory=set)
    lost_roles: set[int] = field(default_factory=set)
    events: list[tuple[Any, ...]] = field(default_factory=list)
    # Users to tell of a move to new holders of their restricted role, and apps whose admins are to hear
    # that a rule names someone who has left.
    warned_of_move: set[int] = field(default_factory=set)
    apps_naming_leavers: set[int] = field(default_factory=set)
    # A user to tell that their address has changed, and the address that they had.
    readdressed: tuple[User, str] | None = None
    # The actor's message, for the mail to those whom they give roles.
    note: str = ""
    note_for: set[int] = field(default_factory=set)
    groups_given_roles: set[int] = field(default_factory=set)
    # For each attribute whose choices a change of configuration renames, their old names and their new.
    renamed_choices: dict[int, dict[str, str]] = field(default_factory=dict)

    @property
    def user(self) -> User:
        return self.actor.user

    def record(
        self,
        kind: EventKind,
        item_id: int | None = None,
        *,
        role_id: int | None = None,
        user_id: int | None = None,
        open_resource_id: int | None = None,
        group_id: int | None = None,
        participant: ParticipantKey | None = None,
        until: datetime | None = None,
        old_until: datetime | None = None,
        **data: Any,
    ) -> None:
        """Whom it is about is given by id, or as `participant`."""
        who = participant.columns if participant else (user_id, open_resource_id, group_id)
        rule = self.rules[-1] if self.rules else ""
        details = json.dumps(data) if data else "{}"
        ends = as_stored(until), as_stored(old_until)
        self.events.append((kind.value, item_id, role_id, *who, *ends, rule, details))

    def note_losses(self, holders: Iterable[ParticipantKey]) -> None:
        """These have lost a role. For an invitee, in a group or not, it may have been their last."""
        ids = keys.ids_by_kind(holders)
        self.lost_roles.update(ids.get(ParticipantKind.USER, ()))
        if group_ids := ids.get(ParticipantKind.GROUP):
            invited = User.objects.filter(memberships__group_id__among=group_ids, accepted_at=None)
            self.lost_roles.update(invited.values_list("pk", flat=True))


@contextmanager
def changing(
    actor: Actor,
    action: Action,
    *,
    item_ids: Collection[int] = (),
    app_ids: Collection[int] = (),
    exclusive: bool = False,
) -> Iterator[OpenChange]:
    """Lock the apps and the items' trees. The body checks rights, which can no longer change under it."""
    if not all(0 < item_id <= limits.LARGEST_ID for item_id in item_ids):
        raise NotFound
    with writing():
        apps = lock_apps({*app_ids, *(_apps_of(item_ids) if item_ids else ())}, exclusive=exclusive)
        lock_trees(item_ids)
        if actor.submission and Change.objects.filter(submission=actor.submission).exists():
            raise AlreadySubmitted
        change = OpenChange(_as_of_now(actor), {pk: schema_of(app) for pk, app in apps.items()})
        change.item_id = next(iter(item_ids)) if len(item_ids) == 1 else None
        yield change
        if change.events:
            _close(change, action)


@contextmanager
def backdated(within: OpenChange, action: Action, at: datetime) -> Iterator[OpenChange]:
    """A record of what happened by itself at an earlier instant, written under another change's locks."""
    change = OpenChange(operator(), within.schemas, sends_mail=False)
    yield change
    _close(change, action, at)


@built_once
def _apps_of(item_ids: Collection[int]) -> QuerySet[WorkItem, int]:
    return WorkItem.with_trashed.filter(id__among=item_ids).values_list("app_id", flat=True).distinct()


@built_once
def _stored_user(user_id: int) -> QuerySet[User]:
    return User.objects.filter(pk=user_id)


def _as_of_now(actor: Actor) -> Actor:
    if actor.user.pk is None:
        return actor
    [user] = _stored_user(actor.user.pk)
    if not user.is_active:
        raise Forbidden("This account is deactivated.")
    return replace(actor, user=user)


def _close(change: OpenChange, action: Action, at: datetime | None = None) -> None:
    change.id = Change.objects.create(
        at=at or timezone.now(),
        actor_id=change.user.pk,
        via=change.actor.via,
        action=action,
        item_id=change.item_id,
        undoes_id=change.undoes_id,
        submission=change.actor.submission,
    ).pk
    insert_rows(Event, EVENT_COLUMNS, ((change.id, *event) for event in change.events))
    about = itemgetter(*(EVENT_COLUMNS[1:].index(column) for column in ("kind", "user_id", "group_id")))
    closing.close_settled(change.id, map(about, change.events), change.schemas.keys())
    if change.sends_mail:
        outbox.announce_roles(change.id, change.gained_roles - {change.user.pk})
        outbox.attach_note(change.id, change.note_for, change.note)
    notices.announce_restricted_move(change.id, change.warned_of_move - {change.user.pk})
    if change.readdressed:
        notices.announce_address_change(change.id, *change.readdressed)
    notices.announce_rule_leavers(change.apps_naming_leavers)
    outbox.kill_needless_links(change.lost_roles)
