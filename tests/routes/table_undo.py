"""Why and Undo."""

from participants import actions
from participants.actors import operator
from shibumi_roles.lifecycle import moving
from tests.factories import mention
from tests.routes.entries import DONE, Route
from tests.routes.world import MANAGERS, MEMBERS, ROOT


def role_change(on):
    def make(world, keys):
        return str(actions.add(keys[on], [mention("Stand-in")], ["viewer"], actor=operator()).change_id)

    return make


def move_in_from_hidden(world, keys):
    moving.move(keys["child"], keys["hidden"], actor=operator())
    return str(moving.move(keys["child"], keys["readable"], actor=operator()))


ROUTES = [
    Route("why", "{item}", who=MEMBERS, query={"who": "castellane@example.com"}, shows="people ancestor"),
    Route("why", "{readable}", who=MANAGERS, query={"who": "{outsider}"}),
    Route("undo", role_change("child"), who=MANAGERS, post=DONE, refused=404, but={"viewer": 403}),
    Route("undo", role_change("hidden"), who=ROOT, post=DONE, refused=404, shows="sibling"),
    Route(
        "undo", move_in_from_hidden, who=ROOT, post=DONE, refused=404, but=dict.fromkeys(MEMBERS - ROOT, 403)
    ),
]
