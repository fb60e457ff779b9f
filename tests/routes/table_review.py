"""The access review."""

from tests.routes.entries import Route
from tests.routes.table_sheets import workbook_text
from tests.routes.world import MANAGERS

ROUTES = [
    Route("review", "{item}", who=MANAGERS, shows="ancestor item people invited placeholder"),
    Route("review_export", "{item}", who=MANAGERS, shows="ancestor item people"),
    Route("review_export", "{item}", who=MANAGERS, query={"of": "roles"}, shows="item people placeholder"),
    Route(
        "review_export",
        "{readable}",
        who=MANAGERS,
        query={"format": "xlsx"},
        read=workbook_text,
        shows="item people placeholder",
    ),
]
