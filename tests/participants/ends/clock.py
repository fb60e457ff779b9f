"""A clock that stands still on 1 March 2100, and three later days."""

from datetime import UTC, datetime

import pytest

from participants.ends.tidying import tidy_due
from participants.models import Assignment

TODAY = datetime(2100, 3, 1, 12, tzinfo=UTC)
SOON, LATER, LAST = (datetime(2100, 3, day, tzinfo=UTC) for day in (11, 21, 31))


@pytest.fixture
def clock(time_machine):
    time_machine.move_to(TODAY, tick=False)
    return time_machine


@pytest.fixture(params=["worker stopped", "worker running"])
def pass_to(request, clock):
    def move(instant):
        clock.move_to(instant, tick=False)
        while request.param == "worker running" and tidy_due():
            pass

    return move


def ends_of(user, item):
    """{role's API name: its end}"""
    return dict(Assignment.objects.filter(user=user, item=item).values_list("role__api_name", "until"))
