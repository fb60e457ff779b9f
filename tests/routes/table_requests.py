"""Asking for access, and deciding."""

from participants.models import AccessRequest
from participants.requests import asking
from tests.factories import by
from tests.routes.entries import DONE, Route
from tests.routes.world import MANAGERS, MEMBERS, OWNERS, READERS, SIGNED_IN

ANYONE_POSTS = {(person, "POST"): DONE for person in SIGNED_IN}
# The routes ignore this. It makes the walk try a request on each kind of item.
EACH_ITEM = {"item": "{item}"}


def a_request(world, keys):
    asker = world.users["outsider"]
    asking.ask(keys["item"], actor=by(asker), message="I join on Monday")
    return str(AccessRequest.objects.get(user=asker).pk)


def requests_everywhere(world, keys):
    for key in ("readable", "ancestor", "hidden", "trashed"):
        asking.ask(keys[key], actor=by(world.users["outsider"]))
    return {}


ROUTES = [
    Route("ask_for_access", "{item}", who=READERS, post=DONE, but=ANYONE_POSTS, data={"message": "Please"}),
    Route(
        "ask_for_access",
        "{readable}",
        who=READERS,
        post=DONE,
        but=ANYONE_POSTS | {(person, "POST"): 422 for person in OWNERS},
        data={"wish": "level-admin"},
    ),
    Route("withdraw_request", "{item}", who=SIGNED_IN, get=405, post=DONE, absent=DONE),
    Route(
        "access_request",
        a_request,
        who=MANAGERS,
        post=DONE,
        query=EACH_ITEM,
        data={"roles": "viewer", "until": ""},
        shows="item people",
    ),
    Route("decline_request", a_request, who=MANAGERS, post=DONE, query=EACH_ITEM, shows="item people"),
    Route("access_request", "{absent}", who=frozenset(), post=DONE, refused=404),
    Route("home", who=SIGNED_IN, query=requests_everywhere, shows="ancestor sibling item people"),
    Route("participants", "{readable}", who=MEMBERS, query=requests_everywhere),
]
