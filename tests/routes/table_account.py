"""A user's own account. No one in the walk has an authenticator, or has signed in within the last minutes."""

from tests.routes.entries import DONE, Route
from tests.routes.world import EVERYONE, SIGNED_IN

ROUTES = [
    Route("account", who=SIGNED_IN, post=DONE, data={"name": "Anyone", "time_zone": "UTC"}),
    Route("account_change_password", who=SIGNED_IN, post=200),
    Route("account_reauthenticate", who=SIGNED_IN, post=200),
    Route("single_sign_on", who=EVERYONE, get=405, post=404),
    Route("openid_connect_callback", who=EVERYONE, get=404),
    Route("mfa_authenticate", who=EVERYONE, get=302, post=302),
    Route("mfa_reauthenticate", who=SIGNED_IN, get=302, post=302),
    Route("mfa_activate_totp", who=SIGNED_IN, get=302, post=302),
    Route("mfa_deactivate_totp", who=SIGNED_IN, get=404, post=404),
    Route("mfa_view_recovery_codes", who=SIGNED_IN, get=404),
    Route("mfa_generate_recovery_codes", who=SIGNED_IN, get=302, post=302),
    Route("mfa_download_recovery_codes", who=SIGNED_IN, get=404, post=404),
]
