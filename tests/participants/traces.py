"""What an action leaves behind."""

from contextlib import contextmanager

import pytest

from participants.models import Assignment, Change, Event, Message, OpenResource, User
from workitems.models import Grant


def stored():
    tables = (Assignment, Grant, Change, Event, Message, User, OpenResource)
    return [list(table.objects.order_by("pk").values_list()) for table in tables]


@contextmanager
def refused(kind, reason=None):
    before = stored()
    with pytest.raises(kind, match=reason):
        yield
    assert stored() == before


def events(outcome):
    rows = Event.objects.filter(change=outcome.change_id).values_list(
        "kind", "item__name", "role__name", "user__email", "open_resource__name"
    )
    return sorted((kind, item, role, email or resource) for kind, item, role, email, resource in rows)


def mailed():
    return sorted(Message.objects.values_list("user__email", flat=True))
