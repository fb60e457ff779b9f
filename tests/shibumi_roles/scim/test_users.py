import pytest

from participants import actions, mentions, standing
from participants.models import Change, Membership, Message, User, Via
from shibumi_roles.erasure import erasing
from shibumi_roles.scim.models import DirectoryUser
from tests.factories import by, person, roles_on
from tests.scim import USER, listing

ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"
WORK = 'emails[type eq "work"].value'


def emails(address):
    return [{"value": address, "type": "work", "primary": True}]


def replace(path, value):
    return {"op": "replace", "path": path, "value": value}


def account(scim_id):
    return User.objects.get(directory_entry=scim_id)


def found(directory, **query):
    response = directory.get("Users", **query)
    assert response.status_code == 200, response.text
    return [one["id"] for one in response.json().get("Resources", [])]


@pytest.fixture
def ann(directory):
    name = {"givenName": "Ann", "familyName": "Lee"}
    return directory.add_user("ALee", name=name, emails=emails("Ann@Example.com"), externalId="E1")


@pytest.mark.parametrize("content_type", ["application/json", "application/scim+json; charset=utf-8"])
def test_a_new_user_gets_no_mail_no_password_and_no_rights(directory, content_type):
    sent = {
        "schemas": [USER, ENTERPRISE, "urn:example:custom"],
        "userName": "ann@example.com",
        "displayName": "Ann Lee",
        "password": "1mz050nq",
        "roles": [{"value": "admin"}],
        "is_superuser": True,
        "meta": {"resourceType": "User"},
        ENTERPRISE: {"manager": "26118915", "department": "Audit"},
    }
    response = directory.send("POST", "Users", sent, content_type)
    assert (response.status_code, response["Content-Type"]) == (201, "application/scim+json")
    assert response["Location"].endswith(f"/scim/v2/Users/{response.json()['id']}")
    assert response.json()["active"] is True
    user = User.objects.get()
    assert (user.email, user.name, user.is_superuser) == ("ann@example.com", "Ann Lee", False)
    assert not user.has_usable_password()
    assert "1mz050nq" not in response.text + str(list(DirectoryUser.objects.values()))
    assert not Message.objects.exists()
    assert Change.objects.filter(events__user=user).get().via == Via.DIRECTORY


def test_a_user_name_that_is_no_address_is_found_in_any_case_and_returned_as_sent(directory, ann):
    assert (account(ann).email, account(ann).name) == ("ann@example.com", "Ann Lee")
    assert directory.get("Users", filter='USERNAME Eq "alee"').json()["Resources"][0]["userName"] == "ALee"
    without = account(directory.add_user("svc-backup"))
    assert (without.name, without.email.rpartition(".")[2]) == ("svc-backup", "invalid")


@pytest.mark.parametrize(
    ("wanted", "matches"),
    [
        ('externalId eq "E1"', True),
        ('externalId eq "e1"', False),
        ('userName eq "alee" and active eq true', True),
        ('userName eq "alee" and externalId eq "E2"', False),
        (f'{WORK} eq "ANN@example.com"', True),
        ('emails[type eq "home"].value eq "ann@example.com"', False),
        ('emails.value eq "nn@example.com"', False),
        ('id eq "7"', False),
    ],
)
def test_what_directories_ask_is_answered_among_any_number(directory, ann, monkeypatch, wanted, matches):
    monkeypatch.setattr("shibumi_roles.scim.filters.MOST_TESTED", 1)
    directory.add_user("bob@example.com")
    assert found(directory, filter=wanted) == [ann] * matches
    assert directory.get("Users", filter='userName co "e"').json()["scimType"] == "tooMany"


def test_no_match_is_an_empty_list(directory):
    body = directory.get("Users", filter='userName eq "nobody"').json()
    assert (body["totalResults"], body["Resources"]) == (0, [])


def test_pages_keep_their_order_when_a_user_changes(directory):
    ids = [directory.add_user(f"{name}@example.com") for name in "edcba"]
    directory.patch(f"Users/{ids[0]}", replace("active", False))
    pages = [found(directory, startIndex=start, count=2) for start in (1, 3, 5, 7)]
    assert pages == [ids[:2], ids[2:4], ids[4:], []]
    assert directory.get("Users", count=0).json()["totalResults"] == 5
    assert directory.get("Users", startIndex=10**30).json()["totalResults"] == 5


@pytest.mark.parametrize(
    "operation",
    [
        {"op": "Replace", "path": "active", "value": "False"},
        {"op": "ADD", "path": "Active", "value": False},
        {"op": "replace", "value": {"active": False}},
    ],
)
def test_a_deactivated_user_is_still_returned_and_can_come_back(directory, ann, operation):
    assert directory.patch(f"Users/{ann}", operation).json()["active"] is False
    assert not account(ann).is_active
    assert (
        found(directory, filter='userName eq "alee"') == found(directory, filter="active eq false") == [ann]
    )
    directory.patch(f"Users/{ann}", replace("active", "True"))
    assert account(ann).is_active


