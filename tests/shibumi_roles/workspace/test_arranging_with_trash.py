"""What Delete takes, and what Copy and Restore make of the trash."""

import pytest

from shibumi_roles.lifecycle.deleting import delete
from tests.factories import by, give, make_item
from tests.pages import Visitor, text_of
from workitems import limits
from workitems.models import WorkItem


@pytest.mark.parametrize(("swapped", "count"), [(False, 3), (True, 2)])
def test_delete_takes_what_its_dialog_counted_or_asks_again(scene, swapped, count):
    owner = Visitor(scene.owner)
    shown = owner.get("delete", scene.project).context["fingerprint"]
    added = make_item(scene.project, "Milestone", "Audit")
    if swapped:
        delete(scene.milestone.pk, actor=by(scene.owner))

    again = owner.post("delete", scene.project, expect=shown)
    assert again.status_code == 409
    assert f"{count} items in all" in text_of(again)
    assert WorkItem.objects.filter(pk=added.pk).exists()
    assert f'name="expect" value="{again.context["fingerprint"]}"' in again.text
    assert owner.post("delete", scene.project, expect=again.context["fingerprint"]).status_code == 204
    assert not WorkItem.objects.filter(pk=added.pk).exists()


def test_trashed_items_make_a_move_too_deep_and_not_a_copy(scene, monkeypatch):
    monkeypatch.setattr(limits, "DEPTH", 4)
    owner, place = Visitor(scene.owner), make_item(scene.sibling, "Project", "Payroll")

    def offered(route):
        return bool(owner.get(route, scene.project, q="Payroll").context["places"].found)

    assert not offered("copy")
    assert "levels deep" in text_of(owner.post("copy", scene.project, under=place.pk))
    delete(scene.milestone.pk, actor=by(scene.owner))
    assert (offered("copy"), offered("move")) == (True, False)
    assert owner.post("copy", scene.project, under=place.pk).status_code == 204
    assert "levels deep" in text_of(owner.post("move", scene.project, under=place.pk))


def test_only_those_who_could_restore_a_parent_learn_that_it_is_in_the_trash(scene):
    give(scene.outsider, "owner", scene.project)
    for item in (scene.project, scene.workstream):
        delete(item.pk, actor=by(scene.owner))
    for user, is_told in ((scene.owner, True), (scene.outsider, False)):
        visitor = Visitor(user)
        refused = visitor.post("restore", scene.project)
        assert refused.status_code == 409
        for said in (text_of(refused), visitor.reads("trash")):
            assert ("is in the trash too" in said, "Ask an enterprise admin" in said) == (
                is_told,
                not is_told,
            )
