"""What one form or bulk action does to people, made of the changes in `participants`: all or nothing."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.contrib.auth.hashers import make_password
from django.db import IntegrityError

from participants import invitations, outbox, people, standing, withdrawn
from participants.actors import Actor
from participants.changes import changing
from participants.mentions import clean_address
from participants.models import Action, EventKind, User
from workitems.errors import Conflict
from workitems.locks import writing
from workitems.models import App, WorkItem


class LockOut(Conflict):
    def __init__(self) -> None:
        super().__init__(
            "You are the last enterprise admin. Without one, nobody can manage users until another is "
            "made on the server's command line. Appoint another first, or confirm it on your own page."
        )


@dataclass(frozen=True)
class Edit:
    """None leaves a thing as it is."""

    email: str | None = None
    name: str | None = None
    is_active: bool | None = None
    is_guest: bool | None = None
    is_superuser: bool | None = None
    apps: Collection[App] | None = None


def add(edit: Edit, *, actor: Actor) -> User:
    """Someone who administers nothing has nothing to open yet, and is invited with their first role."""
    email = clean_address(edit.email or "")
    with writing():
        with changing(actor, Action.STANDING) as change:
            standing.require_enterprise_admin(change.user)
            name = standing.clean_user_name(edit.name or "")
            user = User(email=email, name=name, password=make_password(None), invited_by_id=change.user.pk)
            people.require_assignable(people.Participant.of_user(user))
            user.added_by_admin = True
            withdrawn.free_address(change, email)
            try:
                user.save()
            except IntegrityError:
                raise Conflict(f"{email} belongs to another user.") from None
            change.record(EventKind.STANDING, user_id=user.pk, field="email", old="", new=email)
        _apply(user, edit, actor)
        user.refresh_from_db()
    return user


def apply(users: Collection[User], edit: Edit, *, actor: Actor, may_lock_out: bool = False) -> list[WorkItem]:
    """Returns the top-level items that it leaves without an admin."""
    with _keeping_an_enterprise_admin(may_lock_out):
        # Actors come last, because they may be giving up the right to do this.
        ordered = sorted(users, key=lambda user: (user.pk == actor.user.pk, user.pk))
        return [item for user in ordered for item in _apply(user, edit, actor)]


def invite(users: Collection[User], *, actor: Actor) -> None:
    with writing():
        for user_id in sorted(user.pk for user in users):
            invitations.invite(user_id, actor=actor)


def _apply(user: User, edit: Edit, actor: Actor) -> list[WorkItem]:
    if edit.email is not None:
        invitations.change_address(user.pk, edit.email, actor=actor)
    if edit.name is not None:
        _rename(user.pk, edit.name, actor)
    if edit.apps is not None:
        if edit.is_guest is False:
            standing.set_standing(user.pk, is_guest=False, actor=actor)
        for app in set(edit.apps) ^ set(App.objects.filter(admin_grants__user=user)):
            standing.set_app_admin(app, user, app in edit.apps, actor=actor)
    orphans = standing.set_standing(
        user.pk, is_active=edit.is_active, is_guest=edit.is_guest, is_superuser=edit.is_superuser, actor=actor
    )
    uninvited = User.objects.filter(outbox.has_reason_to_join(), accepted_at=None, invited_at=None)
    if (edit.apps or edit.is_superuser) and uninvited.filter(pk=user.pk).exists():
        invitations.invite(user.pk, actor=actor)
    return orphans


def _rename(user_id: int, name: str, actor: Actor) -> None:
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        user = User.objects.select_for_update(no_key=True).get(pk=user_id)
        if (name := standing.clean_user_name(name)) != user.name:
            change.record(EventKind.STANDING, user_id=user.pk, field="name", old=user.name, new=name)
            user.name = name
            user.save(update_fields=["name"])


@contextmanager
def _keeping_an_enterprise_admin(may_lock_out: bool) -> Iterator[None]:
    admins = User.objects.filter(is_superuser=True, is_active=True, accepted_at__isnull=False)
    with writing():
        # Two who step down at the same moment would each count on the other.
        list(admins.select_for_update(no_key=True).order_by("pk").values_list("pk"))
        yield
        if not may_lock_out and not admins.exists():
            raise LockOut
