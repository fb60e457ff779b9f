from tests.routes.entries import Route
from tests.routes.world import EVERYONE

# Only a directory token opens it, whoever is signed in.
ROUTES = [Route("scim", path="/scim/v2/Users", who=EVERYONE, get=401, post=401)]
