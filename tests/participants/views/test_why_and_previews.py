from tests.factories import give, roles_on
from tests.pages import Visitor, status_line, text_of
from workitems.models import WorkItem


def test_why_gives_each_readable_role_and_only_the_level_of_hidden_ones(scene):
    give(scene.owner, "sponsor", scene.program)
    give(scene.owner, "viewer", scene.workstream)
    said = Visitor(scene.viewer).reads("why", scene.project, who=scene.owner.email)
    assert said.endswith("of every level. Admin · from a higher level View · Viewer on Technology")


def test_only_a_manager_can_ask_about_someone_outside_the_window(scene):
    give(scene.outsider, "viewer", scene.milestone)
    manager = Visitor(scene.collaborator)
    said = manager.reads("why", scene.project, who=scene.outsider.email)
    assert said.endswith(
        "Cannot open this item. They hold no role on it or above it. 1 role further down Go-live Viewer"
    )
    assert "No one has the address" in manager.reads("why", scene.project, who="nobody@example.com")
    known, unknown = (
        Visitor(scene.viewer).get("why", scene.project, who=who)
        for who in ("otto@example.com", "x@example.com")
    )
    assert (known.status_code, known.text) == (403, unknown.text)


def test_replace_all_is_shown_again_if_its_plan_has_changed(scene):
    owner, fields = Visitor(scene.owner), {"who": "vera@example.com", "successor": "otto@example.com"}
    preview = owner.get("hand_on", scene.program, **fields)
    assert "Gains access (1) Otto Berg No access → View · 3 items" in text_of(preview)
    assert "Loses access (1) Vera Lind View → No access · 3 items" in text_of(preview)
    assert "Otto Berg will get one mail." in text_of(preview)
    give(scene.viewer, "owner", scene.sibling)
    again = owner.post("hand_on", scene.program, **fields, expect=preview.context["plan"].fingerprint)
    assert (again.status_code, roles_on(scene.sibling)) == (409, {("vera@example.com", "Owner")})
    assert "2 roles will move" in text_of(again)
    done = owner.post("hand_on", scene.program, **fields, expect=again.context["plan"].fingerprint)
    assert status_line(done) == "Handed 2 roles on 2 items from Vera Lind to Otto Berg."


def test_manage_is_shown_again_if_its_plan_has_changed(scene):
    owner = Visitor(scene.owner)
    fields = {"who": "vera@example.com", "was": "viewer", "roles": ["owner", "collaborator"]}
    preview = owner.get("manage_roles", scene.workstream, **fields)
    assert "Vera Lind will become Owner and Collaborator, and will no longer be Viewer." in text_of(preview)
    give(scene.viewer, "owner", scene.workstream)
    seen = {"previewed": preview.context["ticks"], "expect": preview.context["plan"].fingerprint}
    assert owner.post("manage_roles", scene.workstream, **fields, **seen).status_code == 409
    assert ("vera@example.com", "Viewer") in roles_on(scene.workstream)


def test_a_move_is_shown_again_if_it_would_let_in_someone_new(scene):
    owner, place = Visitor(scene.owner), {"under": scene.sibling.pk}
    seen = owner.get("move", scene.project, **place).context["move"].fingerprint
    give(scene.outsider, "viewer", scene.sibling)
    again = owner.post("move", scene.project, **place, expect=seen)
    assert (again.status_code, WorkItem.objects.get(name="Billing").parent) == (409, scene.workstream)
    assert "Otto Berg No access → View · 2 items" in text_of(again)
    assert (
        owner.post("move", scene.project, **place, expect=again.context["move"].fingerprint).status_code
        == 204
    )
