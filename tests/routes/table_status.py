from tests.routes.entries import Route
from tests.routes.world import ROOT

ROUTES = [
    Route("status", who=ROOT),
    Route("send_test_mail", who=ROOT, get=405, post=302),
]
