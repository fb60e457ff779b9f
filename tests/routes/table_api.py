from shibumi_roles.api import tokens
from shibumi_roles.api.models import Token
from tests.routes.entries import DONE, Route
from tests.routes.world import SIGNED_IN, SIGNED_OUT

EVERY_PATH = """query($id: ID!) { app(apiName: "Portfolio__app") {
  workItem(type: "Workstream", id: $id) {
    ...Item parent { ...Item } ancestors { name } descendants { nodes { name } }
  }
  search { nodes { name } }
} }
fragment Item on WorkItem {
  id name url attribute(apiName: "Terms__c") children { nodes { name } }
  participants { nodes { username name } } visibleTo { nodes { user { name } source { id name } } }
}"""


def own_token(world, keys):
    user = next((one for one in world.users.values() if one.email == keys["me"]), world.users["root"])
    tokens.create(user, "Sync")
    return str(Token.objects.get().pk)


ROUTES = [
    Route(
        "graphql",
        who=SIGNED_IN,
        post=200,
        absent=200,
        refused=200,
        signed_out=302,
        but={(person, "POST"): 401 for person in SIGNED_OUT},
        data={"query": EVERY_PATH.replace("{", "{{").replace("}", "}}"), "variables": {"id": "{item}"}},
        as_json=True,
    ),
    Route("tokens", who=SIGNED_IN, post=200, data={"name": ""}),
    Route("revoke_token", own_token, who=SIGNED_IN, get=405, post=DONE),
]
