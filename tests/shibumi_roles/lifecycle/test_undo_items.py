"""Undoing renames, values, creations and deletions. Each case also checks that the offer agrees."""

from datetime import timedelta
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from participants import actions
from participants.consistency import check_access
from participants.history.offers import undoable_by
from participants.models import Change
from shibumi_roles.lifecycle import copying, deleting, moving, restoring, saving, undoing
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from tests.factories import by, give, make_item, make_role, mention, revise, roles_on
from tests.pages import Visitor, text_of
from tests.shibumi_roles.api.calling import APP, Caller, at
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.models import AccessLevel, Attribute, BusinessRule, Deletion, Tab, WorkItem

BEYOND = r"^This change reaches beyond what you can manage, so you cannot undo it\.$"


@pytest.fixture
def fields(scene):
    """On a project, Status is for all, and Budget for the Finance role, which the collaborator holds."""
    template = scene.project.template
    status = Attribute.objects.create(
        template=template, name="Status", api_name="Status__c", type="choice", choices=["Red", "Green"]
    )
    budget = Attribute.objects.create(template=template, name="Budget", api_name="Budget__c", type="number")
    Tab.objects.create(template=template, name="Summary").sections.create().columns.create(attribute=status)
    money = Tab.objects.create(template=template, name="Money")
    money.visible_to.add(make_role(scene.app, "Finance", AccessLevel.EDIT, restricted=True))
    money.sections.create().columns.create(attribute=budget)
    revise(scene.app)
    give(scene.collaborator, "Finance", scene.workstream)
    return SimpleNamespace(status=status, budget=budget, money=money)


def edit(user, *items, name=None, values=()):
    edits = [Edit(item.pk, name, {one.pk: text for one, text in dict(values).items()}) for item in items]
    return saving.save(Batch(items[0].app_id, edits=edits), actor=by(user))


def create(user, parent, like, name):
    draft = Draft(like.template_id, parent.pk, name)
    change_id = saving.save(Batch(parent.app_id, [draft]), actor=by(user))
    return change_id, WorkItem.objects.get(pk=draft.id)


def delete(user, *items):
    return deleting.send_to_trash(*(item.pk for item in items), actor=by(user)).change_id


def undo(user, change_id):
    assert undoable_by(user, [change_id]) == {change_id}
    undone = undoing.undo(change_id, actor=by(user))
    assert not check_access()
    return undone.change_id


def refused(user, change_id, refusal, match=None):
    assert not undoable_by(user, [change_id])
    with pytest.raises(refusal, match=match):
        undoing.undo(change_id, actor=by(user))


def now(item):
    return WorkItem.objects.filter(pk=item.pk).first()


def test_names_and_values_go_back_in_turn_and_a_later_change_is_named(scene, fields):
    first = edit(scene.owner, scene.project, name="Invoicing", values={fields.status: "Red"})
    second = edit(scene.collaborator, scene.project, values={fields.status: "Green"})
    edit(scene.collaborator, scene.project, values={fields.budget: "5"})
    refused(
        scene.owner, first, Conflict, rf"same value has been changed since, by change {second} \(Edit, Carlos"
    )
    refused(scene.viewer, second, Forbidden, "View access")
    refused(scene.guest, second, NotFound)
    undo(scene.owner, second)
    undo(scene.owner, first)
    assert (now(scene.project).name, now(scene.project).values) == ("Billing", {fields.budget.key: "5"})


def test_a_hidden_value_stops_an_undo_and_is_never_named(scene, fields):
    hidden = edit(scene.collaborator, scene.project, values={fields.budget: "4711"})
    mixed = edit(scene.collaborator, scene.project, name="Invoicing", values={fields.budget: "8150"})
    for user in (scene.owner, scene.root):
        refused(user, hidden, NotFound)
        refused(user, mixed, Forbidden, BEYOND)
        said = Visitor(user).get("undo", mixed)
        assert said.status_code == 403
        assert not [word for word in ("Budget", "Finance", "711", "150") if word in text_of(said)]
    assert "Budget “8,150” → “4,711”" in Visitor(scene.collaborator).reads("undo", mixed)
    undo(scene.collaborator, mixed)


