import random
from datetime import UTC, datetime, timedelta
from itertools import product

import pytest
import time_machine

from participants.models import Assignment
from participants.review.flags import flags
from participants.review.survey import survey
from tests.factories import UserFactory, give, make_group, make_item
from tests.pages import Visitor
from tests.participants.review.test_review import csv_rows, deactivate, found

MARCH, JUNE = datetime(2027, 4, 1, tzinfo=UTC), datetime(2027, 7, 1, tzinfo=UTC)


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2027, 1, 15, 12, tzinfo=UTC)) as clock:
        yield clock


def test_a_source_shows_its_end_and_is_gone_once_it_has_ended(scene, clock):
    give(make_group("Audit", scene.outsider), "viewer", scene.workstream, until=MARCH)
    source = "Viewer on Technology, as a member of Audit, until 31 Mar 2027"
    assert f"View · {source}" in Visitor(scene.owner).reads("review", scene.project)
    assert source in {row["Source"] for row in csv_rows(scene.owner, scene.workstream)}
    clock.move_to(MARCH)
    assert "Otto" not in Visitor(scene.owner).reads("review", scene.project)


def test_guests_with_no_end_are_flagged_wherever_the_role_comes_from(scene):
    ending, member, high, gone = (UserFactory(name=name, is_guest=True) for name in ("E", "M", "H", "G"))
    give([ending, member], "viewer", scene.project, until=MARCH)
    give([make_group("Audit", member), gone], "viewer", scene.project, scene.milestone)
    give(high, "collaborator", scene.program, until=MARCH)
    give(high, "viewer", scene.program)
    deactivate(gone)
    assert found(scene.collaborator, scene.project, "guests") == [
        ("Gus Tanner", "Technology", "Collaborator on Technology"),
        ("H", "Billing", "Has access from a higher level"),
        ("M", "Billing", "Viewer on Billing, as a member of Audit, and 1 more role"),
    ]
    assert "Guests with no end 3" in Visitor(scene.collaborator).reads("review", scene.project)


def test_a_role_that_outlasts_a_higher_one_adds_access(scene):
    give(scene.outsider, "sponsor", scene.workstream, until=MARCH)
    give(scene.outsider, "viewer", scene.project, until=JUNE)
    give(scene.outsider, "collaborator", scene.project, until=MARCH)
    assert found(scene.owner, scene.project, "idle") == [
        ("Otto Berg", "Billing", "Collaborator on Billing, until 31 Mar 2027 · has Admin without it")
    ]


def test_the_end_of_a_role_on_a_hidden_item_is_heeded_and_not_shown(scene):
    give(scene.outsider, "sponsor", scene.program, until=MARCH)
    give(scene.outsider, "viewer", scene.project)
    assert found(scene.collaborator, scene.project, "idle") == []
    assert "Mar 2027" in Visitor(scene.owner).reads("review", scene.project)
    assert "Mar 2027" not in Visitor(scene.collaborator).reads("review", scene.project)


@pytest.mark.parametrize("seed", [1, 2])
def test_removing_every_idle_role_changes_nothing_at_any_later_time(scene, clock, seed):
    dice, items = random.Random(seed), [scene.program, scene.workstream, scene.project]
    for number in range(5):
        items.append(make_item(dice.choice(items[2:]), "Project", f"Part {number}"))
    users = UserFactory.create_batch(3)
    holders = [*users, make_group("Team", *users[:2])]
    for who, role, item in dice.sample(
        list(product(holders, ["sponsor", "collaborator", "viewer"], items)), 40
    ):
        give(who, role, item, until=dice.choice([MARCH, JUNE, None]))

    def levels():
        seen = []
        for moment in (JUNE, MARCH, MARCH - timedelta(days=1)):
            clock.move_to(moment)
            seen.append([(r["Address"], r["ID"], r["Level"]) for r in csv_rows(scene.owner, scene.project)])
        return seen

    before, idle = levels(), flags(survey(scene.collaborator, scene.project.pk))[-1].findings
    assert idle
    for one in idle:
        role = one.detail.partition(" on ")[0]
        Assignment.objects.get(one.who.as_filter, item=one.place.id, role__name=role).delete()
    assert levels() == before
