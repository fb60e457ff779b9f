import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import actors
from participants.groups import actions
from participants.models import Change, Group, Message, User, Via
from tests.factories import by, give, make_group
from tests.scim import GROUP, listing
from tests.statements import sql_of
from workitems.errors import Forbidden


@pytest.fixture
def ids(directory):
    return {name: directory.add_user(f"{name}@example.com", active=name != "c") for name in "abc"}


@pytest.fixture
def path(directory, ids):
    return f"Groups/{directory.add_group('Finance', ids['a'], ids['b'])}"


def members():
    users = User.objects.filter(memberships__group__deleted_at=None, memberships__group__is_synced=True)
    return "".join(sorted(user.email[0] for user in users))


def filled(value, ids):
    if isinstance(value, dict):
        return {key: filled(one, ids) for key, one in value.items()}
    if isinstance(value, list):
        return [filled(one, ids) for one in value]
    return value.format_map(ids) if isinstance(value, str) else value


def on_members(op, *value):
    return {"op": op, "path": "members", **({"value": value[0]} if value else {})}


@pytest.mark.parametrize(
    ("operations", "status", "left"),
    [
        ([on_members("Remove", [{"$ref": None, "value": "{a}"}])], 204, "b"),
        ([{"op": "remove", "path": 'members[value eq "{a}"]'}], 204, "b"),
        ([{"op": "remove", "path": 'members[value eq "{a}"]', "value": None}], 204, "b"),
        ([{"op": "remove", "path": f'{GROUP}:Members[value eq "{{a}}" or value eq "{{b}}"]'}], 204, ""),
        ([on_members("remove", listing("{c}", "unknown"))], 204, "ab"),
        ([on_members("remove", [])], 204, "ab"),
        ([on_members("remove", None)], 400, "ab"),
        ([on_members("remove", [{"value": None}])], 400, "ab"),
        ([on_members("replace", None)], 400, "ab"),
        ([on_members("remove")], 204, ""),
        ([on_members("Add", listing("{a}", "{c}", "{c}"))], 204, "abc"),
        ([on_members("add", listing("{a}"))], 204, "ab"),
        ([on_members("add", listing("{c}", "unknown"))], 400, "ab"),
        ([on_members("replace", [])], 204, ""),
        ([on_members("replace", [{"value": "{c}", "display": "C"}])], 204, "c"),
        ([{"op": "replace", "value": {"members": listing("{b}", "{c}")}}], 204, "bc"),
        ([on_members("remove"), on_members("add", listing("{a}"))], 204, "a"),
        ([on_members("add", listing("{c}")), on_members("remove", listing("{c}", "{b}"))], 204, "a"),
        ([on_members("remove", listing("{a}")), {"op": "remove", "path": "displayName"}], 400, "ab"),
        ([{"op": "remove", "path": 'members[value ne "{a}"]'}], 400, "ab"),
        ([{"op": "remove", "path": "members.value"}], 400, "ab"),
    ],
)
def test_members_change_as_each_directory_writes_it(directory, ids, path, operations, status, left):
    changes = Change.objects.count()
    assert directory.patch(path, *filled(operations, ids)).status_code == status
    assert members() == left
    assert Change.objects.count() == changes + (left != "ab")


def test_okta_repeats_the_name_and_puts_the_whole_group(directory, ids, path):
    before, changes = directory.get(path).json(), Change.objects.count()
    same_name = {"op": "replace", "value": {"id": before["id"], "displayName": "Finance"}}
    assert directory.patch(path, same_name).status_code == 204
    assert directory.put(path, before).json() == before
    assert (Change.objects.count(), members()) == (changes, "ab")
    assert directory.put(path, before | {"members": listing(ids["c"])}).status_code == 200
    assert (Change.objects.count(), members()) == (changes + 1, "c")


def test_a_renamed_group_keeps_its_roles_and_a_later_namesake_has_none(directory, ids, path, scene):
    def can_read():
        return User.objects.get(email="a@example.com").has_perm("workitems.view_workitem", scene.program)

    give(Group.objects.get(), "viewer", scene.program)
    directory.patch(path, {"op": "Replace", "path": "displayName", "value": "Treasury"})
    directory.patch(path, on_members("add", listing(ids["c"])))
    assert (Group.objects.get().name, members(), can_read()) == ("Treasury", "abc", True)
    assert directory.delete(path).status_code == 204
    assert directory.get(path).status_code == 404
    directory.add_group("Treasury", ids["a"])
    assert not can_read()
    assert not Message.objects.exists()
    assert Change.objects.latest("pk").via == Via.DIRECTORY


def test_a_name_that_is_taken_is_refused_whoever_keeps_the_group(directory, path):
    make_group("Audit")
    assert directory.post("Groups", {"displayName": "FINANCE"}).status_code == 409
    assert directory.post("Groups", {"displayName": "audit"}).status_code == 409
    rename = {"op": "replace", "path": "displayName", "value": "Audit"}
    assert directory.patch(path, on_members("remove"), rename).status_code == 409
    assert members() == "ab"
    assert directory.get("Groups").json()["totalResults"] == 1


def test_only_the_directory_syncs_members_and_only_of_its_own_groups(path, scene):
    for group, actor in ((Group.objects.get(), by(scene.root)), (make_group("Audit"), actors.directory())):
        with pytest.raises(Forbidden):
            actions.sync_members(group.pk, add=[scene.owner.pk], actor=actor)


def test_members_are_read_only_where_they_are_wanted(directory, ids, path):
    scim_id = path.removeprefix("Groups/")
    assert [one["value"] for one in directory.get(path).json()["members"]] == [ids["a"], ids["b"]]
    for member, count in ((ids["a"], 1), (ids["c"], 0)):
        wanted = f'id eq "{scim_id}" and members[value eq "{member}"]'
        assert directory.get("Groups", filter=wanted, attributes="id").json()["totalResults"] == count
    with CaptureQueriesContext(connection) as queries:
        found = directory.get("Groups", filter='displayName eq "finance"', excludedAttributes="members")
        assert "members" not in found.json()["Resources"][0]
        assert "members" not in directory.get(path, excludedAttributes="members").json()
        assert not [sql for sql in sql_of(queries) if "participants_user_groups" in sql]
        directory.patch(path, on_members("add", listing(ids["c"])))
        reads = [sql for sql in sql_of(queries) if 'FROM "participants_user_groups"' in sql]
    assert reads
    assert all('"user_id"' in sql.partition("WHERE")[2] for sql in reads)
