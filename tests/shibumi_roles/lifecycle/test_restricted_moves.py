"""A move that brings an item under new holders of a restricted role is made known."""

import pytest

from participants import actions, standing
from participants.actors import operator
from shibumi_roles.lifecycle import deleting, moving, undoing
from tests.factories import by, give, make_group, make_item, make_role, mention, person
from tests.pages import Visitor, text_of
from tests.shibumi_roles.api.calling import APP, Caller, at
from tests.smtp import html_of
from tests.smtp import text_of as body_of
from workitems.errors import Forbidden
from workitems.models import AccessLevel, WorkItem

WARNING = "under new holders of the restricted role Finance"


@pytest.fixture
def scene(scene):
    """Fiona holds Finance on Technology, and Otto on People."""
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    scene.fiona = person("fiona", "Fiona Quist")
    give(scene.fiona, "Finance", scene.workstream)
    give(scene.outsider, "Finance", scene.sibling)
    return scene


def move(scene):
    return moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))


def preview(scene, user):
    return Visitor(user).get("move", scene.project, under=scene.sibling.pk)


def parent_of(item):
    return WorkItem.objects.get(pk=item.pk).parent


def everything_in(mail):
    return mail["Subject"] + body_of(mail) + html_of(mail)


@pytest.mark.parametrize("way", ["page", "API", "Python"])
def test_the_preview_the_history_and_a_mail_say_so(scene, smtp, way):
    said = text_of(preview(scene, scene.owner))
    assert f"{WARNING} : Otto Berg." in said
    assert "No one will be mailed" not in said
    if way == "page":
        Visitor(scene.owner).post("move", scene.project, under=scene.sibling.pk)
    elif way == "API":
        arguments = f"{APP}, item: {{{at(scene.project)}}}, parent: {{{at(scene.sibling)}}}"
        Caller(scene.owner).data(f"mutation {{ moveWorkItem({arguments}) {{ id }} }}")
    else:
        move(scene)

    assert WARNING in Visitor(scene.owner).reads("history", scene.project)
    left = Visitor(scene.viewer).reads("history", scene.workstream)
    assert f"moved an item out of this item, which brought it {WARNING}" in left
    [mail] = smtp.deliver()
    assert (mail["To"], mail["Subject"]) == (scene.fiona.email, f"Olivia Marsh moved an item {WARNING}")
    assert "from “Technology”" in body_of(mail)
    assert not any(hidden in everything_in(mail) for hidden in ("Billing", "People", "Apollo"))


@pytest.mark.parametrize("reason", ["holds it already", "is deactivated"])
def test_nothing_is_said_where_no_holder_is_new(scene, smtp, reason):
    if reason == "is deactivated":
        standing.set_standing(scene.outsider.pk, is_active=False, actor=operator())
    else:
        give(scene.outsider, "Finance", scene.project)
    assert "restricted" not in text_of(preview(scene, scene.owner))
    move(scene)
    assert "restricted" not in Visitor(scene.owner).reads("history", scene.project)
    assert smtp.deliver() == []


def test_holders_on_the_item_and_below_are_mailed_and_the_mover_is_not(scene, smtp):
    give([scene.guest, scene.owner, "invited@example.com"], "Finance", scene.project)
    give(scene.viewer, "Finance", scene.milestone)
    move(scene)
    mails = {mail["To"]: everything_in(mail) for mail in smtp.deliver()}
    assert mails.keys() == {scene.fiona.email, scene.guest.email, scene.viewer.email}
    assert "Someone moved “Billing”" in mails[scene.guest.email]
    assert "Olivia" not in mails[scene.guest.email]
    assert "Billing" not in mails[scene.viewer.email]


