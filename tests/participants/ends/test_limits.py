"""Nobody outstays their end, or lets anyone else outstay it."""

from datetime import UTC

import pytest

from participants import actions
from participants.ends import instants
from participants.ends.instants import KEEP
from participants.groups import actions as groups
from participants.history.offers import undoable_by
from participants.models import GuestStay
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit, RoleEdit
from shibumi_roles.lifecycle.copying import copy
from shibumi_roles.lifecycle.moving import move
from shibumi_roles.lifecycle.saving import save
from shibumi_roles.lifecycle.undoing import undo
from tests.factories import by, give, make_group, make_role, mention, person, schema
from tests.participants.ends.clock import LAST, LATER, SOON, ends_of
from workitems.errors import Forbidden, Invalid, Problems, Refusal
from workitems.models import AccessLevel


def role_edit(item, who, role, until):
    ends = {} if until is KEEP else {mention(who): until}
    return RoleEdit(schema(item.app).role_named(role).pk, [mention(who)], ends=ends)


def by_add(user, item, who, role, until):
    return actions.add(item.pk, [mention(who)], [role], actor=by(user), until=until).change_id


def by_manage(user, item, who, role, until):
    return actions.manage(item.pk, mention(who), tick=[role], actor=by(user), until=until).change_id


def by_cell(user, item, who, role, until):
    return save(
        Batch(item.app_id, edits=[Edit(item.pk, roles=[role_edit(item, who, role, until)])]), actor=by(user)
    )


@pytest.fixture(params=[by_add, by_manage, by_cell])
def assign(request):
    return request.param


@pytest.fixture
def temp(scene):
    """An admin of Technology for a while."""
    user = person("tim")
    give(user, "admin", scene.workstream, until=LATER)
    return user


def test_a_manager_gives_nothing_that_outlasts_their_right(scene, temp, assign):
    item, otto = scene.project, scene.outsider
    for who in (otto, temp, make_group("Friends", temp), "Tester"):
        for until in (KEEP, None, LAST):
            with pytest.raises(Refusal, match="lasts until 20 Mar 2100"):
                assign(temp, item, who, "viewer", until)
    assign(temp, item, otto, "viewer", SOON)
    with pytest.raises(Refusal, match="lasts until 20 Mar 2100"):
        assign(temp, item, otto, "viewer", LAST)
    assign(temp, item, otto, "viewer", LATER)
    assert ends_of(otto, item) == {"viewer": LATER}
    # Shortening gives nothing.
    assign(temp, scene.workstream, scene.viewer, "viewer", LAST)


def test_it_is_the_right_to_give_that_very_role_that_counts(scene, temp, assign):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(make_group("Editors", temp), "collaborator", scene.program)
    give(temp, "Finance", scene.program, until=SOON)
    assign(temp, scene.project, scene.outsider, "viewer", None)
    for role, allowed in (("sponsor", LATER), ("Finance", SOON)):
        with pytest.raises(Refusal, match="lasts until"):
            assign(temp, scene.project, scene.outsider, role, LAST)
        assert assign(temp, scene.project, scene.outsider, role, allowed)


@pytest.mark.parametrize("name", ["owner", "root"])
@pytest.mark.parametrize("through_group", [False, True])
def test_nobody_moves_their_own_end_later(scene, assign, name, through_group):
    user, item = getattr(scene, name), scene.project
    holder = make_group("Mine", user) if through_group else user
    give(holder, "viewer", item, until=LATER)
    for until in (LAST, None):
        with pytest.raises(Refusal, match="last longer"):
            assign(user, item, holder, "viewer", until)
    shortened = assign(user, item, holder, "viewer", SOON)
    assert not undoable_by(user, [shortened])
    with pytest.raises(Forbidden, match="last longer"):
        undo(shortened, actor=by(user))
    assert undoable_by(scene.collaborator, [shortened])
    undo(shortened, actor=by(scene.collaborator))


@pytest.mark.parametrize(("until", "is_allowed"), [(LATER, True), (LAST, False), (None, False)])
def test_replacing_undoing_and_adding_members_are_giving_too(scene, temp, until, is_allowed):
    item, otto, actor = scene.project, scene.outsider, by(temp)
    group = make_group("Team", otto, managers=[temp])
    give([otto, group, "Tester"], "viewer", item, until=until)
    give(scene.viewer, "sponsor", item, until=until)
    changes = [
        actions.remove_all(item.pk, mention(otto), actor=actor).change_id,
        by_manage(temp, item, scene.viewer, "sponsor", SOON),
        groups.change_members(group.pk, remove=[mention(otto)], actor=actor).change_id,
    ]
    assert undoable_by(temp, changes) == (set(changes) if is_allowed else set())
    for attempt in (
        *(lambda pk=pk: undo(pk, actor=actor) for pk in changes),
        lambda: actions.assign_all(item.pk, mention("Tester"), mention(temp), actor=actor),
        lambda: groups.change_members(group.pk, add=[mention(temp)], actor=actor),
    ):
        if is_allowed:
            assert attempt().change_id
        else:
            with pytest.raises(Forbidden, match="own right to give"):
                attempt()


