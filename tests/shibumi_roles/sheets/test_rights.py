import threading

import pytest
from django.db import connection

from participants.models import Change, Message, Via
from shibumi_roles.sheets import importing
from tests.factories import give, make_item, make_role, revise, roles_on
from workitems.errors import NotFound
from workitems.models import AccessLevel, Column, Section, SectionKind, Tab, WorkItem


def test_a_role_cell_states_the_holders_while_empty_leaves_and_none_clears(load, scene, cost):
    def fill(viewers, amount):
        return load(f"ID,Viewer,Whole cost\n{scene.project.pk},{viewers},{amount}")

    give(scene.outsider, "viewer", scene.project)
    summary = fill("Nia <NIA@example.com>; [Tester]", "5")
    assert (summary.invited, summary.new_open_resources) == (["nia@example.com"], ["Tester"])
    assert (summary.roles_added, summary.roles_removed) == ({"Viewer": 2}, {"Viewer": 1})
    assert Change.objects.latest("pk").via == Via.IMPORT
    assert not fill("", "").changes_something
    assert roles_on(scene.project) == {("nia@example.com", "Viewer"), ("Tester", "Viewer")}
    fill("(none)", "(None)")
    assert roles_on(scene.project) == set()
    assert WorkItem.objects.get(pk=scene.project.pk).values == {}


@pytest.mark.parametrize("sends_mail", [True, False])
def test_each_person_gets_one_mail_or_none(load, scene, sends_mail):
    text = "Name,Owner\nA,nia@example.com\nB,nia@example.com"
    load(text, under=scene.program, sends_mail=sends_mail)
    assert not load(text, under=scene.program).changes_something
    assert Message.objects.count() == int(sends_mail)


@pytest.mark.parametrize("cell", ["nia@example.com", "olivia@example.com", "(none)"])
def test_a_second_import_does_not_take_back_the_importers_admin_role(load, app_admin, cell):
    load(f"Name,Admin\nGemini,{cell}", app_admin)
    again = load(f"Name,Admin\nGemini,{cell}", app_admin)
    assert (again.changes_something, again.admin_kept) == (False, 1)
    load(f"Name,Admin,Owner\nGemini,{cell},{app_admin.email}", app_admin)
    assert (app_admin.email, "Admin") not in roles_on(WorkItem.objects.get(name="Gemini"))


def test_the_last_admin_stays(load, scene):
    assert "without an admin" in load.faults("Name,Owner\nApollo,nia@example.com")[0]
    assert load("Name,Owner\nApollo,otto@example.com").roles_removed == {"Owner": 1}


def test_the_ceiling_holds_on_a_stored_item(load, scene):
    row = f"{scene.project.pk},{scene.collaborator.email}"
    assert "column B (Owner)" in load.faults(f"ID,Owner\n{row}", scene.collaborator)[0]
    assert load(f"ID,Viewer\n{row}", scene.collaborator).roles_added == {"Viewer": 1}


def test_a_viewer_changes_nothing(load, scene):
    assert load("Name\nBilling", scene.viewer, under=scene.workstream).unchanged == 1
    assert "View access" in load.faults("Name\nNew", scene.viewer, under=scene.workstream)[0]


def test_a_guest_imports_items_but_no_role_column(load, scene):
    assert load.faults("Name,Viewer\nNew,", scene.guest, under=scene.workstream) == [
        "Row 1, column B (Viewer): Guests cannot use role columns."
    ]
    assert load("Name\nNew", scene.guest, under=scene.workstream).created == {"Project": 1}


@pytest.mark.parametrize("form", ["ID,Type\n{},Milestone", "Parent,Name\n{},X", "ID,Parent\n{mine},{}"])
def test_a_hidden_item_answers_as_an_absent_one(load, scene, form):
    def answer(item_id):
        faults = load.faults(
            form.format(item_id, mine=scene.workstream.pk), scene.collaborator, update_ids=True
        )
        return [fault.split(": ")[1] for fault in faults]

    assert answer(scene.program.pk) == answer(10**15) == [str(NotFound())]


def test_a_hidden_item_is_neither_matched_by_name_nor_a_place_to_start(load, scene, app_admin):
    assert load("Name\nApollo", app_admin).created == {"Program": 1}
    with pytest.raises(NotFound):
        load("Name\nX", scene.collaborator, under=scene.sibling)


def test_a_hidden_attribute_is_refused_with_the_reason(load, scene, cost):
    tab = Tab.objects.create(template=cost.template, name="Money")
    tab.visible_to.add(make_role(scene.app, "Finance", AccessLevel.VIEW))
    Column.objects.create(section=Section.objects.create(tab=tab, kind=SectionKind.FORM), attribute=cost)
    revise(scene.app)
    text, reason = (
        "Name,Whole cost\nA,1",
        "Whole cost stands on a tab that only holders of the role Finance can see.",
    )
    assert load.faults(text, under=scene.sibling, skip_invalid=True) == [
        f"Row 1, column B (Whole cost): {reason}"
    ]
    give(scene.owner, "Finance", scene.workstream)
    assert load.faults(text, under=scene.sibling) == [f"Row 2, column B (Whole cost), “1”: {reason}"]
    assert load(text, under=scene.workstream).created == {"Project": 1}


def test_an_item_that_appears_before_the_lock_is_matched(load, scene, monkeypatch):
    changing = importing.changing

    def after_another_writer(*args, **kwargs):
        monkeypatch.setattr(importing, "changing", changing)
        make_item(scene.sibling, "Project", "Site")
        return changing(*args, **kwargs)

    monkeypatch.setattr(importing, "changing", after_another_writer)
    assert load("Name\nSite", under=scene.sibling).unchanged == 1


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("at_top", [True, False])
def test_two_simultaneous_imports_create_each_item_once(load, scene, monkeypatch, at_top):
    changing, both_matched, created = importing.changing, threading.Barrier(2, timeout=20), []

    def together(*args, **kwargs):
        both_matched.wait()
        return changing(*args, **kwargs)

    def work():
        try:
            created.append(
                load("Name\nGemini", scene.root, under=None if at_top else scene.program).created.total()
            )
        finally:
            connection.close()

    monkeypatch.setattr(importing, "changing", together)
    threads = [threading.Thread(target=work) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(created) == [0, 1]
