from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.ends.instants import end_of, in_days, last_day, zone_of
from participants.models import Assignment, User
from tests.factories import UserFactory, give
from tests.participants.requests.steps import ask
from tests.shibumi_roles.api.calling import Caller

ASK = 'mutation($id: ID!) { requestAccess(id: $id, message: "<b>Hi</b>") }'
WITHDRAW = "mutation($id: ID!) { withdrawAccessRequest(id: $id) }"
DECIDE = """mutation($id: ID!, $roles: [String!]!, $until: String) {
    decideAccessRequest(id: $id, roles: $roles, until: $until) { added changeId } }"""
LIST = """query($first: Int, $after: String) { accessRequests(first: $first, after: $after) {
    totalCount pageInfo { hasNextPage endCursor }
    nodes { id message level role { name } user { username } item { name access { level } } } } }"""


def test_asking_and_withdrawing_answer_alike_for_hidden_and_absent_items(scene):
    asker = Caller(scene.outsider)
    for item_id in (scene.project.pk, 10**9, 10**30):
        replies = [asker.data(query, id=str(item_id)) for query in (ASK, ASK, WITHDRAW, WITHDRAW)]
        assert [value for reply in replies for value in reply.values()] == [True, True, True, False]
    assert Caller(scene.outsider, read_only=True).code(ASK, id=scene.project.pk) == "FORBIDDEN"


def test_an_approver_lists_and_decides_with_a_last_day_in_their_own_time_zone(scene):
    User.objects.filter(pk=scene.collaborator.pk).update(time_zone="Asia/Tokyo")
    scene.collaborator.refresh_from_db()
    manager, asker, day = Caller(scene.collaborator), Caller(scene.outsider), last_day(in_days(9))
    asker.data(ASK, id=scene.project.pk)
    [node] = manager.data(LIST)["accessRequests"]["nodes"]
    assert node == {
        "id": node["id"],
        "message": "<b>Hi</b>",
        "level": "VIEW",
        "role": None,
        "user": {"username": "otto@example.com"},
        "item": {"name": "Billing", "access": {"level": "EDIT"}},
    }
    assert asker.data(LIST)["accessRequests"]["totalCount"] == 0
    assert asker.code(DECIDE, id=node["id"], roles=["viewer"]) == "NOT_FOUND"
    assert manager.code(DECIDE, id=node["id"], roles=["owner"]) == "FORBIDDEN"
    assert manager.code(DECIDE, id=node["id"], roles=["viewer"], until="soon") == "INVALID"
    assert manager.data(DECIDE, id=node["id"], roles=["viewer"], until=str(day))["decideAccessRequest"][
        "added"
    ]
    assert Assignment.objects.get(user=scene.outsider).until == end_of(day, zone_of(scene.collaborator))
    assert manager.code(DECIDE, id=node["id"], roles=[]) == "CONFLICT"

    for roles, until in (([], end_of(day, zone_of(scene.collaborator))), (["viewer"], None)):
        asker.data(ASK, id=scene.project.pk)
        [node] = manager.data(LIST)["accessRequests"]["nodes"]
        assert (node["level"], node["role"]) == (None, {"name": "Viewer"})
        assert manager.data(DECIDE, id=node["id"], roles=roles, until=None)["decideAccessRequest"]["changeId"]
        assert Assignment.objects.get(user=scene.outsider).until == until


def test_requests_come_in_pages_that_cost_the_same_however_long(scene):
    give(scene.collaborator, "owner", scene.sibling)
    items = [scene.project, scene.milestone, scene.sibling, scene.workstream]
    ids, manager = [str(ask(UserFactory(), item)) for item in items], Caller(scene.collaborator)
    manager.data(LIST)
    with CaptureQueriesContext(connection) as short:
        first = manager.data(LIST, first=1)["accessRequests"]
    queries = len(short)
    with CaptureQueriesContext(connection) as long:
        rest = manager.data(LIST, after=first["pageInfo"]["endCursor"])["accessRequests"]
    assert [node["id"] for page in (first, rest) for node in page["nodes"]] == ids
    assert (first["pageInfo"]["hasNextPage"], rest["pageInfo"]["hasNextPage"]) == (True, False)
    assert len(long) == queries
