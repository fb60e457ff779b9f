"""Renaming and merging choices: in values, in the configuration, in history and from a file."""

from types import SimpleNamespace

import pytest

from participants.actors import operator
from participants.models import Change
from shibumi_roles.configuration import choices
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.faults import WouldDropValues
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.snapshot import Snapshot
from shibumi_roles.lifecycle import deleting, saving, undoing
from shibumi_roles.lifecycle.batch import Batch, Edit
from shibumi_roles.lifecycle.reversing.edits import judge_edits
from tests.factories import by, give, make_item, make_items, person
from tests.pages import Visitor, text_of
from tests.shibumi_roles.configuration.finance import store
from tests.shibumi_roles.configuration.test_admin import Admin
from workitems.errors import Invalid, Refusal
from workitems.models import Attribute, WorkItem

FILE = """
name = "Works"

[[templates]]
name = "Program"
top_level = true
children = ["Project"]

[[templates.tabs]]
name = "Figures"
sections = [
  { kind = "count", template = "Project", when = { attribute = "Status", value = "Red" } },
  { kind = "list", template = "Project", columns = ["Status"], filters = [
    { name = "Worrying", when = { attribute = "Status", value = "Amber" } },
  ] },
]

[[templates]]
name = "Project"

[[templates.attributes]]
name = "Status"
type = "choice"
choices = ["Green", "Amber", "Red"]
colours = { Amber = "amber", Red = "red" }
default = "Amber"

[[templates.attributes]]
name = "Rescue"

[[templates.tabs]]
name = "Summary"
attributes = ["Status"]

[[templates.tabs]]
name = "Trouble"
when = { attribute = "Status", value = "Red" }
attributes = ["Rescue"]

[[templates.rules]]
name = "Calm down"
trigger = "created"
when = { attribute = "Status", value = "Red" }
actions = [{ kind = "set_value", attribute = "Status", value = "Amber" }]
"""
CHOICES = ["Green", "Amber", "Red"]


@pytest.fixture
def works(db):
    """A project for each status, each with a rescue plan. The last one, also Red, is in the trash."""
    app = load_app(FILE, actor=operator())
    program, olivia = make_item(app, "Program", "Apollo"), person("olivia", "Olivia")
    give(olivia, "owner", program)
    projects = make_items(program, "Project", ["One", "Two", "Three", "Four"])
    for project, status in zip(projects, [*CHOICES, "Red"], strict=True):
        store(project, Status=status, Rescue="Red")
    deleting.delete(projects[-1].pk, actor=by(olivia))
    status = Attribute.objects.get(name="Status")
    return SimpleNamespace(app=app, program=program, projects=projects, olivia=olivia, status=status)


def rename(works, **renames):
    """Returns what it showed to whom."""
    exposures = []
    with configuring(works.app, actor=operator(), on_exposure=exposures.append) as change:
        config = Snapshot(works.app.pk)
        choices.rename(change, config, config.attributes[works.status.pk], renames)
    return " ".join(map(str, exposures))


def stored(name="Status"):
    attribute = Attribute.objects.get(name=name)
    items = WorkItem.with_trashed.filter(template=attribute.template_id).order_by("pk")
    return [item.values.get(attribute.key) for item in items]


def set_status(works, project, status):
    edit = Edit(project.pk, values={works.status.pk: status})
    saving.save(Batch(works.app.pk, edits=[edit]), actor=by(works.olivia))
    return Change.objects.latest("pk").pk


@pytest.mark.parametrize(
    "renames",
    [{"Red": "Off"}, {"Red": "RED"}, {"Red": "Amber", "Amber": "Red"}, {"Amber": "Red", "Red": "Black"}],
    ids=["plain", "capitals", "swap", "chain"],
)
def test_a_rename_reaches_values_conditions_rules_default_and_colours_and_opens_nothing(works, renames):
    written = dump_app(works.app)
    for old in renames:
        written = written.replace(f'"{old}"', f'"<{old}>"').replace(f"{old} = ", f"<{old}> = ")
    for old, new in renames.items():
        written = written.replace(f"<{old}>", new)
    assert rename(works, **renames) == ""
    assert dump_app(works.app) == written
    assert stored() == [renames.get(old, old) for old in [*CHOICES, "Red"]]
    assert stored("Rescue") == ["Red"] * 4


def test_a_merge_keeps_the_place_and_colour_of_the_choice_merged_into(works):
    assert rename(works, Green="Amber") == ""
    works.status.refresh_from_db()
    assert (works.status.choices, works.status.colours) == (
        ["Amber", "Red"],
        {"Amber": "amber", "Red": "red"},
    )
    assert stored() == ["Amber", "Amber", "Red", "Red"]


@pytest.mark.parametrize("renames", [{"Amber": "Red"}, {"Red": "Amber"}])
def test_a_merge_that_opens_a_tab_names_its_new_readers(works, renames):
    assert "Rescue on Projects: possibly 1 more person: Olivia" in rename(works, **renames)


