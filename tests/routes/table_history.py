"""History and "as of"."""

from tests.routes.entries import Route
from tests.routes.world import APP_ADMINS, MEMBERS, OWNERS, ROOT

# The parent's entry names a deleted item to those who could restore it.
RESTORERS = {"trashed": OWNERS}

ROUTES = [
    Route("history", "{item}", who=MEMBERS, shows="people placeholder", reveals=RESTORERS),
    Route("history", "{readable}", who=MEMBERS, query={"below": "on"}, shows="invited", reveals=RESTORERS),
    Route("history", "{readable}", who=MEMBERS, query={"below": "on", "person": "hush"}),
    Route("all_history", who=ROOT, shows="sibling resource", reveals=RESTORERS),
    Route("app_history", "{app}", who=APP_ADMINS, refused=404),
    Route("as_of", "{item}", who=MEMBERS, shows="people ancestor placeholder group"),
    Route("as_of", "{ancestor}", who=ROOT, refused=404, shows="hidden_group"),
]
