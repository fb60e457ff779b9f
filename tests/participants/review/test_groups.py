import random
from collections import Counter
from itertools import product

import pytest

from participants.models import Assignment, User
from participants.review.flags import flags
from participants.review.survey import survey
from tests.factories import UserFactory, give, make_group, make_item, make_role
from tests.pages import Visitor
from tests.participants.review.test_review import csv_rows, deactivate, found, level_of, workbook
from workitems.models import AccessLevel


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_review_agrees_with_permissions_when_roles_come_through_groups(scene, seed):
    dice, items = random.Random(seed), [scene.project, scene.milestone]
    make_role(scene.app, "Scribe", AccessLevel.EDIT)
    for number in range(14):
        items.append(make_item(dice.choice([scene.project, *items[2:]]), "Project", f"Part {number}"))
    users = UserFactory.create_batch(7)
    groups = [make_group(f"Team {number}", *dice.sample(users, number)) for number in range(5)]
    roles = ["sponsor", "collaborator", "Scribe", "viewer"]
    everything = product([*users[:4], *groups], roles, [scene.program, scene.workstream, *items])
    for holder, role, item in dice.sample(list(everything), 40):
        give(holder, role, item)
    deactivate(users[0])
    truth = {(u.email, i.pk): level_of(u, i) for u in User.objects.filter(is_superuser=False) for i in items}
    with_access = {pair: level for pair, level in truth.items() if level != "No access"}

    def exported(reviewer):
        return {(row["Address"], int(row["ID"])): row["Level"] for row in csv_rows(reviewer, scene.project)}

    context = Visitor(scene.collaborator).get("review", scene.project, all="1").context
    shown = {
        (cell.who.email, place.id): cell.source.label if cell.source else "No access"
        for place, _, cells in context["rows"]
        for cell in cells
    }
    assert with_access.items() <= shown.items() <= truth.items()
    assert Counter(context["totals"]) == Counter(shown.values())
    assert exported(scene.collaborator) == with_access

    [*_, idle] = flags(survey(scene.owner, scene.project.pk))
    assert idle.findings
    for one in idle.findings:
        role = one.detail.partition(" on ")[0]
        Assignment.objects.get(one.who.as_filter, item=one.place.id, role__name=role).delete()
    assert exported(scene.owner) == with_access


def test_a_group_is_named_as_the_source_unless_its_role_is_on_a_hidden_item(scene):
    give(make_group("Steering", scene.outsider), "sponsor", scene.program)
    give(make_group("Audit", scene.outsider, scene.viewer), "collaborator", scene.project)
    owner, carlos = Visitor(scene.owner), Visitor(scene.collaborator)
    assert "Admin · Sponsor on Apollo, as a member of Steering" in owner.reads("review", scene.workstream)
    page = carlos.reads("review", scene.workstream, q="otto")
    assert "Admin · from a higher level. Also here: Collaborator (Audit)" in page
    assert "No one with a role" in carlos.reads("review", scene.workstream, q="Steering")
    for text in ("@audit", "udi"):
        people = carlos.get("review", scene.workstream, q=text).context["people"]
        assert {who.email for who in people} == {scene.outsider.email, scene.viewer.email}
    book = workbook(scene.collaborator, scene.workstream)
    assert [(row[0], row[2]) for row in book["Groups"].values][1:] == [
        ("Audit", scene.outsider.email),
        ("Audit", scene.viewer.email),
    ]
    rows = csv_rows(scene.collaborator, scene.workstream)
    assert "Collaborator on Billing, as a member of Audit" in {row["Source"] for row in rows}
    assert "Steering" not in page + str(rows) + str([list(sheet.values) for sheet in book])


def test_empty_groups_invited_members_and_roles_that_a_group_outdoes_are_flagged(scene):
    gone, nina = UserFactory(), UserFactory(name="Nina", accepted_at=None)
    give(make_group("Alumni", gone), "viewer", scene.project)
    deactivate(gone)
    audit = make_group("Audit", scene.viewer, scene.outsider, nina)
    give(audit, "sponsor", scene.program)
    give(audit, "viewer", scene.milestone)
    give(scene.outsider, "sponsor", scene.program)

    def flagged(key):
        return found(scene.owner, scene.program, key)

    assert flagged("empty") == [("Alumni", "Billing", "Viewer on Billing")]
    assert flagged("deactivated") == []
    assert flagged("unanswered") == [
        ("Nina", "Apollo", "Not invited · Sponsor on Apollo, as a member of Audit, and 1 more role")
    ]
    # Otto's own role on the top-level item could be the last that counts as its admin.
    assert flagged("idle") == [
        ("Vera Lind", "Technology", "Viewer on Technology · has Admin without it, as a member of Audit"),
        ("Audit", "Go-live", "Viewer on Go-live · has Admin without it"),
    ]


def test_more_groups_and_members_take_no_more_queries(scene):
    visitor = Visitor(scene.owner)
    give(make_group("First", scene.outsider), "viewer", scene.project)
    before = visitor.queries("review", scene.workstream)
    for number in range(3):
        give(
            make_group(f"Team {number}", *UserFactory.create_batch(3)), "viewer", scene.program, scene.project
        )
    assert visitor.queries("review", scene.workstream) == before
