import pytest

from participants import roster, standing
from participants.actors import operator
from participants.models import User
from tests.factories import UserFactory, give, make_item, roles_on
from tests.pages import Visitor, status_line


def test_visible_to_names_a_readable_source_and_not_a_hidden_one(scene):
    below = Visitor(scene.viewer).reads("participants", scene.project)
    assert "Olivia Marsh olivia@example.com Admin · from a higher level" in below
    assert "Edit · Collaborator on Technology" in below
    assert "Apollo" not in below
    assert "Admin · Owner on Apollo" in Visitor(scene.owner).reads("participants", scene.project)


def test_holders_and_visible_to_are_exactly_those_who_can_open_the_item(scene):
    give(scene.viewer, "owner", scene.project)
    give(scene.outsider, "owner", scene.milestone, scene.sibling)
    standing.set_standing(scene.collaborator.pk, is_active=False, actor=operator())
    listed = {user.email for user in roster.visible_to(scene.project)}
    direct = {email for email, _ in roles_on(scene.project)}
    users = User.objects.filter(is_superuser=False)
    assert listed | direct == {u.email for u in users if u.has_perm("workitems.view_workitem", scene.project)}
    assert (direct, len(listed)) == ({"vera@example.com"}, 2)


def test_only_a_manager_gets_the_form_the_menu_and_roles_further_down(scene):
    give("Test lead", "viewer", scene.project, scene.milestone)
    manager = Visitor(scene.collaborator).reads("participants", scene.workstream)
    reader = Visitor(scene.viewer).reads("participants", scene.workstream)
    for words in ("Replace All", "Roles further down (1)", "Test lead Open resource", "2 roles", "Role:"):
        assert words in manager
        assert words not in reader


def test_the_drop_down_stops_at_the_ceiling_and_starts_on_the_first_edit_role(scene):
    context = Visitor(scene.collaborator).get("participants", scene.workstream).context
    assert [role.name for role in context["assignable"]] == ["Collaborator", "Viewer"]
    assert context["preselected"].name == "Collaborator"


def test_half_a_name_does_not_become_an_open_resource_unless_asked_for(scene):
    owner = Visitor(scene.owner)
    assert owner.post("add_participants", scene.project, who="Ott", roles="viewer").status_code == 422
    assert roles_on(scene.project) == set()
    added = owner.post("add_participants", scene.project, who=["[Ott]", "[Data steward]"], roles="viewer")
    assert status_line(added) == (
        "Added Ott and Data steward as Viewer. "
        "“Ott” and “Data steward” are open resources, which give no one access."
    )


def test_the_window_is_a_page_by_itself_and_its_form_works_there(scene):
    owner = Visitor(scene.owner, htmx=False)
    assert "<html" in owner.get("participants", scene.project).text
    assert "<html" not in Visitor(scene.owner).get("participants", scene.project).text
    response = owner.post("add_participants", scene.project, who="otto@example.com", roles="viewer")
    assert response.url == f"/items/{scene.project.pk}/participants/"


def test_a_long_list_is_paged_and_filtered(scene):
    give(UserFactory.create_batch(70), "viewer", scene.project)
    give(scene.collaborator, "viewer", scene.project)
    owner = Visitor(scene.owner)
    assert "61–71 of 71" in owner.reads("participants", scene.project, holders=3)
    filtered = owner.reads("participants", scene.project, q="NUNEZ")
    assert "Carlos Núñez" in filtered
    assert "User " not in filtered


@pytest.mark.parametrize(("route", "expected"), [("item", 17), ("participants", 19)])
def test_queries_do_not_grow_with_participants_or_depth(scene, route, expected):
    deep = scene.project
    for level in range(4, 21):
        deep = make_item(deep, "Project", f"Level {level}")
    shallow = make_item(scene.workstream, "Project", "Shallow")
    owner, counts = Visitor(scene.owner, htmx=False), []
    for item in (shallow, deep):
        for kind in ("Project", "Milestone"):
            give("Test lead", "owner", make_item(item, kind, "Child"))
        give(UserFactory.create_batch(31), "viewer", item)
        counts.append(owner.queries(route, item))
    crowd = User.objects.bulk_create(UserFactory.build_batch(469))
    give(crowd, "viewer", shallow)
    assert [*counts, owner.queries(route, shallow)] == [expected] * 3
