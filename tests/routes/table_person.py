"""A person's page, and search while typing."""

from participants.models import User
from tests.routes.entries import Route
from tests.routes.world import APP_ADMINS, MANAGERS, MEMBERS, SIGNED_IN

# Their people pickers offer every active user.
ASSIGNERS = MANAGERS | APP_ADMINS | {"other_admin"}
IN_PICKERS = {"people": ["other_admin"]}


def invited(world, keys):
    return str(User.objects.get(email="ingeborg@example.com").pk)


ROUTES = [
    Route("my_roles", who=SIGNED_IN, shows="ancestor"),
    # Her one role is on the hidden ancestor.
    Route(
        "person", "{director_id}", who=MEMBERS | ASSIGNERS, refused=404, shows="ancestor", reveals=IN_PICKERS
    ),
    # She holds roles on readable items, on the hidden one and in the trash.
    Route("person", invited, who=MEMBERS, refused=404, shows="ancestor sibling item invited"),
    Route("person", "{guest_id}", who=MEMBERS | ASSIGNERS | {"guest"}, refused=404, reveals=IN_PICKERS),
    Route("person", "{outsider_id}", who=ASSIGNERS | {"outsider"}, refused=404, reveals=IN_PICKERS),
    Route("person", "{deactivated_id}", who=MEMBERS, refused=404, shows="people item"),
    Route("person", "{absent}", who=frozenset(), refused=404),
    Route("quick_search", who=SIGNED_IN, query={"q": "hush"}, shows="ancestor sibling"),
    Route("quick_search", who=SIGNED_IN, query={"q": "tech bill"}, shows="ancestor item"),
    Route("quick_search", who=SIGNED_IN, query={"q": "#{item}"}, absent=200, shows="item"),
    *(
        Route(name, who=SIGNED_IN, query={"q": text}, shows=kind, reveals=IN_PICKERS)
        for name in ("search", "quick_search")
        for text, kind in (("oliv", "people"), ("inge", "invited"))
    ),
]
