from tests.routes.entries import Route
from tests.routes.world import APP_ADMINS, ROOT

ROUTES = [
    Route("starters", who=ROOT, post=302, data={"starter": "raci"}),
    Route("first_steps", "{app}", who=APP_ADMINS, refused=404),
]
