"""The Participant window, its dialogs and the people picker."""

from datetime import timedelta

from django.utils import timezone

from participants.models import OpenResource
from tests.factories import give
from tests.routes.entries import DONE, Route
from tests.routes.world import APP_ADMINS, MANAGERS, MEMBERS, OWNERS, READERS, ROOT
from workitems.models import WorkItem

VIEWER = {"who": "{viewer}"}
ADD = {"get": 405, "post": DONE}


def own_role(world, keys):
    """An enterprise admin and a group's member read the item with no role of their own to give up."""
    give([world.users["root"], world.users["teammate"]], "viewer", WorkItem.objects.get(pk=keys["readable"]))
    return {}


def ended_role(world, keys):
    give(
        "Auditor",
        "viewer",
        WorkItem.objects.get(pk=keys["readable"]),
        until=timezone.now() - timedelta(days=1),
    )
    return {"participant": f"open-resource:{OpenResource.objects.get(name='Auditor').pk}", "role": "viewer"}


ROUTES = [
    Route("renew_role", "{item}", who=MANAGERS, data=ended_role, **ADD),
    Route("participants", "{item}", who=MEMBERS, shows="people invited placeholder ancestor"),
    Route("add_participants", "{item}", who=MANAGERS, data={"who": "{outsider}", "roles": "viewer"}, **ADD),
    *(
        Route("add_participants", "{readable}", who=who, data={"who": "{outsider}", "roles": role}, **ADD)
        for role, who in (("owner", OWNERS), ("Finance__r", ROOT))
    ),
    Route("resend_invitation", "{item}", who=MANAGERS, data={"who": "ingeborg@example.com"}, **ADD),
    Route("manage_roles", "{item}", who=MANAGERS, post=DONE, query=VIEWER, data={"roles": "collaborator"}),
    Route("remove_from_branch", "{item}", who=MANAGERS, post=200, query={"participant": "user:{viewer_id}"}),
    Route("leave", "{item}", who=READERS, post=DONE, data=own_role),
    Route(
        "rename_open_resource",
        "{item}",
        who=MANAGERS,
        post=DONE,
        query={"who": "[Test lead]"},
        data={"name": "Tester"},
        shows="placeholder sibling",
    ),
    Route("remove_all", "{item}", who=MANAGERS, post=DONE, query=VIEWER),
    Route("hand_on", "{item}", who=MANAGERS, post=DONE, query=VIEWER, data={"successor": "{outsider}"}),
    Route(
        "hand_on",
        "{readable}",
        who=MANAGERS,
        post=DONE,
        query={"who": "[Test lead]"},
        data={"successor": "{outsider}"},
    ),
    Route(
        "suggestions",
        "{item}",
        who=MANAGERS,
        query={"q": "hush"},
        post=200,
        data={"text": "hush; {outsider}"},
        shows="resource",
    ),
    Route(
        "suggestions",
        "{readable}",
        who=MANAGERS,
        query={"q": "oliv", "new": ""},
        post=200,
        data={"text": "oliv; {outsider}"},
        shows="people",
    ),
    Route(
        "top_level_suggestions",
        "{app}",
        who=APP_ADMINS,
        refused=404,
        query={"q": "hush"},
        post=200,
        data={"text": "hush; {outsider}"},
        shows="resource",
    ),
]
