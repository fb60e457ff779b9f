"""The pages and dialogs of groups, and groups on Home, in search and on a person's page."""

import html
import re

import pytest

from participants.groups import actions
from participants.models import Group, Message
from tests.factories import UserFactory, by, give, make_group, mention
from tests.pages import Visitor, status_line, text_of


@pytest.fixture
def audit(scene):
    """Otto and the guest have Viewer on Billing through it. Carlos manages it."""
    group = make_group("Audit", scene.outsider, scene.guest, managers=[scene.collaborator])
    give(group, "viewer", scene.project)
    return group


def members_of(group):
    return set(group.memberships.values_list("user__email", flat=True))


def expected(response):
    return re.search(r'name="expect" value="([^"]+)"', response.text)[1]


def test_the_list_has_only_the_groups_that_the_viewer_may_see(scene, audit):
    give(make_group("Board", scene.owner), "viewer", scene.sibling)
    assert "Audit" in (listed := Visitor(scene.viewer).reads("groups"))
    assert "Board" not in listed
    manager = Visitor(scene.collaborator)
    assert "Board" in manager.reads("groups")
    assert "You manage it" in (own := manager.reads("groups", mine="on"))
    assert "Board" not in own
    assert "Audit" not in manager.reads("groups", q="@boa")
    assert Visitor(scene.guest).get("groups").status_code == 403


def test_members_are_paged_and_filtered_in_a_fixed_number_of_queries(scene, audit):
    viewer = Visitor(scene.viewer)
    few = viewer.queries("group", audit)
    actions.change_members(
        audit.pk, add=list(map(mention, UserFactory.create_batch(60))), actor=by(scene.root)
    )
    assert viewer.queries("group", audit) == few
    assert "51–62 of 62" in viewer.reads("group", audit, page=2)
    assert "Otto Berg" in (found := viewer.reads("group", audit, q="berg ot"))
    assert "Gus Tanner" not in found


def test_a_guest_cannot_page_through_the_members_of_their_own_group(scene, audit):
    assert Visitor(scene.outsider).get("group", audit, page=1).status_code == 200
    refused, absent = (Visitor(scene.guest).get("group", pk, page=1) for pk in (audit.pk, 999_999))
    assert (refused.status_code, refused.text) == (404, absent.text)


def test_a_pasted_list_is_added_only_as_it_was_previewed(scene, audit):
    manager, pasted = Visitor(scene.collaborator), "Vera Lind\notto@example.com\nnew@example.com"
    before = members_of(audit)
    unseen = manager.post("add_members", audit, who=pasted)
    assert unseen.status_code == 409
    assert "1 of those you picked is in the group already" in text_of(unseen)
    give(audit, "collaborator", scene.milestone)
    stale = manager.post("add_members", audit, who=pasted, expect=expected(unseen))
    assert (stale.status_code, members_of(audit)) == (409, before)
    assert "Go-live" in text_of(stale)
    done = manager.post("add_members", audit, who=pasted, expect=expected(stale), notify="off")
    assert status_line(done).endswith("to Audit. No one was mailed.")
    assert members_of(audit) - before == {"vera@example.com", "new@example.com"}
    assert not Message.objects.exists()


def test_a_long_preview_opens_without_putting_the_list_in_an_address(scene, audit):
    manager, pasted = Visitor(scene.collaborator), "\n".join(f"new{n}@example.com" for n in range(10, 50))
    short = manager.post("add_members", audit, who=pasted, only_preview="on", notify="off")
    assert "No one will be mailed" in text_of(short)
    more = html.unescape(re.search(r'id="more-join".*?hx-post="([^"]+)"', short.text)[1])
    assert "example" not in more
    whole = manager.client.post(more, {"who": pasted, "expect": expected(short)})
    assert "new49@example.com New address" in text_of(whole)
    assert len(members_of(audit)) == 2


@pytest.mark.parametrize("who", ["", "Nobody Known", "@Audit", "[Test lead]", "otto@example.com"])
def test_adding_what_is_no_new_person_is_refused(scene, audit, who):
    before = members_of(audit)
    refused = Visitor(scene.root).post("add_members", audit, who=who)
    assert 400 <= refused.status_code < 500
    assert "X-Form-Again" not in refused
    assert members_of(audit) == before


