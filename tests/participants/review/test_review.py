import csv
import io
import random
from collections import Counter
from itertools import product

import openpyxl
import pytest

from participants import standing
from participants.actors import operator
from participants.models import Assignment, User
from participants.review import survey as surveying
from participants.review.flags import flags
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.sheets import review as exporting
from tests.factories import UserFactory, by, give, make_item, make_items, make_role, revise
from tests.pages import Visitor, text_of
from workitems import tree
from workitems.models import AccessLevel, Tab, WorkItem

PERMISSIONS = {"Admin": "delete_workitem", "Edit": "change_workitem", "View": "view_workitem"}


def level_of(user, item):
    allowed = (label for label, name in PERMISSIONS.items() if user.has_perm(f"workitems.{name}", item))
    return next(allowed, "No access")


def found(user, item, key):
    [flag] = [flag for flag in flags(surveying.survey(user, item.pk)) if flag.key == key]
    return [(one.who and one.who.name, one.place.name, one.detail) for one in flag.findings]


def csv_rows(user, item):
    body = Visitor(user).get("review_export", item).getvalue()
    return list(csv.DictReader(io.StringIO(body.decode("utf-8-sig"))))


def workbook(user, item):
    body = Visitor(user).get("review_export", item, format="xlsx").getvalue()
    return openpyxl.load_workbook(io.BytesIO(body))


def deactivate(user):
    User.objects.filter(pk=user.pk).update(is_active=False)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_page_and_the_exports_agree_with_permissions_on_a_random_tree(scene, seed):
    dice, items = random.Random(seed), [scene.project]
    make_role(scene.app, "Scribe", AccessLevel.EDIT)
    for number in range(20):
        items.append(make_item(dice.choice(items), "Project", f"Part {number}"))
    users = UserFactory.create_batch(7)
    roles = ["sponsor", "collaborator", "Scribe", "viewer"]
    for user, role, item in dice.sample(
        list(product(users, roles, [scene.program, scene.sibling, *items])), 45
    ):
        give(user, role, item)
    delete(items[-3].pk, actor=by(scene.owner))
    deactivate(users[0])
    live = list(WorkItem.objects.filter(pk__in=tree.subtree_ids(scene.project.pk)))
    everyone = list(User.objects.filter(is_superuser=False))
    truth = {(user.email, item.pk): level_of(user, item) for user in everyone for item in live}
    with_access = {pair: level for pair, level in truth.items() if level != "No access"}

    context = Visitor(scene.collaborator).get("review", scene.project, all="1").context
    shown = {
        (cell.who.email, place.id): cell.source.label if cell.source else "No access"
        for place, _, cells in context["rows"]
        for cell in cells
    }
    assert shown.items() <= truth.items()
    assert with_access.items() <= shown.items()
    assert Counter(context["totals"]) == Counter(shown.values())
    rows = csv_rows(scene.collaborator, scene.project)
    assert {(row["Address"], int(row["ID"])): row["Level"] for row in rows} == with_access
    book = workbook(scene.collaborator, scene.project)
    _, heads, *lines = book["Access"].values
    assert with_access == {
        (heads[at], line[0]): cell.strip("()")
        for line in lines
        for at, cell in enumerate(line)
        if at > 1 and cell
    }
    assert dict(list(book["Totals"].values)[1:]) == context["totals"]

    [*_, idle] = flags(surveying.survey(scene.owner, scene.project.pk))
    assert idle.findings
    for one in idle.findings:
        role = one.detail.partition(" on ")[0]
        Assignment.objects.get(user=one.who.id, item=one.place.id, role__name=role).delete()
    remaining = csv_rows(scene.owner, scene.project)
    assert {(row["Address"], int(row["ID"])): row["Level"] for row in remaining} == with_access


def test_a_hidden_ancestor_gives_only_its_level_and_an_enterprise_admin_shows_only_through_roles(scene):
    page = Visitor(scene.collaborator).reads("review", scene.workstream)
    assert "Admin · from a higher level" in page
    assert "Apollo" not in page
    assert "Ruth" not in page
    give(scene.root, "viewer", scene.project)
    page = Visitor(scene.owner).reads("review", scene.workstream, q="ruth")
    assert "View · Viewer on Billing" in page
    assert "Admin · " not in page