def test_an_edit_that_reaches_a_hidden_or_trashed_item_is_refused_whole(scene):
    change_id = edit(scene.owner, scene.project, scene.milestone, scene.sibling, name="Same")
    refused(scene.collaborator, change_id, Forbidden, BEYOND)
    near = edit(scene.owner, scene.workstream, make_item(scene.workstream, "Project", "Gone"), name="Other")
    deletion = delete(scene.owner, WorkItem.objects.latest("pk"))
    refused(scene.collaborator, near, Forbidden, BEYOND)
    refused(scene.owner, near, Conflict, "in the trash. Restore it first")
    undo(scene.owner, deletion)
    undo(scene.collaborator, near)
    undo(scene.owner, change_id)
    assert [now(item).name for item in (scene.workstream, scene.sibling)] == ["Technology", "People"]


def test_an_earlier_value_must_still_fit(scene, fields):
    edit(scene.owner, scene.project, values={fields.status: "Red"})
    change_id = edit(scene.owner, scene.project, values={fields.status: "Green"})
    assert undoable_by(scene.owner, [change_id])
    Attribute.objects.filter(pk=fields.status.pk).update(choices=["Green"])
    revise(scene.app)
    refused(scene.owner, change_id, Invalid, "earlier value of Status no longer fits")


def test_a_creation_goes_to_the_trash_unless_it_has_been_worked_on(scene, fields):
    change_id, made = create(scene.collaborator, scene.workstream, scene.project, "Payroll")
    refused(scene.collaborator, change_id, Forbidden, "takes Admin access")
    refused(scene.outsider, change_id, NotFound)
    for work in (
        lambda: edit(scene.collaborator, made, name="Pay"),
        lambda: create(scene.collaborator, made, scene.milestone, "Pilot")[0],
        lambda: actions.add(made.pk, [mention("Tester")], ["viewer"], actor=by(scene.owner)).change_id,
        lambda: moving.move(scene.milestone.pk, made.pk, actor=by(scene.owner)),
        lambda: moving.move(made.pk, scene.sibling.pk, actor=by(scene.owner)),
    ):
        later = work()
        refused(scene.owner, change_id, Conflict, f"worked on since, by change {later} ")
        undo(scene.owner, later)
    # A refusal would tell the owner of this value.
    edit(scene.collaborator, made, values={fields.budget: "9"})
    undoing_id = undo(scene.owner, change_id)
    assert (now(made), now(scene.milestone).parent) == (None, scene.project)
    refused(scene.owner, change_id, Conflict, "undone already")
    refused(scene.collaborator, change_id, NotFound)
    undo(scene.owner, undoing_id)
    assert now(made).values == {fields.budget.key: "9"}


def test_a_copy_and_a_restore_are_undone(scene):
    copied = copying.copy(scene.project.pk, scene.workstream.pk, actor=by(scene.collaborator))
    assert "2 items will go to the trash" in Visitor(scene.collaborator).reads("undo", copied.change_id)
    undo(scene.collaborator, copied.change_id)
    restoring.restore(copied.item.pk, actor=by(scene.collaborator))
    undo(scene.collaborator, Change.objects.latest("pk").pk)
    assert WorkItem.objects.count() == 5


