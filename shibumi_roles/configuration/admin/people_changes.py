"""What one form or bulk action does to people, made of the changes in `participants`: all or nothing."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from participants import invitations, outbox, standing, user_details
from participants.actors import Actor
from participants.models import User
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
    """What to change about a user. None leaves a field as it is."""

    email: str | None = None
    name: str | None = None
    is_active: bool | None = None
    is_guest: bool | None = None
    is_superuser: bool | None = None
    apps: Collection[App] | None = None


def add(edit: Edit, *, actor: Actor) -> User:
    """Add a user. Unless they are made an admin, they are invited only with their first role."""
    with writing():
        user = user_details.add_user(edit.email or "", name=edit.name or "", actor=actor)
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
        user_details.rename(user.pk, edit.name, actor=actor)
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


@contextmanager
def _keeping_an_enterprise_admin(may_lock_out: bool) -> Iterator[None]:
    admins = User.objects.filter(is_superuser=True, is_active=True, accepted_at__isnull=False)
    with writing():
        # Two who step down at the same moment would each count on the other.
        list(admins.select_for_update(no_key=True).order_by("pk").values_list("pk"))
        yield
        if not may_lock_out and not admins.exists():
            raise LockOut
