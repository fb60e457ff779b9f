"""One action cannot write a hidden value through a tab that the same action shuts."""

import pytest

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Edit
from tests.factories import UserFactory, by, give, make_item, schema
from workitems.errors import Invalid, Problems

APP = """
name = "Reviews"

[[templates]]
name = "Project"
top_level = true
children = ["Project"]
attributes = [{ name = "Stage" }, { name = "Phase" }, { name = "Excuse" }, { name = "Fine", type = "number" }]

[[templates.tabs]]
name = "Summary"
attributes = ["Stage", "Phase"]

[[templates.tabs]]
name = "Review"
when = { attribute = "Stage", test = "is_not", value = "Done" }

[[templates.tabs.sections]]
kind = "view"
columns = ["Excuse"]
template = "Project"
when = { attribute = "Phase", value = "Late" }

[[templates.tabs.sections]]
kind = "count"
total = "Fine"
template = "Project"
when = { attribute = "Phase", value = "Late" }
"""


class Reviews:
    """Three projects, each under the one before."""

    def __init__(self):
        self.app, self.editor = load_app(APP, actor=operator()), UserFactory()
        self.top = make_item(self.app, "Project", "Apollo")
        self.middle = make_item(self.top, "Project", "Billing")
        self.bottom = make_item(self.middle, "Project", "Invoices")
        self.attributes = {one.name: one for one in schema(self.app).attributes.values()}
        give(self.editor, "collaborator", self.top)

    def edit(self, item, **named):
        return Edit(item.pk, values={self.attributes[name].pk: value for name, value in named.items()})

    def save(self, *edits):
        saving.save(Batch(self.app.pk, edits=edits), actor=by(self.editor))

    def stored(self, item):
        item.refresh_from_db()
        return set(item.values.values())


@pytest.fixture
def reviews(db):
    return Reviews()


@pytest.mark.parametrize("order", [list, reversed])
def test_a_tab_above_that_the_action_shuts_uncovers_nothing(reviews, order):
    shut, fill = (
        reviews.edit(reviews.top, Stage="Done"),
        reviews.edit(reviews.middle, Phase="Late", Excuse="Rain"),
    )
    with pytest.raises(Problems, match="Excuse stands on a tab"):
        reviews.save(*order([shut, fill]))
    assert reviews.stored(reviews.top) == reviews.stored(reviews.middle) == set()

    reviews.save(fill)
    assert reviews.stored(reviews.middle) == {"Late", "Rain"}


def test_nor_does_the_items_own_tab(reviews):
    with pytest.raises(Problems, match="Fine stands on a tab"):
        reviews.save(reviews.edit(reviews.top, Stage="Done", Phase="Late", Fine="5"))

    reviews.save(reviews.edit(reviews.top, Phase="Late", Fine="5"))
    assert reviews.stored(reviews.top) == {"Late", "5"}


def test_the_same_tab_left_open_on_another_item_above_will_do(reviews):
    reviews.save(
        reviews.edit(reviews.middle, Stage="Done"), reviews.edit(reviews.bottom, Phase="Late", Excuse="Rain")
    )

    assert reviews.stored(reviews.bottom) == {"Late", "Rain"}


def test_a_value_in_sight_may_be_written_as_its_tab_shuts(reviews):
    reviews.save(reviews.edit(reviews.middle, Phase="Late"))
    reviews.save(reviews.edit(reviews.top, Stage="Done"), reviews.edit(reviews.middle, Excuse="Rain"))

    assert reviews.stored(reviews.middle) == {"Late", "Rain"}


def test_a_callers_own_refusal_is_raised_only_for_a_value_in_sight(reviews):
    unread = reviews.edit(reviews.middle, Fine=Invalid("This is no number."))
    with pytest.raises(Problems, match="Fine stands on a tab"):
        reviews.save(unread)
    with pytest.raises(Problems, match="This is no number"):
        reviews.save(reviews.edit(reviews.middle, Phase="Late"), unread)
