from datetime import UTC, datetime

import pytest
from django.utils import timezone

from participants import actions
from participants.models import Change
from tests.factories import by, mention
from tests.pages import Visitor


@pytest.fixture
def as_of(scene):
    """In Berlin, 02:00 to 03:00 came twice on 27 October 2024. Vera lost her role between the two 02:30s."""
    Change.objects.update(at=datetime(2024, 1, 1, tzinfo=UTC))
    removal = actions.remove_all(scene.workstream.pk, mention(scene.viewer), actor=by(scene.collaborator))
    assert removal
    Change.objects.filter(at__year__gt=2024).update(at=datetime(2024, 10, 27, 1, tzinfo=UTC))
    scene.owner.time_zone = "Europe/Berlin"
    scene.owner.save()
    return lambda **query: Visitor(scene.owner).reads("as_of", scene.project, **query)


def test_a_repeated_time_is_answered_for_each_pass_and_says_which(as_of):
    first, second = as_of(at="2024-10-27T02:30"), as_of(at="2024-10-27T02:30", time="second")
    assert "02:30 came twice that day. This is the first time (UTC+02:00). Show the second time" in first
    assert "This is the second time (UTC+01:00). Show the first time" in second
    assert ["Vera Lind" in text for text in (first, second)] == [True, False]
    assert as_of(at="2024-10-27T01:30Z") == second
    assert "Clocks" not in as_of(at="2024-10-27T03:00", time="second")


def test_now_is_the_second_pass_while_that_lasts(as_of, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2024, 10, 27, 1, 30, 5, tzinfo=UTC))
    assert "This is the second time" in as_of()
    assert "Vera Lind" not in as_of()


def test_a_skipped_time_is_answered_for_the_first_minute_after_it(as_of):
    text = as_of(at="2024-03-31T02:30")
    assert "skipped that time. This is 31 March 2024, 03:00 (UTC+02:00)" in text
    assert "Vera Lind" in text
