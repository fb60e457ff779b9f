"""What someone is told, at both addresses, when theirs is changed."""

from django.conf import settings
from django.urls import reverse

from participants.mail.warnings import WarningText
from participants.models import Event, EventKind, Message


def of_address_change(message: Message) -> WarningText:
    """The mail that tells someone that their address was changed.

    It goes out even if the address has changed again, so that no change can be covered up.
    """
    changed = Event.objects.get(
        change=message.change_id, user=message.user_id, kind=EventKind.STANDING, data__field="email"
    )
    old, new = changed.data["old"], changed.data["new"]
    return WarningText(
        "Your address in Shibumi Roles was changed",
        f"An enterprise admin changed the address of your account from {old} to {new}. "
        "Sign in with the new address from now on. Your password and your roles are as they were. "
        "If you did not expect this, tell your admin at once.",
        "Sign in",
        settings.SITE_URL + reverse("account_login"),
    )
