"""Who may use a password, in an installation that may require single sign-on."""

from django.conf import settings

from participants.models import User
from workitems.errors import Forbidden


def are_open_to(user: User) -> bool:
    """Guests are not in the directory, and the named admins need a way in while the provider is down."""
    is_named_admin = user.is_superuser and user.email in settings.PASSWORD_ADMINS
    return not settings.REQUIRE_SSO or user.is_guest or is_named_admin


def require_open_to(user: User) -> None:
    if not are_open_to(user):
        raise Forbidden("This account must use single sign-on, so it takes no password.")