def test_a_deletion_is_undone_by_those_who_could_restore_it(scene):
    inner, outer = delete(scene.owner, scene.milestone), delete(scene.owner, scene.project, scene.workstream)
    refused(scene.owner, inner, Conflict, "must be restored first")
    refused(scene.collaborator, outer, NotFound)
    give(scene.outsider, "viewer", scene.program)
    refused(scene.outsider, outer, Forbidden, BEYOND)
    undo(scene.owner, undo(scene.owner, undo(scene.owner, outer)))
    Deletion.objects.update(at=timezone.now() - timedelta(days=31))
    refused(scene.owner, inner, Conflict, "more than 30 days ago")
    whole = delete(scene.owner, scene.program)
    assert "4 items will be restored Apollo and 3 items under it" in Visitor(scene.owner).reads("undo", whole)
    restoring.restore(scene.program.pk, actor=by(scene.owner))
    refused(scene.owner, whole, Conflict, "restored since, by change")


def test_what_rules_did_goes_back_and_they_do_not_run_again(scene, fields):
    rule = BusinessRule.objects.create(
        template=scene.project.template, name="React", trigger="attribute_changed"
    )
    rule.actions.create(kind="create_work_item", template=scene.milestone.template, name="Review")
    rule.actions.create(kind="assign_role", role=scene.app.roles.get(api_name="viewer"), to="Auditor")
    revise(scene.app)
    change_id = edit(scene.collaborator, scene.project, values={fields.status: "Red"})
    assert (WorkItem.objects.count(), len(roles_on(scene.project))) == (6, 1)
    refused(scene.collaborator, change_id, Forbidden, "takes Admin access")
    undo(scene.owner, change_id)
    assert (WorkItem.objects.count(), roles_on(scene.project), now(scene.project).values) == (5, set(), {})


def test_undo_is_not_offered_where_it_would_take_the_last_admin(scene):
    owner, heir = by(scene.owner), mention(scene.outsider)
    added = actions.add(scene.program.pk, [heir], ["sponsor"], actor=owner).change_id
    assert undoable_by(scene.outsider, [added])
    actions.remove_all(scene.program.pk, mention(scene.owner), actor=owner)
    refused(scene.outsider, added, Forbidden, "without an admin")
    swap = actions.replace_all(scene.program.pk, heir, mention(scene.viewer), actor=by(scene.outsider))
    undo(scene.viewer, swap.change_id)


def test_a_preview_that_no_longer_holds_is_shown_again(scene):
    copied, owner = (
        copying.copy(scene.project.pk, scene.sibling.pk, actor=by(scene.owner)),
        Visitor(scene.owner),
    )
    shown = owner.get("undo", copied.change_id).context["reversal"].fingerprint
    delete(scene.owner, copied.item.children.get())
    again = owner.post("undo", copied.change_id, expect=shown)
    assert (again.status_code, "1 item will go to the trash" in text_of(again)) == (409, True)
    done = owner.post("undo", copied.change_id, expect=again.context["reversal"].fingerprint)
    assert (done["HX-Redirect"], now(copied.item)) == (scene.sibling.get_absolute_url(), None)


def test_the_api_and_the_command_undo_a_deletion(scene):
    caller, output = Caller(scene.owner), StringIO()
    deleted = caller.data(f"mutation {{ deleteWorkItem({APP}, {at(scene.program)}) {{ changeId }} }}")
    asked = f"mutation {{ undo(changeId: {deleted['deleteWorkItem']['changeId']}) {{ changeId }} }}"
    change_id = caller.data(asked)["undo"]["changeId"]
    with pytest.raises(CommandError, match="does not exist"):
        call_command("undo", change_id, "--as", scene.outsider.email)
    call_command("undo", change_id, "--as", scene.owner.email, "--dry-run", stdout=output)
    assert WorkItem.objects.count() == 5
    call_command("undo", change_id, "--as", scene.owner.email, stdout=output)
    last = Change.objects.latest("pk")
    assert output.getvalue().endswith(f"Undone: 5 items moved to the trash.\nChange: {last.pk}\n")
    assert (last.via, WorkItem.objects.count()) == ("command", 0)


def test_an_undone_move_says_what_moved(scene):
    change_id = moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    assert undoing.undo(change_id, actor=by(scene.owner)).reversal.summary == "2 items moved back"
