import pytest

from participants.models import Assignment, Change
from tests.factories import give, make_items, revise
from tests.shibumi_roles.api.calling import APP, Caller, at, name_of, rename
from workitems import limits
from workitems.models import ActionKind, BusinessRule, RuleAction, Trigger, WorkItem


def mutation(*fields):
    return "mutation { " + " ".join(f"f{n}: {field}" for n, field in enumerate(fields)) + " }"


def stored():
    return WorkItem.objects.count(), Assignment.objects.count(), Change.objects.count()


def large_step(scene, kind):
    project, sibling = at(scene.project), at(scene.sibling)
    replace = f'replaceAll({APP}, item: {{{project}}}, username: "{scene.viewer.email}", successor: "Lead"'
    return {
        "copy": f"copyWorkItem({APP}, item: {{{project}}}, parent: {{{sibling}}}) {{ id }}",
        "move": f"moveWorkItem({APP}, item: {{{project}}}, parent: {{{sibling}}}) {{ id }}",
        "delete": f"deleteWorkItem({APP}, {project}) {{ deleteCount }}",
        "replace": f"{replace}) {{ added }}",
        "dry run": f"{replace}, dryRun: true) {{ added }}",
    }[kind]


@pytest.fixture
def small_budget(scene, monkeypatch):
    give(scene.viewer, "Viewer", *make_items(scene.project, "Milestone", map(str, range(10))))
    monkeypatch.setattr(limits, "REQUEST_ITEMS", 12)
    monkeypatch.setattr(limits, "REQUEST_ASSIGNMENTS", 19)


@pytest.mark.parametrize("kind", ["copy", "move", "delete", "replace", "dry run"])
def test_a_large_step_is_refused_among_others_and_goes_through_alone(scene, small_budget, monkeypatch, kind):
    olivia, before, step = Caller(scene.owner), stored(), large_step(scene, kind)

    assert olivia.code(mutation(rename(scene.sibling, "New"), step)) == "LIMIT"
    assert (stored(), name_of(scene.sibling)) == (before, "People")
    monkeypatch.setattr(limits, "REQUEST_ITEMS", 1)
    assert olivia.code(mutation(step, "__typename", "undo(changeId: 1) @skip(if: true) { added }")) is None


def test_a_request_may_use_its_whole_budget(scene, small_budget):
    unchanged = rename(scene.sibling, "People")

    assert Caller(scene.owner).code(mutation(unchanged, large_step(scene, "copy"))) is None


def test_undoing_a_move_counts_its_subtree(scene, small_budget):
    olivia = Caller(scene.owner)
    olivia.data(mutation(large_step(scene, "move")))
    undo = f"undo(changeId: {Change.objects.latest('pk').pk}) {{ added }}"

    assert olivia.code(mutation(rename(scene.sibling, "New"), undo)) == "LIMIT"
    assert olivia.code(mutation(undo)) is None


def test_what_rules_create_is_counted(scene, monkeypatch):
    rule = BusinessRule.objects.create(template=scene.project.template, name="Start", trigger=Trigger.CREATED)
    RuleAction.objects.create(
        rule=rule, kind=ActionKind.CREATE_WORK_ITEM, template=scene.milestone.template, name="Kick-off"
    )
    revise(scene.app)
    olivia, before = Caller(scene.owner), stored()
    create = mutation(
        f'createWorkItem({APP}, type: "Project__t", parent: {{{at(scene.sibling)}}}, '
        'attributes: [{attribute: "name", value: "New"}]) { id }'
    )

    monkeypatch.setattr(limits, "REQUEST_ITEMS", 1)
    assert (olivia.code(create), stored()) == ("LIMIT", before)
    monkeypatch.setattr(limits, "REQUEST_ITEMS", 2)
    assert olivia.code(create) is None


def test_arguments_of_the_wrong_shape_are_invalid(scene):
    for item in ("1", "[1]", "{type: 1, id: []}", "$absent"):
        copy = f"copyWorkItem({APP}, item: {item}) {{ id }}"
        assert Caller(scene.owner).code(mutation(copy, copy)) == "INVALID"
