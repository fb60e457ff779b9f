import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.consistency import check_access
from participants.models import Change
from tests.factories import make_item, roles_on
from workitems.models import WorkItem

SHAPES = {
    "keys": "Key,Parent,Type,Name\nm,p,milestone,Launch\np,w,Project__t,Site\nw,g,,Web\ng,,,Gemini",
    "names": "name,PARENT,Type\nLaunch,site,Milestone\nGemini,,\nWeb,Gemini,\nSite,Web,",
    "levels": "Milestone,Program,Workstream,Project\nLaunch,Gemini,Web,Site\n,Gemini,Web,",
    "levels and a name": "Program,Workstream,Project,Name,Type\nGemini,Web,Site,Launch,Milestone",
    "outline": "WBS,Name,Type\n1.1.1.10,Launch,Milestone\n1.,Gemini,\n1.1,Web,\n1.1.1,Site,",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_tree_and_a_second_import_changes_nothing(load, app_admin, shape):
    assert load(SHAPES[shape], app_admin).created.total() == 4
    launch = WorkItem.objects.get(
        name="Launch", parent__name="Site", parent__parent__name="Web", parent__parent__parent__name="Gemini"
    )
    assert roles_on(launch) == set()
    assert not check_access()
    changes = Change.objects.count()
    assert load(SHAPES[shape], app_admin).unchanged == 4
    assert Change.objects.count() == changes


@pytest.mark.parametrize("header", ["Name", "Project"])
def test_the_nth_row_of_a_name_is_the_nth_such_sibling(load, scene, cost, header):
    text = f"{header},Whole cost\nbilling,1\nbilling,2\nbilling,3"
    assert load(text, under=scene.workstream).created == {"Project": 2}
    items = scene.workstream.children.order_by("pk")
    assert [(i.name, i.values[cost.key]) for i in items] == [
        ("Billing", "1"),
        ("billing", "2"),
        ("billing", "3"),
    ]


def test_importing_twice_changes_nothing_where_names_differ_only_in_case(load, scene, cost):
    text = "Name,Whole cost\nbilling,1\nBILLING,2\nbilling,3"
    load(text, under=scene.workstream)
    assert not load(text, under=scene.workstream).changes_something


def test_letter_case_picks_among_siblings_that_differ_only_in_it(load, scene):
    loud = make_item(scene.workstream, "Project", "BILLING")
    load("Name,Viewer\nBILLING,otto@example.com", under=scene.workstream)
    assert (roles_on(scene.project), roles_on(loud)) == (set(), {("otto@example.com", "Viewer")})


def test_an_item_that_one_row_names_by_id_is_not_matched_by_another(load, scene):
    summary = load(f"ID,Name\n,Billing\n{scene.project.pk},Invoicing", under=scene.workstream)
    assert (summary.created, summary.updated) == ({"Project": 1}, {"Project": 1})
    assert WorkItem.objects.get(pk=scene.project.pk).name == "Invoicing"


def test_a_different_parent_points_to_move(load, scene):
    assert load(f"ID,Parent\n{scene.project.pk},{scene.workstream.pk}").unchanged == 1
    [fault] = load.faults(f"ID,Parent\n{scene.project.pk},{scene.sibling.pk}")
    assert "column B (Parent)" in fault
    assert "use Move" in fault


def test_as_new_copies_an_exported_branch(load, scene):
    project, milestone = scene.project, scene.milestone
    text = (
        f"ID,Parent,Type,Name\n{project.pk},{project.parent_id},Project,Billing\n"
        f"{milestone.pk},{project.pk},Milestone,Go-live"
    )
    load(text, under=scene.sibling, as_new=True)
    assert scene.sibling.children.get().children.get().name == "Go-live"
    assert not load(text, under=scene.sibling, as_new=True).changes_something


def test_a_row_named_with_digits_is_not_taken_for_an_id(load, scene):
    load(f"Name,Parent\n{scene.sibling.pk},\nSite,{scene.sibling.pk}", under=scene.program)
    assert WorkItem.objects.get(name="Site").parent.name == str(scene.sibling.pk)


def test_every_problem_is_reported_at_once_and_nothing_is_saved(load, scene, cost):
    before = WorkItem.objects.count()
    text = (
        "Key,Parent,Type,Name,Whole cost,Owner\n"
        "a,,Project,Fine,1,\n\n"
        "b,c,Project,Ring,,\nc,b,Project,Ring,,\n"
        "a,,Project,Twin,,\n"
        ",nowhere,Project,Lost,lots,\n"
        ",,Epic,Odd,,bad@\n"
        ",,Milestone,Misplaced,,\n"
        ",a,,Vague,,\n"
        ",,Project,,2,\n"
        ",Ring,Project,Unsure,,\n"
        ",a,Milestone,Priced,3,"
    )
    assert load.faults(text, under=scene.workstream) == [
        "Row 4, column B (Parent), “c”: This item would be its own ancestor.",
        "Row 6, column A (Key), “a”: Row 2 has this Key too.",
        "Row 7, column B (Parent): No other row has the Key or the name “nowhere”.",
        "Row 7, column E (Whole cost): “lots” is not a number. Write it like 1250.5.",
        "Row 8, column C (Type): Portfolio has no type “Epic”.",
        "Row 8, column F (Owner): “bad@” is not a valid email address.",
        "Row 9, column D (Name), “Misplaced”: Milestones cannot stand under Workstreams.",
        "Row 10, column C (Type): Give a Type: Project or Milestone can stand under Projects.",
        "Row 11, column D (Name): Enter a name.",
        "Row 12, column B (Parent): Rows 4 and 5 are both named “Ring”. "
        "Give the parent a Key, and refer to that.",
        "Row 13, column E (Whole cost), “3”: Milestones have no attribute Whole cost.",
    ]
    assert WorkItem.objects.count() == before


def test_an_outline_with_gaps_or_repeats_is_refused(load, scene):
    faults = load.faults("WBS,Name\n1,A\n1,B\n2.1,C\nx,D", under=scene.program)
    assert [fault.split(": ")[1] for fault in faults] == [
        "Row 2 has this number too.",
        "No row has the number 2, under which this one stands.",
        "Give an outline number, like 1, 1.1 or 1.1.2.",
    ]


def test_columns_are_mapped_by_header_or_number_and_the_rest_are_listed(load, scene, cost):
    text = "Name,Title,Sum,Sum,Owner\nx,Site,1,2,a@example.com"
    summary = load(text, under=scene.sibling, maps=["title=Name", "#4=Cost__c", "Owner="])
    assert [column.letters for column in summary.ignored] == ["A", "C", "E"]
    assert WorkItem.objects.get(name="Site").values == {cost.key: "2"}
    assert [
        fault.split(": ")[1] for fault in load.faults(text, maps=["Sum=Cost", "#9=Key", "Title=Nope"])
    ] == [
        "Several columns are headed “Sum”. Map #3 or #4 instead.",
        "The file has no column “#9”.",
        "Portfolio has no field, role, attribute or type “Nope”.",
    ]
    assert "stands for Name too" in load.faults("Name,name\nA,B")[0]
    assert "No column names the items" in load.faults("Title\nA")[0]


def test_queries_do_not_grow_with_the_rows(load, scene):
    def queries(rows):
        under = make_item(scene.program, "Workstream", f"Of {rows}")
        text = "Project,Milestone,Viewer\n" + "\n".join(f"P{n},M,{rows}.{n}@example.com" for n in range(rows))
        with CaptureQueriesContext(connection) as captured:
            load(text, under=under)
            load(text, under=under)
        return len(captured)

    assert queries(3) == queries(40)