@pytest.mark.parametrize(
    "operations",
    [
        [replace(WORK, "ann@example.org"), replace("name.familyName", "Ng")],
        [{"op": "replace", "value": {"name.familyName": "Ng", WORK: "ann@example.org", "title": "CFO"}}],
        [
            {"op": "Remove", "path": "emails"},
            {"op": "Add", "path": WORK, "value": "ann@example.org"},
            {"op": "Add", "path": f"{ENTERPRISE}:manager", "value": "26118915"},
            {"op": "Remove", "path": "manager", "value": "26118915"},
            {"op": "Add", "path": 'addresses[type eq "work"].locality', "value": "Leeds"},
            {"op": "Add", "value": {"name": {"familyName": "Ng"}, ENTERPRISE: {"manager": "7"}}},
        ],
    ],
)
def test_a_name_and_an_address_change_without_mail(directory, ann, operations):
    standing_user = account(ann)
    User.objects.filter(pk=standing_user.pk).update(accepted_at=standing_user.created_at)
    assert directory.patch(f"Users/{ann}", *operations).status_code == 200
    assert (account(ann).email, account(ann).name) == ("ann@example.org", "Ann Ng")
    assert not Message.objects.exists()


def test_a_put_that_changes_nothing_records_nothing(directory, ann):
    before, changes = directory.get(f"Users/{ann}").json(), Change.objects.count()
    again = before | {"password": "dummy", "groups": [], "schemas": [USER, ENTERPRISE]}
    assert directory.put(f"Users/{ann}", again).json() == before
    assert Change.objects.count() == changes
    assert directory.put(f"Users/{ann}", again | {"active": False}).json()["active"] is False
    del again["active"]
    assert directory.put(f"Users/{ann}", again).json()["active"] is False
    assert Change.objects.count() == changes + 1


def test_a_duplicate_is_refused_and_nothing_is_half_applied(directory, ann):
    bob = directory.add_user("bob@example.com")
    for response in (
        directory.post("Users", {"userName": "alee", "emails": emails("new@example.com")}),
        directory.post("Users", {"userName": "other", "emails": emails("ANN@example.com")}),
        directory.patch(f"Users/{bob}", replace("displayName", "Bob"), replace("userName", "ALEE")),
        directory.patch(f"Users/{bob}", replace("displayName", "Bob"), replace(WORK, "ann@example.com")),
    ):
        assert (response.status_code, response.json()["scimType"]) == (409, "uniqueness")
    assert (User.objects.count(), account(bob).name) == (2, "")


def test_an_address_that_is_taken_holds_up_no_deactivation_but_does_a_return(directory, ann):
    person("bob")
    directory.patch(f"Users/{ann}", replace(WORK, "bob@example.com"), replace("active", False))
    assert directory.patch(f"Users/{ann}", replace("active", True)).status_code == 409
    assert (account(ann).email, account(ann).is_active) == ("ann@example.com", False)


def test_a_user_is_adopted_by_address_and_deleting_them_keeps_their_roles(directory, scene):
    held = roles_on(scene.program)
    assert found(directory) == []
    scim_id = directory.add_user("omarsh", emails=emails(scene.owner.email.upper()))
    assert (account(scim_id), account(scim_id).name) == (scene.owner, "Olivia Marsh")
    group = directory.add_group("Finance", scim_id)

    assert directory.delete(f"Users/{scim_id}").status_code == 204
    assert directory.get(f"Users/{scim_id}").status_code == 404
    assert not User.objects.get(pk=scene.owner.pk).is_active
    assert roles_on(scene.program) == held
    stale = directory.patch(f"Groups/{group}", replace("members", listing(scim_id)))
    assert (stale.status_code, Membership.objects.count()) == (204, 0)
    assert account(directory.add_user("omarsh", emails=emails(scene.owner.email))).is_active


def test_an_invitee_is_adopted_and_a_new_address_sends_no_invitation(directory, scene):
    actions.add(scene.program.pk, [mentions.address("ines@example.com")], ["viewer"], actor=by(scene.owner))
    Message.objects.all().delete()
    scim_id = directory.add_user("ines@example.com")
    directory.patch(f"Users/{scim_id}", replace("userName", "ines@example.org"))
    assert account(scim_id).email == "ines@example.org"
    assert account(scim_id).has_perm("workitems.view_workitem", scene.program)
    assert not Message.objects.exists()


def test_a_deactivation_by_hand_is_shown_and_outlasts_other_changes(directory, ann, scene):
    standing.set_standing(account(ann).pk, is_active=False, actor=by(scene.root))
    assert directory.patch(f"Users/{ann}", replace("displayName", "Annie")).json()["active"] is False
    assert not account(ann).is_active


def test_the_directory_can_deactivate_an_enterprise_admin_but_not_hand_the_account_on(directory, scene):
    path = f"Users/{directory.add_user(scene.root.email)}"
    assert directory.patch(path, replace("userName", "new@example.com")).status_code == 403
    assert directory.patch(path, replace("userName", "new@example.com"), replace("active", False)).json()
    assert directory.patch(path, replace("active", True)).status_code == 403
    root = User.objects.get(pk=scene.root.pk)
    assert (root.email, root.is_active) == (scene.root.email, False)


def test_the_allowed_domains_hold(directory, settings):
    settings.INVITATION_DOMAINS = ["example.com"]
    directory.add_user("ann@example.com")
    for user_name in ("ann@example.org", "no-address"):
        assert directory.post("Users", {"userName": user_name}).status_code == 400


def test_someone_erased_is_not_adopted_but_can_be_added_anew(directory):
    nina = account(directory.add_user("nina@example.com", active=False))
    former = erasing.erase(nina.pk, actor=by(person("root", is_superuser=True)))
    refused = directory.post("Users", {"schemas": [USER], "userName": former.email, "active": False})
    assert (refused.status_code, "was erased" in refused.text) == (409, True)
    assert account(directory.add_user("nina@example.com")) != former