def test_open_resources_owners_invitations_and_deactivations_are_flagged(scene):
    give("Test lead", "collaborator", scene.project, scene.milestone)
    give("Coach", "owner", scene.sibling)
    give("nina@example.com", "owner", scene.project)
    deactivate(scene.viewer)

    def flagged(key):
        return found(scene.owner, scene.workstream, key)

    assert flagged("unfilled") == [("Test lead", "Technology", "Collaborator on Billing, and 1 more role")]
    assert [place for _, place, _ in flagged("ownerless")] == ["Technology", "Go-live"]
    assert flagged("unanswered") == [("nina@example.com", "Billing", "Not invited · Owner on Billing")]
    assert flagged("deactivated") == [("Vera Lind", "Technology", "Viewer on Technology")]
    assert found(scene.owner, scene.project, "deactivated") == []


def test_a_role_is_idle_unless_it_adds_a_right_a_tab_a_restriction_or_an_owner(scene):
    make_role(scene.app, "Scribe", AccessLevel.EDIT)
    make_role(scene.app, "Auditor", AccessLevel.VIEW, restricted=True)
    for name, here_only in (("Finance", False), ("Signer", True)):
        role = make_role(scene.app, name, AccessLevel.VIEW)
        tab = Tab.objects.create(template=scene.project.template, name=name, held_here_only=here_only)
        tab.visible_to.add(role)
    revise(scene.app)
    guest = standing.create_user(
        "gia@example.com", name="Gia", password="a long pass 9", is_guest=True, actor=operator()
    )
    give([scene.outsider, guest], "Scribe", scene.workstream)
    give([scene.outsider, guest], "collaborator", scene.project)
    give(scene.collaborator, "Scribe", scene.project)
    for role in ("owner", "Auditor", "Finance", "Signer"):
        give(scene.owner, role, scene.project, scene.milestone)
    give(scene.viewer, "sponsor", scene.milestone)
    give(scene.viewer, "owner", scene.milestone)

    assert {(who, detail) for who, _, detail in found(scene.owner, scene.program, "idle")} == {
        ("Gia", "Collaborator on Billing · has Edit without it"),
        ("Carlos Núñez", "Scribe on Billing · has Edit and manage roles without it"),
        ("Olivia Marsh", "Auditor on Go-live · has Admin without it"),
        ("Olivia Marsh", "Finance on Go-live · has Admin without it"),
        ("Vera Lind", "Sponsor on Go-live · has Admin without it"),
    }


def test_the_matrix_pages_both_ways_and_filters_in_the_same_number_of_queries(scene):
    visitor = Visitor(scene.owner)
    give("Test lead", "viewer", scene.project)
    before = visitor.queries("review", scene.workstream)
    parts = make_items(scene.project, "Project", [f"Part {n}" for n in range(60)])
    give(UserFactory.create_batch(30), "viewer", parts[0])
    assert visitor.queries("review", scene.workstream) == before

    def shape(**query):
        rows = visitor.get("review", scene.workstream, **query).context["rows"]
        return len(rows), len(rows[0][2])

    assert shape() == (3, 24)
    assert shape(all="1", people="x", items="\0") == (50, 24)
    assert shape(all="1", people="2", items="2") == (13, 10)
    assert shape(q="NUNEZ") == (1, 1)
    assert "No one with a role" in visitor.reads("review", scene.workstream, q="nobody\0")


def test_text_never_becomes_a_formula(scene):
    item = make_item(scene.project, "Milestone", "=1+1")
    give(UserFactory(name="@SUM(A1)", email="+x@example.com"), "viewer", item)
    [row] = [row for row in csv_rows(scene.owner, item) if row["Held"] == "Direct"]
    assert (row["Item"], row["Person"], row["Address"]) == ("'=1+1", "'@SUM(A1)", "'+x@example.com")
    cells = [cell for sheet in workbook(scene.owner, item) for line in sheet for cell in line]
    assert {"=1+1", "@SUM(A1)", "View", "(Admin)"} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


def test_what_does_not_fit_is_refused_with_a_way_out(scene, monkeypatch):
    visitor = Visitor(scene.owner, htmx=False)
    monkeypatch.setattr(exporting, "MOST_FILLED_CELLS", 4)
    assert visitor.get("review_export", scene.milestone, format="xlsx").getvalue().startswith(b"PK")
    assert "Export as CSV" in text_of(visitor.get("review_export", scene.project, format="xlsx"))
    assert len(csv_rows(scene.owner, scene.project)) == 8
    assert "csv or xlsx" in text_of(visitor.get("review_export", scene.project, format="pdf"))
    monkeypatch.setattr(surveying, "MOST_ITEMS", 3)
    assert "4 users on 3 items" in visitor.reads("review", scene.workstream)
    assert "one branch at a time" in text_of(visitor.get("review", scene.program))
