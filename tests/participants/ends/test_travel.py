"""An end goes wherever its role does."""

import pytest

from participants import actions, renaming
from participants.consistency import check_access
from participants.groups import actions as groups
from participants.handover import hand_over
from participants.history.offers import undoable_by
from participants.models import Assignment
from shibumi_roles.lifecycle.copying import copy
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.restoring import restore
from shibumi_roles.lifecycle.undoing import undo
from tests.factories import by, give, make_group, mention, person
from tests.participants.ends.clock import LAST, LATER, SOON, ends_of
from workitems.errors import Conflict, Invalid

NOT_HELD = "not held"


@pytest.mark.parametrize("way", ["Replace All", "Assign All", "Handover"])
@pytest.mark.parametrize(
    ("handed", "own", "result"),
    [
        (SOON, NOT_HELD, SOON),
        (SOON, LATER, LATER),
        (LATER, SOON, LATER),
        (None, SOON, None),
        (SOON, None, None),
    ],
)
def test_the_later_end_wins(scene, way, handed, own, result):
    item, heir = scene.project, scene.outsider
    leaver = "Tester" if way == "Assign All" else scene.viewer
    actions.add(item.pk, [mention(leaver)], ["sponsor"], actor=by(scene.owner), until=handed)
    if own != NOT_HELD:
        give(heir, "sponsor", item, until=own)
    if way == "Handover":
        hand_over(leaver.email, mention(heir), actor=by(scene.root))
    else:
        act = actions.assign_all if way == "Assign All" else actions.replace_all
        done = act(item.pk, mention(leaver), mention(heir), actor=by(scene.root))
    assert ends_of(heir, item) == {"sponsor": result}
    if result and result == handed:
        assert Assignment.objects.get(user=heir, item=item).end_set_by == scene.owner
    if way != "Handover":
        undo(done.change_id, actor=by(scene.owner))
        assert ends_of(heir, item) == ({} if own == NOT_HELD else {"sponsor": own})
        assert Assignment.objects.exclude(user=heir).get(item=item).until == handed
    assert not check_access()


def test_it_survives_a_copy_the_trash_and_a_new_name(scene):
    actor = by(scene.owner)
    give([scene.outsider, "Tester"], "viewer", scene.project, until=SOON)
    renaming.rename_open_resource(scene.project.pk, mention("Tester"), "Checker", actor=actor)
    delete(scene.project.pk, actor=actor)
    restore(scene.project.pk, actor=actor)
    made = copy(scene.project.pk, scene.sibling.pk, actor=actor, with_participants=True).item
    assert (
        list(made.assignments.filter(role__api_name="viewer").values_list("until", flat=True)) == [SOON] * 2
    )
    assert ends_of(scene.owner, made) == {"owner": None}


def test_a_restored_group_gets_back_what_has_not_ended(scene, pass_to):
    group = make_group("Temps", scene.outsider)
    give(group, "viewer", scene.project, until=LAST)
    give(group, "admin", scene.project, until=SOON)
    groups.delete(group.pk, actor=by(scene.root))
    pass_to(LATER)
    groups.restore(group.pk, actor=by(scene.root))
    assert list(Assignment.with_ended.filter(group=group).values_list("until", flat=True)) == [LAST]


@pytest.mark.parametrize(
    ("before", "after", "undone"),
    [
        (NOT_HELD, LAST, NOT_HELD),
        (LAST, NOT_HELD, LAST),
        (None, LAST, None),
        (LAST, None, LAST),
        (LAST, SOON, LAST),
        (SOON, LAST, NOT_HELD),
        (NOT_HELD, SOON, Invalid),
        (SOON, NOT_HELD, Invalid),
        (SOON, LATER, Invalid),
    ],
)
def test_undo_goes_by_the_clock(scene, pass_to, before, after, undone):
    item, otto, actor = scene.project, scene.outsider, by(scene.owner)
    if before != NOT_HELD:
        give(otto, "viewer", item, until=before)
    if after == NOT_HELD:
        change_id = actions.remove_all(item.pk, mention(otto), actor=actor).change_id
    else:
        change_id = actions.set_roles(item.pk, mention(otto), ["viewer"], actor=actor, until=after).change_id
    pass_to(LATER)
    assert bool(undoable_by(scene.owner, [change_id])) == (undone is not Invalid)
    if undone is Invalid:
        with pytest.raises(Invalid, match="Nothing of this change is left"):
            undo(change_id, actor=actor)
    else:
        undo(change_id, actor=actor)
        assert ends_of(otto, item) == ({} if undone == NOT_HELD else {"viewer": undone})
    assert not check_access()


def test_a_later_change_of_end_stands_in_the_way_of_an_undo(scene):
    who, actor = [mention(person("ann"))], by(scene.owner)
    added = actions.add(scene.project.pk, who, ["viewer"], actor=actor, until=SOON).change_id
    extended = actions.add(scene.project.pk, who, ["viewer"], actor=actor, until=LATER).change_id
    assert undoable_by(scene.owner, [added, extended]) == {extended}
    with pytest.raises(Conflict, match=f"change {extended} "):
        undo(added, actor=actor)
