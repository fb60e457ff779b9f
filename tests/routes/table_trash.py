"""Trash and Handover."""

from participants import handover
from tests.factories import mention
from tests.routes.entries import DONE, Route
from tests.routes.world import OWNERS, ROOT, SIGNED_IN

HANDING = {"who": "{viewer}", "successor": "{outsider}"}
NAMED = {"trashed": OWNERS}


def confirmed(world, keys):
    root, leaving, successor = (world.users[who] for who in ("root", "viewer", "outsider"))
    planned = handover.plan_handover(root, handover.estate_of(root, leaving.email), mention(successor))
    return {"who": leaving.email, "successor": successor.email, "expect": planned.fingerprint}


ROUTES = [
    Route("trash", who=SIGNED_IN, shows="ancestor item", reveals=NAMED),
    Route("restore", "{trashed}", who=OWNERS, get=405, post=DONE, refused=404, reveals=NAMED),
    Route("restore", "{absent}", who=frozenset(), get=405, post=DONE, refused=404),
    Route("restore", "{hidden}", who=ROOT, get=405, post=409, refused=404),
    Route("handover", who=ROOT, post=DONE, query=HANDING, data=confirmed, shows="people item"),
    Route(
        "handover_suggestions",
        who=ROOT,
        query={"q": "hush"},
        post=200,
        data={"text": "hush; {outsider}"},
        shows="resource",
    ),
    Route(
        "handover_suggestions",
        who=ROOT,
        query={"q": "dora", "leaving": ""},
        post=200,
        data={"text": "dora; {outsider}"},
        shows="people",
    ),
]
