"""The routes that need no sign-in."""

from tests.factories import PASSWORD
from tests.routes.entries import Route
from tests.routes.world import EVERYONE, SIGNED_IN

NEW_PASSWORD = "purple walrus lantern"

ROUTES = [
    Route("healthz", who=EVERYONE),
    Route(
        "account_login",
        who=EVERYONE,
        post=302,
        data={"login": "{outsider}", "password": PASSWORD},
        but=dict.fromkeys(SIGNED_IN, 302),
    ),
    Route("account_logout", who=SIGNED_IN, post=302, signed_out=302),
    Route("account_reset_password", who=EVERYONE, post=302, data={"email": "{viewer}"}),
    Route("account_reset_password_done", who=EVERYONE),
    Route("account_reset_password_from_key", path="{reset}", who=EVERYONE, get=302, post=302),
    Route(
        "account_reset_password_from_key",
        "1 guessed",
        who=EVERYONE,
        post=200,
        data={"password1": NEW_PASSWORD, "password2": NEW_PASSWORD},
    ),
    # Whoever holds the link is the person invited, and sees that address.
    Route(
        "invitation",
        path="{invitation}",
        who=EVERYONE,
        post=302,
        data={"name": "Ingeborg Dahl", "password": NEW_PASSWORD},
        reveals={"invited": EVERYONE},
    ),
    Route("invitation", "guessed", who=EVERYONE, get=404, post=404),
]
