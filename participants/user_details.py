"""Adding a user and renaming one, as an enterprise admin or the directory does."""

from django.db import IntegrityError

from participants import people, standing, withdrawn
from participants.actors import Actor
from participants.changes import changing
from participants.mentions import clean_address
from participants.models import Action, EventKind, User
from workitems.errors import Conflict


def add_user(email: str, *, actor: Actor, name: str = "") -> User:
    """A user who has yet to sign up, added ahead of their first role. It sends nothing."""
    email = clean_address(email)
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        user = User(
            email=email,
            name=standing.clean_user_name(name),
            invited_by_id=change.user.pk,
            added_by_admin=True,
        )
        user.set_unusable_password()
        people.require_assignable(people.Participant.of_user(user))
        withdrawn.free_address(change, email)
        try:
            user.save()
        except IntegrityError:
            raise Conflict(f"{email} belongs to another user.") from None
        change.record(EventKind.STANDING, user_id=user.pk, field="email", old="", new=email)
    return user


def rename(user_id: int, name: str, *, actor: Actor) -> None:
    with changing(actor, Action.STANDING) as change:
        standing.require_enterprise_admin(change.user)
        user = standing.locked(user_id)
        if (name := standing.clean_user_name(name)) != user.name:
            standing.require_not_erased(user)
            change.record(EventKind.STANDING, user_id=user.pk, field="name", old=user.name, new=name)
            user.name = name
            user.save(update_fields=["name"])
