"""Ends through the API."""

from datetime import UTC, datetime

import pytest
import time_machine

from participants.models import User
from tests.factories import give, make_group
from tests.shibumi_roles.api.calling import APP, Caller, at

HELD = "nodes { held { role { name } until } }"
MARCH, JUNE = "2027-04-01T00:00:00Z", "2027-07-01T00:00:00Z"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2027, 1, 15, 12, tzinfo=UTC)) as clock:
        yield clock


def held(caller, item, arguments=""):
    nodes = caller.read(item, f"participants{arguments} {{ {HELD} }}")["participants"]["nodes"]
    return {one["role"]["name"]: one["until"] for node in nodes for one in node["held"]}


def set_roles(item, roles, more="", who="otto@example.com"):
    arguments = f'{APP}, item: {{{at(item)}}}, username: "{who}", roles: {roles}, until: $until {more}'
    return f"mutation($until: String) {{ setRoles({arguments}) {{ added endsChanged }} }}"


def test_set_roles_gives_keeps_moves_and_clears_an_end(scene):
    User.objects.filter(pk=scene.owner.pk).update(time_zone="Europe/Berlin")
    owner, item = Caller(scene.owner), scene.project
    one, both = set_roles(item, '["viewer"]'), set_roles(item, '["viewer", "sponsor"]')
    assert owner.data(one, until="2027-03-31")["setRoles"] == {"added": 1, "endsChanged": 0}
    owner.data(both)
    assert held(owner, item) == {"Viewer": "2027-03-31T22:00:00Z", "Sponsor": None}
    dry = set_roles(item, '["viewer", "sponsor"]', "dryRun: true")
    assert owner.data(dry, until=MARCH)["setRoles"] == {"added": 0, "endsChanged": 2}
    for wrong in ("", "soon", "2027-02-30", "2027-01-14", "9999-12-31", "0001-01-01T00:00+14:00"):
        assert owner.code(both, until=wrong) == "INVALID"
    assert held(owner, item)["Sponsor"] is None
    owner.data(both, until="2027-07-01T02:00:00+02:00")
    assert held(owner, item) == {"Viewer": JUNE, "Sponsor": JUNE}
    owner.data(both, until=None)
    assert held(owner, item) == {"Viewer": None, "Sponsor": None}


def test_participants_take_an_end_on_new_and_stored_items(scene):
    owner = Caller(scene.owner)

    def update(entry):
        people = f'participants: [{{username: "otto@example.com", {entry}}}]'
        return owner.code(f"mutation {{ updateWorkItem({APP}, {at(scene.project)}, {people}) {{ id }} }}")

    for entry, end in (('until: "2027-03-31"', MARCH), ("", MARCH), ("until: null", None)):
        assert update(f'role: "viewer", {entry}') is None
        assert held(owner, scene.project) == {"Viewer": end}
    assert update('until: "2027-03-31"') == "INVALID"
    assert held(owner, scene.project) == {"Viewer": None}

    made = owner.data(
        f"""mutation {{ createWorkItem({APP}, type: "Project__t", parent: {{{at(scene.sibling)}}},
            attributes: [{{attribute: "name", value: "Plan"}}],
            participants: [{{username: "Tester", role: "viewer", until: "2027-06-30"}}]
        ) {{ participants {{ {HELD} }} }} }}"""
    )
    [node] = made["createWorkItem"]["participants"]["nodes"]
    assert node["held"] == [{"role": {"name": "Viewer"}, "until": JUNE}]


def test_a_manager_cannot_move_their_own_end_later(scene):
    give(scene.outsider, "collaborator", scene.sibling, until=datetime.fromisoformat(JUNE))
    otto, query = Caller(scene.outsider), set_roles(scene.sibling, '["collaborator"]')
    assert otto.code(query, until=None) == otto.code(query, until="2027-07-01") == "FORBIDDEN"
    otto.data(query, until="2027-03-31")
    assert held(otto, scene.sibling) == {"Collaborator": MARCH}


def test_a_groups_role_ends_with_no_worker_and_is_still_in_the_past(scene, clock):
    give(make_group("Audit", scene.outsider), "viewer", scene.sibling, until=datetime.fromisoformat(MARCH))
    owner, otto, item = Caller(scene.owner), Caller(scene.outsider), scene.sibling

    def inherited(arguments=""):
        nodes = owner.read(item, f"visibleTo{arguments} {{ nodes {{ user {{ name }} until }} }}")["visibleTo"]
        return {node["user"]["name"]: node["until"] for node in nodes["nodes"]}

    assert inherited() == {"Olivia Marsh": None, "Otto Berg": MARCH}
    assert otto.read(item, "name") == {"name": "People"}
    assert held(owner, item, f'(asOf: "{MARCH}")') == {}
    clock.move_to(datetime.fromisoformat(MARCH))
    assert (held(owner, item), inherited()) == ({}, {"Olivia Marsh": None})
    assert otto.app("name") is None
    earlier = '(asOf: "2027-03-01T00:00:00Z")'
    assert (held(owner, item, earlier), inherited(earlier)["Otto Berg"]) == ({"Viewer": MARCH}, MARCH)
