"""Groups through the API."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from participants.groups import actions
from tests.factories import UserFactory, by, give, make_group, make_items, mention
from tests.shibumi_roles.api.calling import APP, Caller, at

COUNTS = "{ changeId added removed skipped }"
GROUP = '{ group(name: "finance") { name isSynced members { totalCount nodes { username } } } }'
INHERITED = "nodes { user { name } level source { name } group { name } }"


def change(caller, field):
    return next(iter(caller.data(f"mutation {{ {field} }}").values()))


def test_a_group_is_made_staffed_given_a_role_renamed_deleted_and_restored(scene):
    root, manager, otto = Caller(scene.root), Caller(scene.collaborator), Caller(scene.outsider)
    made = 'createGroup(name: "Sales; EMEA", members: ["vera@example.com"], managers: ["carlos@example.com"])'
    assert manager.code(f"mutation {{ {made} {{ name }} }}") == "FORBIDDEN"
    assert change(root, made + " { managers { nodes { name } } }")["managers"]["nodes"] == [
        {"name": "Carlos Núñez"}
    ]
    given = (
        f'setRoles({APP}, item: {{{at(scene.project)}}}, username: "@\\"Sales; EMEA\\"", roles: ["viewer"])'
    )
    assert change(manager, given + COUNTS)["added"] == 1
    assert manager.read(scene.project, "participants { nodes { username name isGroup isOpenResource } }") == {
        "participants": {
            "nodes": [
                {
                    "username": '@"Sales; EMEA"',
                    "name": "Sales; EMEA",
                    "isGroup": True,
                    "isOpenResource": False,
                }
            ]
        }
    }
    assert change(root, 'renameGroup(name: "sales; emea", newName: "Finance") { name }') == {
        "name": "Finance"
    }

    swap = 'changeGroupMembers(name: "Finance", add: ["otto@example.com"], remove: ["vera@example.com"]'
    dry = change(manager, f"{swap}, dryRun: true) {COUNTS}")
    assert dry == {"changeId": None, "added": 1, "removed": 1, "skipped": 0}
    swapped = change(manager, f"{swap}) {COUNTS}")
    assert otto.data(GROUP)["group"]["members"] == {
        "totalCount": 1,
        "nodes": [{"username": "otto@example.com"}],
    }

    assert manager.code(f'mutation {{ deleteGroup(name: "Finance") {COUNTS} }}') == "FORBIDDEN"
    assert change(root, f'deleteGroup(name: "Finance") {COUNTS}')["removed"] == 1
    assert root.data(GROUP) == {"group": None}
    assert manager.code(f'mutation {{ restoreGroup(name: "Finance") {COUNTS} }}') == "NOT_FOUND"
    assert change(root, f'restoreGroup(name: "Finance") {COUNTS}')["added"] == 1
    assert otto.read(scene.milestone, "name") == {"name": "Go-live"}
    assert change(manager, f"undo(changeId: {swapped['changeId']}) {{ added removed }}") == {
        "added": 1,
        "removed": 1,
    }
    assert otto.data(GROUP) == {"group": None}
    managers = change(root, 'setGroupManagers(name: "Finance", managers: []) { managers { totalCount } }')
    assert managers == {"managers": {"totalCount": 0}}


def test_a_hidden_group_answers_as_an_absent_one_and_a_guest_sees_none(scene):
    give(make_group("Finance", scene.guest), "viewer", scene.project)
    assert Caller(scene.viewer).data(GROUP)["group"]["name"] == "Finance"
    assert Caller(scene.viewer).data("{ groups { nodes { name } } }")["groups"]["nodes"] == [
        {"name": "Finance"}
    ]
    for caller in map(Caller, (scene.guest, scene.outsider)):
        assert caller.data(GROUP) == {"group": None}
        assert caller.data("{ groups { totalCount } }") == {"groups": {"totalCount": 0}}
        for field in ("changeGroupMembers", "deleteGroup"):
            hidden, absent = (
                caller.ask(f'mutation {{ {field}(name: "{name}") {COUNTS} }}')
                for name in ("Finance", "Nothing")
            )
            assert hidden == absent
            assert hidden["errors"][0]["extensions"]["code"] == "NOT_FOUND"
    unknown = f'setRoles({APP}, item: {{{at(scene.project)}}}, username: "@Nothing", roles: ["viewer"])'
    assert Caller(scene.owner).code(f"mutation {{ {unknown} {COUNTS} }}") == "INVALID"


def test_members_are_paged(scene):
    users = UserFactory.create_batch(5)
    make_group("Finance", *users)
    query = """query($after: String) { group(name: "@Finance") {
        members(first: 3, after: $after) { nodes { username } pageInfo { hasNextPage endCursor } } } }"""
    first = Caller(scene.root).data(query)["group"]["members"]
    second = Caller(scene.root).data(query, after=first["pageInfo"]["endCursor"])["group"]["members"]
    assert [node["username"] for node in first["nodes"] + second["nodes"]] == [user.email for user in users]
    assert (first["pageInfo"]["hasNextPage"], second["pageInfo"]["hasNextPage"]) == (True, False)


def test_visible_to_names_the_group_unless_its_role_is_on_a_hidden_item_now_and_in_the_past(scene):
    near, far, direct = (UserFactory(name=name) for name in ("Near", "Far", "Direct"))
    finance = make_group("Finance", near, direct)
    give([finance, direct], "viewer", scene.project)
    give(make_group("Board", far), "sponsor", scene.program)
    caller = Caller(scene.viewer)

    def listed(arguments=""):
        nodes = caller.read(scene.project, f"visibleTo{arguments} {{ {INHERITED} }}")["visibleTo"]["nodes"]
        return {node.pop("user")["name"]: node for node in nodes}

    before, moment = listed(), timezone.now().isoformat()
    assert before["Near"] == {"level": "VIEW", "source": {"name": "Billing"}, "group": {"name": "Finance"}}
    assert before["Far"] == {"level": "ADMIN", "source": None, "group": None}
    assert (before["Vera Lind"]["group"], "Direct" in before) == (None, False)
    actions.change_members(finance.pk, remove=[mention(near)], actor=by(scene.root))
    assert "Near" not in listed()
    assert listed(f'(asOf: "{moment}")') == before


def test_a_group_that_is_named_in_the_past_but_hidden_now_shows_no_members(scene):
    finance = make_group("Finance", scene.outsider)
    give(finance, "viewer", scene.project)
    moment = timezone.now().isoformat()
    fields = f'visibleTo(asOf: "{moment}") {{ nodes {{ group {{ members {{ totalCount }} }} }} }}'

    def counts():
        nodes = Caller(scene.viewer).read(scene.project, fields)["visibleTo"]["nodes"]
        return [node["group"]["members"]["totalCount"] for node in nodes if node["group"]]

    assert counts() == [1]
    actions.delete(finance.pk, actor=by(scene.root))
    assert counts() == [0]


def test_a_groups_members_are_read_once_however_often_it_is_named(scene):
    give(make_group("Finance", *UserFactory.create_batch(3)), "viewer", scene.project)
    caller = Caller(scene.owner)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            caller.read(
                scene.project,
                "children { nodes { visibleTo { nodes { group { members { totalCount } } } } } }",
            )
        return len(captured)

    queries()
    few = queries()
    make_items(scene.project, "Milestone", ["A", "B", "C"])
    assert queries() == few