def test_creating_and_copying_are_no_way_to_stay(scene, temp):
    def create(until):
        kind = schema(scene.app).template_named("Milestone").pk
        draft = Draft(
            kind, scene.project.pk, "New", roles=[role_edit(scene.project, scene.outsider, "viewer", until)]
        )
        save(Batch(scene.app.pk, [draft], creator_owns=True), actor=by(temp))
        return draft.id

    with pytest.raises(Problems, match="lasts until"):
        create(None)
    assert ends_of(scene.outsider, create(SOON)) == {"viewer": SOON}
    made = create(KEEP)
    give(scene.outsider, "viewer", scene.milestone)
    copied = copy(scene.milestone.pk, scene.project.pk, actor=by(temp), with_participants=True).item
    for item in (made, copied):
        assert (ends_of(temp, item), ends_of(scene.outsider, item)) == ({"owner": LATER}, {"viewer": LATER})


def test_nor_is_moving(scene, temp):
    give(temp, "collaborator", scene.sibling)
    with pytest.raises(Forbidden, match="make it last longer"):
        move(scene.project.pk, scene.sibling.pk, actor=by(temp))
    give(temp, "collaborator", scene.program)
    assert move(scene.project.pk, scene.sibling.pk, actor=by(temp))


def test_nor_is_a_restricted_role_kept_by_moving_or_creating(scene, temp):
    make_role(scene.app, "Finance", AccessLevel.VIEW, restricted=True)
    give(scene.owner, "Finance", scene.workstream, until=SOON)
    give(scene.owner, "Finance", scene.sibling)
    with pytest.raises(Forbidden, match="make it last longer"):
        move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    make_role(scene.app, "Writer", AccessLevel.EDIT)
    for role in ("Finance", "Writer"):
        give(temp, role, scene.program)
    kind = schema(scene.app).template_named("Milestone").pk
    draft = Draft(
        kind, scene.project.pk, "New", roles=[role_edit(scene.project, scene.outsider, "Finance", KEEP)]
    )
    save(Batch(scene.app.pk, [draft], creator_owns=True), actor=by(temp))
    assert ends_of(scene.outsider, draft.id) == {"Finance__r": LATER}
    assert ends_of(temp, draft.id) == {"owner": None}


def test_only_a_role_with_no_end_keeps_a_top_level_item(scene, assign):
    top, olivia, otto = scene.program, scene.owner, scene.outsider
    assign(olivia, top, otto, "admin", SOON)
    with pytest.raises(Refusal, match="without an admin"):
        assign(olivia, top, olivia, "owner", LATER)
    with pytest.raises(Forbidden, match="without an admin"):
        actions.leave(top.pk, actor=by(olivia))
    cleared = assign(olivia, top, otto, "admin", None)
    assign(olivia, top, olivia, "owner", LATER)
    assert not undoable_by(otto, [cleared])
    with pytest.raises(Forbidden, match="without an admin"):
        undo(cleared, actor=by(otto))
    assert assign(scene.root, top, otto, "admin", SOON)
    # There is no counted admin left to lose.
    assert actions.leave(top.pk, actor=by(otto)).change_id


def test_a_guests_new_roles_end_within_the_longest_stay(scene, assign):
    GuestStay.objects.create(days=19)
    assert instants.in_days(19, UTC) == LATER
    owner, gus = scene.owner, scene.guest
    assert assign(owner, scene.workstream, gus, "collaborator", KEEP) is None
    assign(owner, scene.workstream, gus, "collaborator", LAST)
    assign(owner, scene.project, gus, "viewer", KEEP)
    assign(owner, scene.project, scene.outsider, "sponsor", KEEP)
    for until in (None, LAST):
        with pytest.raises((Invalid, Problems), match="until 20 Mar 2100 at the latest"):
            assign(owner, scene.project, gus, "viewer", until)
    assert ends_of(scene.outsider, scene.project) == {"sponsor": None}
    actions.replace_all(scene.project.pk, mention(scene.outsider), mention(gus), actor=by(owner))
    assert ends_of(gus, scene.project) == {"viewer": LATER, "sponsor": LATER}
    assert ends_of(gus, scene.workstream) == {"collaborator": LAST}
