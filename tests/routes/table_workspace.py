"""Home, search, the item page, its forms and its menu."""

from tests.routes.entries import DONE, Route
from tests.routes.world import APP_ADMINS, EDITORS, MANAGERS, OWNERS, READERS, ROOT, SIGNED_IN

CREATORS = EDITORS | {"app_admin", "other_admin"}
SECTION = (302, 200)
NEW = {"name": "Platform", "Status__c": "Red"}
GRID = {"row": ["{child}", "new0"], "{child}-Status__c": "Red", "new0-name": "Platform"}
FINANCE = {"who": ROOT, "refused": 404}
BY_TERMS = {"{list}.sort": "Terms__c", "{list}.Terms__c": "hush", "{list}.saved": "Agreed"}

ROUTES = [
    Route("home", who=SIGNED_IN, shows="ancestor resource"),
    Route("search", who=SIGNED_IN, query={"q": "hush"}, shows="ancestor sibling"),
    Route("search", who=SIGNED_IN, query={"q": "bill"}, shows="ancestor item"),
    Route("search", who=SIGNED_IN, query={"q": "#{item}"}, absent=200, shows="item"),
    Route("item", "{item}", who=READERS, shows="ancestor tab attribute value people placeholder"),
    Route("item", "{dashboard}", who=READERS),
    Route("item_head", "{item}", who=READERS, shows="ancestor tab"),
    Route(
        "sidebar_tree",
        who=SIGNED_IN,
        query={"current": "{item}", "open": "{ancestor}x1.{item}x1.{hidden}x1"},
        absent=200,
        shows="ancestor item",
    ),
    Route("branch", "{item}", who=READERS, shows="item"),
    Route("tab", "{item} {plan_tab}", who=READERS, shows="attribute value people"),
    Route("tab", "{readable} {hushtab_tab}", **FINANCE, shows="attribute value"),
    Route("section", "{item} {list}", who=READERS, get=SECTION, shows="value people"),
    Route("section", "{readable} {list}", who=READERS, get=SECTION, query=BY_TERMS, shows="value"),
    Route("section", "{readable} {money}", **FINANCE, get=SECTION, shows="value"),
    *(
        Route("section", f"{{readable}} {{{key}}}", who=READERS, get=SECTION)
        for key in ("form", "proposal", "view", "table", "sheets", "count", "chart")
    ),
    Route("figure_items", "{readable} {count}", **FINANCE),
    Route("figure_items", "{readable} {chart}", **FINANCE, query={"bar": "="}),
    Route("edit_section", "{item} {form}", who=EDITORS, post=DONE, data={"{form}-Status__c": "Red"}),
    Route(
        "edit_section",
        "{readable} {money}",
        **FINANCE,
        but={"viewer": 403},
        post=DONE,
        data={"{money}-Terms__c": "Net 30"},
        shows="value",
    ),
    Route("edit_field", "{item} Status__c", who=EDITORS, post=DONE, data={"{item}-Status__c": "Red"}),
    Route(
        "edit_field",
        "{readable} Terms__c",
        **FINANCE,
        but={"viewer": 403},
        post=DONE,
        data={"{readable}-Terms__c": "Net 30"},
        shows="value",
    ),
    Route(
        "edit_field",
        "{readable} viewer",
        who=MANAGERS,
        post=DONE,
        data={"{readable}-viewer": "{outsider}"},
        shows="people",
    ),
    Route("rename", "{item}", who=EDITORS, post=DONE, data={"name": "Platform"}),
    Route("add_item", "{item} {list}", who=EDITORS, post=DONE, data=NEW, shows="attribute"),
    Route("add_item", "{readable} {proposal}", who=EDITORS, post=DONE, data={"{proposal}-name": "Platform"}),
    Route("bulk_edit", "{item} {list}", who=EDITORS, post=DONE, data=GRID, shows="value people"),
    Route("create", who=CREATORS, query={"type": "{workstream_type}", "near": "{hidden}"}, shows="sibling"),
    Route(
        "create_item",
        who=EDITORS,
        post=DONE,
        query={"type": "{workstream_type}", "under": "{item}"},
        data=NEW,
    ),
    Route(
        "create_item", who=APP_ADMINS, post=DONE, query={"type": "{program_type}", "under": "top"}, data=NEW
    ),
    Route("copy", "{item}", who=EDITORS, post=DONE, data={"under": "{child}"}, shows="sibling"),
    Route("move", "{item}", who=OWNERS, post=DONE, data={"under": "{elsewhere}"}, shows="sibling"),
    # The preview of who gains and loses access, then the same with each item as the destination.
    Route(
        "move",
        "{readable}",
        who=OWNERS,
        post=DONE,
        query={"under": "{elsewhere}"},
        data={"under": "{elsewhere}"},
        shows="people",
    ),
    Route(
        "move",
        "{dashboard}",
        who=OWNERS,
        post=DONE,
        query={"under": "{item}"},
        data={"under": "{item}"},
        but={"viewer": 403, "guest": 403, "manager": 403, "teammate": 403},
    ),
    Route("delete", "{item}", who=OWNERS, post=DONE),
]
