from django.utils import timezone

from shibumi_roles.lifecycle import moving
from tests.factories import by, roles_on
from tests.shibumi_roles.api.calling import APP, Caller, at, in_app

UNDO = "mutation($id: ID!) { undo(changeId: $id) { added removed } }"
PEOPLE = """
    participants(asOf: "%(at)s") { nodes { username roles { name } } }
    visibleTo(asOf: "%(at)s", first: 2) { totalCount nodes { user { name } level source { name } } }
"""


def add_tester(caller, item):
    arguments = f'{APP}, item: {{{at(item)}}}, username: "Tester", roles: ["viewer"]'
    return caller.data(f"mutation {{ setRoles({arguments}) {{ changeId }} }}")["setRoles"]["changeId"]


def test_the_last_change_is_undone_by_a_manager_and_by_no_one_else(scene):
    owner = Caller(scene.owner)
    change_id = add_tester(owner, scene.project)
    assert owner.read(scene.project, "lastChangeId") == {"lastChangeId": change_id}
    assert Caller(scene.guest).read(scene.project, "lastChangeId") == {"lastChangeId": None}
    codes = [Caller(user).code(UNDO, id=change_id) for user in (scene.viewer, scene.outsider)]
    assert [*codes, owner.code(UNDO, id="nonsense")] == ["FORBIDDEN", "NOT_FOUND", "NOT_FOUND"]
    assert owner.data(UNDO, id=change_id) == {"undo": {"added": 0, "removed": 1}}
    assert (roles_on(scene.project), owner.code(UNDO, id=change_id)) == (set(), "CONFLICT")


def test_as_of_gives_the_people_of_that_moment_and_no_hidden_source(scene):
    add_tester(Caller(scene.owner), scene.project)
    moment = {"at": timezone.now().isoformat()}
    collaborator = Caller(scene.collaborator)
    then = collaborator.read(scene.project, PEOPLE.replace('asOf: "%(at)s"', "after: null"))
    assert collaborator.read(scene.project, PEOPLE % moment) == then
    assert [node["source"] for node in then["visibleTo"]["nodes"]] == [None, {"name": "Technology"}]

    moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    owner = Caller(scene.owner)
    assert owner.read(scene.project, "visibleTo { totalCount }")["visibleTo"]["totalCount"] == 1
    assert owner.read(scene.project, PEOPLE % moment)["visibleTo"]["totalCount"] == 4
    assert owner.code(in_app(f"workItem({at(scene.project)}) {{ {PEOPLE % {'at': 'soon'}} }}")) == "INVALID"
