from tests.routes.entries import Route
from tests.routes.world import ROOT

ROUTES = [Route("erase_user", "{deactivated_id}", who=ROOT, post=302, data={"confirmed": "on"})]
