"""A rule can give a role for so many days."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from participants.actors import operator
from participants.models import Assignment, GuestStay, User
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Edit
from tests.factories import by, give
from tests.shibumi_roles.lifecycle.test_rule_leavers import works_with
from workitems.errors import Invalid

LENA = 'to = "lena@example.com"'


def viewers(item):
    held = Assignment.objects.filter(item=item, role__name="Viewer")
    return dict(held.values_list("user__name", "until"))


def test_the_days_are_counted_in_the_zone_of_whoever_sets_the_rule_off(db):
    with time_machine.travel(datetime(2027, 3, 20, 23, 30, tzinfo=UTC)) as clock:
        works = works_with(to=f"{LENA}, days = 10")
        User.objects.filter(pk=works.editor.pk).update(time_zone="Europe/Berlin")
        project, end = works.create("Billing"), datetime(2027, 3, 31, 22, tzinfo=UTC)
        assert viewers(project) == {"Lena": end}
        assert works.lena.has_perm("workitems.view_workitem", project)
        clock.move_to(end)
        assert not works.lena.has_perm("workitems.view_workitem", project)


@time_machine.travel(datetime(2027, 1, 1, 12, tzinfo=UTC))
def test_a_rule_extends_a_role_and_never_shortens_one(db):
    everyone = "; ".join(f"{name}@example.com" for name in ("lena", "ada", "root"))
    works = works_with("attribute_changed", f'to = "{everyone}", days = 30')
    project, end, day = works.create("Billing"), datetime(2027, 2, 1, tzinfo=UTC), timedelta(days=1)
    give(works.lena, "viewer", project, until=end - day)
    give(works.admin, "viewer", project, until=end + day)
    give(works.root, "viewer", project)
    note = next(one for one in works.schema.attributes_of(project.template_id) if one.name == "Note")
    saving.save(Batch(works.app.pk, edits=[Edit(project.pk, values={note.pk: "Go"})]), actor=by(works.editor))
    assert viewers(project) == {"Lena": end, "Ada": end + day, "Root": None}


def test_an_app_file_keeps_the_days_and_refuses_what_is_no_number_of_them(db):
    works = works_with(to=f"{LENA}, days = 30")
    text = dump_app(works.app)
    assert dump_app(load_app(text, actor=operator())) == text
    for days in ("0", "-1", "3651", "99999999999", "true", '"30"', "1.5"):
        with pytest.raises(Invalid, match=r"actions\[1\]\.days: It must be a whole number from 1 to 3,650"):
            load_app(text.replace("days = 30", f"days = {days}"), actor=operator())
    with pytest.raises(Invalid, match="A rule takes no date"):
        load_app(text.replace("lena@example.com", "[Auditor] until 2027-03-31"), actor=operator())


@time_machine.travel(datetime(2027, 1, 1, 12, tzinfo=UTC))
def test_a_guests_days_are_cut_to_the_longest_stay(db):
    works = works_with(to='to = "lena@example.com; ada@example.com", days = 30')
    User.objects.filter(pk=works.lena.pk).update(is_guest=True)
    GuestStay.objects.create(pk=1, days=7)
    assert viewers(works.create("Billing")) == {
        "Lena": datetime(2027, 1, 9, tzinfo=UTC),
        "Ada": datetime(2027, 2, 1, tzinfo=UTC),
    }
