"""A user's standing: whether they exist, are active, are a guest, or administer something."""

from allauth.account.models import EmailAddress
from django.contrib.auth.models import Permission
from django.db.models import QuerySet
from django.utils import timezone

from participants import last_admin, named_in_rules
from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.mentions import LONGEST_NAME, clean_address
from participants.models import Action, Assignment, EventKind, InvitationLink, User
from workitems.built_once import built_once
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.models import App, AppGrant, WorkItem
from workitems.text import one_line


def create_user(
    email: str,
    *,
    actor: Actor,
    name: str = "",
    password: str | None = None,
    is_superuser: bool = False,
    is_guest: bool = False,
) -> User:
    """A signed-up, active user. Someone who was only invited keeps their roles. It sends nothing."""
    email = clean_address(email)
    with changing(actor, Action.STANDING) as change:
        require_enterprise_admin(change.user)
        user = User.objects.select_for_update().filter(email=email).first() or User(email=email)
        if user.accepted_at:
            raise Conflict(f"{email} has an account already.")
        user.name = clean_user_name(name) or user.name
        user.set_password(password)
        sign_up(change, user)
        write_standing(change, user, is_active=True, is_guest=is_guest, is_superuser=is_superuser)
    return user


def sign_up(change: OpenChange, user: User) -> None:
    """Save the user as signed up. The caller knows that the address is theirs."""
    user.accepted_at, user.undelivered = timezone.now(), False
    user.save()
    EmailAddress.objects.update_or_create(
        user=user, email=user.email, defaults={"verified": True, "primary": True}
    )
    InvitationLink.objects.filter(user=user).delete()
    change.record(EventKind.STANDING, user_id=user.pk, field="signed_up", old=False, new=True)


def set_standing(
    user_id: int,
    *,
    actor: Actor,
    is_active: bool | None = None,
    is_guest: bool | None = None,
    is_superuser: bool | None = None,
) -> list[WorkItem]:
    """Never blocked by the last-admin rule. Returns the top-level items that it leaves without an admin."""
    with changing(actor, Action.STANDING) as change:
        require_enterprise_admin(change.user)
        user, led = locked(user_id), _items_led_by(user_id)
        write_standing(change, user, is_active=is_active, is_guest=is_guest, is_superuser=is_superuser)
        return list(last_admin.without_admin(led).filter(deletion=None)) if led else []


def write_standing(change: OpenChange, user: User, **flags: bool | None) -> None:
    changed = {flag: new for flag, new in flags.items() if new is not None and new != getattr(user, flag)}
    if changed:
        require_not_erased(user)
    for flag, new in changed.items():
        setattr(user, flag, new)
        change.record(EventKind.STANDING, user_id=user.pk, field=flag, old=not new, new=new)
    if changed.get("is_active") is False:
        user.deactivations += 1  # Ends every session, and reactivating brings none back.
    if user.is_guest and (user.is_superuser or AppGrant.objects.filter(user=user).exists()):
        raise Invalid("A guest sees no other people, so cannot be an enterprise admin or an app admin.")
    user.save(update_fields=[*changed, "deactivations"] if changed else [])
    change.lost_roles.add(user.pk)
    if changed.get("is_active") is False:
        change.apps_naming_leavers |= {rule.template.app_id for rule in named_in_rules.rules_naming(user)}


def set_app_admin(app: App, user: User, is_admin: bool = True, *, actor: Actor) -> None:
    with changing(actor, Action.STANDING, app_ids=[app.pk]) as change:
        require_enterprise_admin(change.user)
        grant = AppGrant.objects.filter(user=user, content_object=app)
        if grant.exists() == is_admin:
            return
        if not is_admin:
            grant.delete()
            change.lost_roles.add(user.pk)
        elif User.objects.filter(pk=user.pk, is_guest=True).exists():
            raise Invalid("A guest sees no other people, so cannot be an app admin.")
        else:
            permission = Permission.objects.get(content_type__app_label="workitems", codename="configure_app")
            AppGrant.objects.bulk_create([AppGrant(user=user, content_object=app, permission=permission)])
        change.record(EventKind.APP_ADMIN, user_id=user.pk, app=app.pk, new=is_admin)


def locked(user_id: int) -> User:
    """The user as they are now, and will stay until the transaction ends."""
    if not (found := _lock(user_id)):
        raise NotFound("This user does not exist.")
    return found[0]


def require_enterprise_admin(user: User) -> None:
    if not (user.is_active and user.is_superuser):
        raise Forbidden("Only an enterprise admin can do this.")


def require_not_erased(user: User) -> None:
    if user.is_erased:
        raise Conflict(f"{user} was erased, and cannot be changed. If they come back, add them anew.")


def clean_user_name(text: str) -> str:
    if len(name := one_line(text)) > LONGEST_NAME:
        raise Invalid(f"A name takes at most {LONGEST_NAME} characters.")
    return name


@built_once
def _lock(user_id: int) -> QuerySet[User]:
    return User.objects.select_for_update(no_key=True).filter(pk=user_id)


@built_once
def _items_led_by(user_id: int) -> QuerySet[Assignment, int]:
    return last_admin.counted_admins().filter(user=user_id).values_list("item_id", flat=True)