def test_a_key_names_only_a_member_and_removal_suggests_only_members(scene, audit):
    manager = Visitor(scene.collaborator)
    assert "Otto Berg" in manager.reads("remove_members", audit, participant=f"user:{scene.outsider.pk}")
    assert "Olivia" not in manager.reads("remove_members", audit, participant=f"user:{scene.owner.pk}")
    assert "Otto" in manager.reads("member_suggestions", audit, q="ott", members="")
    assert "Olivia Marsh" not in manager.reads("member_suggestions", audit, q="oliv", members="")
    assert "Olivia Marsh" in manager.reads("member_suggestions", audit, q="oliv")


def test_a_manager_below_the_groups_roles_is_told_why_and_offered_nothing(scene, audit):
    manager = Visitor(scene.collaborator)
    assert "Add members" in manager.reads("group", audit)
    give(audit, "viewer", scene.sibling)
    assert "Add members" not in manager.reads("group", audit)
    assert manager.get("add_members", audit).status_code == 403
    for route in ("group", "group_roles", "group_history"):
        assert scene.sibling.name not in manager.reads(route, audit)
    assert scene.sibling.name in Visitor(scene.owner).reads("group_roles", audit)


def test_a_directorys_group_offers_no_change(scene):
    synced = actions.create("Staff", actor=by(scene.root), is_synced=True)
    page = Visitor(scene.root).reads("group", synced)
    assert "directory" in page
    assert "Add members" not in page
    assert "Rename" not in page


def test_a_managers_dialog_that_was_left_open_undoes_no_newer_change(scene, audit):
    actions.change_managers(audit.pk, add=[mention(scene.owner)], actor=by(scene.root))
    Visitor(scene.root).post(
        "group_managers", audit, shown="carlos@example.com", managers=["vera@example.com", ""]
    )
    assert set(audit.managers.all()) == {scene.owner, scene.viewer}


def test_deleting_needs_its_preview_and_restoring_asks_for_a_free_name(scene, audit):
    root = Visitor(scene.root)
    unseen = root.post("delete_group", audit)
    assert (unseen.status_code, Group.live.count()) == (409, 1)
    root.post("delete_group", audit, expect=expected(unseen))
    assert "Audit" in root.reads("deleted_groups")
    assert "needs a new one" not in root.reads("restore_group", audit)
    root.post("create_group", name="AUDIT")
    assert "needs a new one" in root.reads("restore_group", audit)
    root.post("restore_group", audit, name="Old audit")
    assert "Viewer through Old audit" in Visitor(scene.outsider).reads("home")


def test_home_and_a_persons_page_say_which_group_gives_a_role_but_not_to_a_guest(scene, audit):
    member = Visitor(scene.outsider)
    assert "Viewer through Audit" in member.reads("home")
    assert "Viewer through Audit" in (own := member.reads("my_roles"))
    assert "Leave" not in own
    assert "Viewer through Audit" in (theirs := Visitor(scene.owner).reads("person", scene.outsider))
    assert "Replace All" not in theirs
    assert "Viewer" in (guests := Visitor(scene.guest).reads("my_roles"))
    assert "Audit" not in guests


def test_a_group_on_a_hidden_item_is_not_named_on_its_members_page(scene, audit):
    give(make_group("Board", scene.outsider), "owner", scene.program)
    page = Visitor(scene.viewer).reads("person", scene.outsider)
    assert "Has Admin from a higher level" in page
    assert "Board" not in page
    assert "Board" in Visitor(scene.owner).reads("person", scene.outsider)


@pytest.mark.parametrize("route", ["search", "quick_search"])
def test_search_finds_groups_and_their_members(scene, audit, route):
    assert "Audit" in Visitor(scene.viewer).reads(route, q="audi")
    assert "Otto Berg" in Visitor(scene.viewer).reads(route, q="otto")
    assert "Audit" not in Visitor(scene.guest).reads(route, q="audi")


def test_the_configuration_lists_groups_and_a_users_own(scene, audit):
    root = Visitor(scene.root, htmx=False)
    assert "Audit 2 1 Carlos Núñez" in root.reads("admin:participants_group_changelist", q="aud")
    assert "Audit" not in root.reads("admin:participants_group_changelist", q="board")
    assert "Member of Audit" in root.reads("admin:participants_user_change", scene.outsider)