def test_history_and_undo_follow_a_swap(works):
    change_id = set_status(works, works.projects[2], "Green")
    rename(works, Red="Amber", Amber="Red")
    rename(works, Amber="Off")
    history = Visitor(works.olivia).reads("history", works.projects[2])
    assert "from “Red” (now “Off”) to “Green”" in history
    assert judge_edits(works.olivia, [change_id]) == {change_id: True}
    undoing.undo(change_id, actor=by(works.olivia))
    assert stored() == ["Green", "Red", "Off", "Off"]
    assert "from “Green” to “Off”" in Visitor(works.olivia).reads("history", works.projects[2])


def test_a_change_between_choices_that_are_now_one_leaves_nothing_to_undo(works):
    gone, left = set_status(works, works.projects[0], "Amber"), set_status(works, works.projects[1], "Red")
    rename(works, Green="Amber")
    assert judge_edits(works.olivia, [gone, left]) == {left: True}
    with pytest.raises(Refusal, match=r"[Nn]othing"):
        undoing.undo(gone, actor=by(works.olivia))


def with_key(text, key):
    return text.replace('type = "choice"', f'type = "choice"\nrenamed_choices = {key}')


def test_a_file_says_a_rename_and_can_be_loaded_again(works):
    renamed = FILE.replace("Red", "Off")
    with pytest.raises(WouldDropValues):
        load_app(renamed, actor=operator())
    for _ in range(2):
        load_app(with_key(renamed, '{ red = "off" }'), actor=operator())
        assert stored() == ["Green", "Amber", "Off", "Off"]
    assert "renamed_choices" not in dump_app(works.app)


@pytest.mark.parametrize(
    ("key", "reason"),
    [
        ('{ Pink = "Reed" }', "“Reed” is not one of the choices. Did you mean Red?"),
        ('{ Red = "Amber", Amber = "Red" }', "“Red” is renamed, and is still among the choices."),
        ('{ Pink = "Red", pink = "Amber" }', "The choice “pink” is there twice."),
    ],
)
def test_a_file_with_an_unclear_rename_is_refused(works, key, reason):
    with pytest.raises(Invalid) as refusal:
        load_app(with_key(FILE, key), actor=operator())
    assert f"templates[2].attributes[1].renamed_choices: {reason}" in str(refusal.value)


def test_a_file_that_swaps_what_a_tab_tests_while_renaming_is_seen_to_open_it(works):
    text = FILE.replace("Red", "Off").replace('value = "Off"', 'value = "Green"')
    exposures = []
    load_app(with_key(text, '{ Red = "Off" }'), actor=operator(), on_exposure=exposures.append)
    assert "Rescue on Projects: 1 more person: Olivia" in str(exposures[0])


def test_an_earlier_configuration_takes_renames_back_but_splits_no_merge(works):
    written, then = dump_app(works.app), Change.objects.latest("pk").pk
    rename(works, Red="Amber", Amber="Red")
    rename(works, Green="Red")
    for _ in range(2):
        load_app(written, actor=operator(), choices_as_of=then)
        assert stored() == ["Amber", "Amber", "Red", "Red"]
    assert dump_app(works.app) == written


def lines(*names, **colours):
    typed = {f"choice-{at}-name": name for at, name in enumerate(names)}
    return typed | {f"choice-{at}-colour": colours.get(old, "") for at, old in enumerate(CHOICES)}


def test_the_page_swaps_and_colours_says_so_and_does_it_once(works):
    mei, typed = Admin("mei", works.app), lines("Green", "Red", "Amber", Green="teal", Red="purple")
    page = mei.open("attribute_choices", works.status)
    assert (
        "Renamed the choice “Amber” to “Red”. Renamed the choice “Red” to “Amber”. "
        "This applies to every stored value of Status, 4 conditions, 1 rule action and the default."
    ) in text_of(mei.client.get(mei.answer(page, **typed).url))
    assert "changed since you opened the page, so nothing was saved" in text_of(mei.answer(page, **typed))
    assert stored() == ["Green", "Red", "Amber", "Amber"]
    shown = Visitor(works.olivia, htmx=False).get("item", works.program).text
    assert 'data-colour="teal">Green</span>' in shown
    assert 'data-colour="purple">Amber</span>' in shown
    assert 'data-colour="">Red</span>' in shown


def test_the_page_asks_before_a_merge_and_again_if_it_opens_a_tab(works):
    mei, typed = Admin("mei", works.app), lines("Green", "red", "Red")
    first = mei.send("attribute_choices", works.status, **typed)
    assert "“Amber” and “Red” become one choice, “Red”." in text_of(first)
    assert "the tab “Trouble” of the template “Project”" in text_of(first)
    second = mei.confirm(first, **typed)
    assert "Rescue on Projects: possibly 1 more person Olivia" in text_of(second)
    assert stored() == [*CHOICES, "Red"]
    keys = [page.context["question"].key for page in (first, second)]
    assert mei.answer(second, confirmed=keys, **typed).status_code == 302
    assert stored() == ["Green", "Red", "Red", "Red"]


def test_the_page_refuses_an_empty_name_and_keeps_what_was_typed(works):
    page = Admin("mei", works.app).send("attribute_choices", works.status, **lines("Fine", " ", "Red"))
    assert "Enter a name." in text_of(page)
    assert 'value="Fine"' in page.text
    assert stored() == [*CHOICES, "Red"]