def test_the_preview_names_no_one_to_a_guest_nor_a_holder_on_a_hidden_item(scene):
    give([scene.guest, scene.viewer], "owner", scene.project, scene.sibling)
    assert "Otto" in text_of(preview(scene, scene.viewer))
    said = text_of(preview(scene, scene.guest))
    assert WARNING in said
    assert "Otto" not in said

    hidden = make_item(scene.app, "Program", "Gemini")
    place = make_item(hidden, "Workstream", "Legal")
    give(scene.outsider, "Finance", hidden)
    give(scene.viewer, "collaborator", place)
    said = Visitor(scene.viewer).reads("move", scene.project, under=place.pk)
    assert f"{WARNING} ." in said
    assert "Gemini" not in said


@pytest.mark.parametrize("mover", ["owner", "guest"])
def test_a_warning_that_was_not_shown_is_shown_before_the_move(scene, mover):
    user, place = getattr(scene, mover), make_item(scene.program, "Workstream", "Legal")
    give(scene.guest, "owner", scene.program)
    visitor = Visitor(user)
    shown = visitor.get("move", scene.project, under=place.pk).context["move"].fingerprint
    # She reads the item before and after, so no one's level changes.
    give(scene.viewer, "Finance", place)
    give(scene.viewer, "viewer", scene.program)

    again = visitor.post("move", scene.project, under=place.pk, expect=shown)
    assert (again.status_code, parent_of(scene.project)) == (409, scene.workstream)
    assert WARNING in text_of(again)
    visitor.post("move", scene.project, under=place.pk, expect=again.context["move"].fingerprint)
    assert parent_of(scene.project) == place


def test_undo_shows_the_warning_first_and_mails_in_its_turn(scene, smtp):
    change_id, owner = move(scene), Visitor(scene.owner)
    assert owner.post("undo", change_id)["HX-Redirect"].endswith(f"/{change_id}/undo/")
    assert owner.post("undo", change_id, expect="stale").status_code == 409
    assert parent_of(scene.project) == scene.sibling
    shown = owner.get("undo", change_id)
    assert f"{WARNING} : Fiona Quist." in text_of(shown)
    assert "No one will be mailed" not in text_of(shown)

    owner.post("undo", change_id, expect=shown.context["move"].fingerprint)
    assert parent_of(scene.project) == scene.workstream
    assert owner.reads("history", scene.project).count(WARNING) == 2
    assert {mail["To"] for mail in smtp.deliver()} == {scene.fiona.email, scene.outsider.email}


def test_neither_undoing_nor_deleting_holds_the_mail_back(scene, smtp):
    undoing.undo(move(scene), actor=by(scene.owner))
    deleting.delete(scene.workstream.pk, actor=by(scene.owner))
    smtp.deliver()
    [mail] = smtp.to(scene.fiona.email)
    assert "undone since" in body_of(mail)
    assert "Technology" not in everything_in(mail)


def test_a_group_is_named_for_its_members_and_the_old_places_group_is_mailed(scene, smtp):
    give(make_group("Audit", scene.outsider, person("ada")), "Finance", scene.sibling)
    give(make_group("Treasury", person("tom")), "Finance", scene.workstream)
    assert f"{WARNING} : the group Audit, Otto Berg." in text_of(preview(scene, scene.owner))
    move(scene)
    assert {mail["To"] for mail in smtp.deliver()} == {scene.fiona.email, "tom@example.com"}


def test_a_group_is_no_new_holder_if_all_its_members_had_the_role_there(scene):
    actions.remove_all(scene.sibling.pk, mention(scene.outsider), actor=operator())
    give(make_group("Audit", scene.fiona), "Finance", scene.sibling)
    assert WARNING not in text_of(preview(scene, scene.owner))
    give(make_group("Treasury", scene.outsider), "Finance", scene.sibling)
    assert f"{WARNING} : the group Treasury." in text_of(preview(scene, scene.owner))


def test_a_mover_cannot_gain_the_role_through_a_group(scene):
    audit = make_group("Audit", scene.owner)
    give(audit, "Finance", scene.sibling)
    with pytest.raises(Forbidden, match="would give you the restricted role Finance"):
        move(scene)
    give(audit, "Finance", scene.project)
    assert move(scene)
