"""Who may use a password, in an installation that may require single sign-on."""

from django.conf import settings

from participants.models import User
from workitems.errors import Forbidden


def are_open_to(user: User) -> bool:
    """Guests are not in the directory, and the named admins need a way in while the provider is down."""
    is_named_admin = user.is_superuser and user.email in settings.PASSWORD_ADMINS
    return not settings.REQUIRE_SSO or user.is_guest or is_named_admin


def may_be_chosen_by_mail(user: User) -> bool:
    """Whether an invitation or a reset link lets them choose one.

    The directory can change the address of those whom it keeps, so their mailbox proves too little where a
    provider can vouch for them instead. It cannot change a guest's address, or an enterprise admin's.
    """
    needs_provider = (
        settings.SSO_BUTTONS and not has_shielded_address(user) and hasattr(user, "directory_entry")
    )
    return are_open_to(user) and not needs_provider


def has_shielded_address(user: User) -> bool:
    """They may always need their mailbox to get in, so only an enterprise admin changes their address."""
    return user.is_superuser or user.is_guest


def require_open_to(user: User, *, by_mail: bool = False) -> None:
    if not (may_be_chosen_by_mail if by_mail else are_open_to)(user):
        raise Forbidden("This account must use single sign-on, so it takes no password.")
