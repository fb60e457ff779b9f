"""Mistakes about ends that other products have made, each tried as a user would meet it."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from django.db import connection

from participants import actions
from participants.actors import operator
from participants.models import Assignment
from shibumi_roles.configuration.loading import load_app
from tests import routes
from tests.factories import by, give, make_group, make_item, mention, person
from tests.pages import Visitor
from tests.participants.ends.clock import LAST, LATER, SOON, ends_of
from tests.shibumi_roles.api.calling import APP, Caller, at
from workitems.errors import Forbidden
from workitems.models import Tab

MOMENT = timedelta(microseconds=1)


def set_roles(user, item, who, role, until):
    """Through the API. Returns the kind of refusal, if any."""
    given = f'username: "{who}", roles: ["{role}"], until: ' + (f'"{until}"' if until else "null")
    return Caller(user).code(f"mutation {{ setRoles({APP}, item: {{{at(item)}}}, {given}) {{ added }} }}")


def test_the_last_admin_cannot_be_given_an_end_and_nor_can_both_of_two(scene):
    top, olivia, otto = scene.program, scene.owner, scene.outsider
    assert set_roles(olivia, top, olivia.email, "owner", "2100-03-10") == "FORBIDDEN"
    give(otto, "owner", top)
    with pytest.raises(Forbidden, match="without an admin"):
        actions.add(top.pk, [mention(olivia), mention(otto)], ["owner"], actor=by(olivia), until=SOON)
    assert set_roles(olivia, top, otto.email, "owner", "2100-03-10") is None
    for actor in (olivia, otto):
        assert set_roles(actor, top, olivia.email, "owner", "2100-03-05") == "FORBIDDEN"
    assert (ends_of(olivia, top), ends_of(otto, top)) == ({"owner": None}, {"owner": SOON})


@pytest.mark.parametrize("through_group", [False, True])
def test_a_manager_with_an_end_can_move_it_earlier_but_not_later(scene, through_group):
    otto, item = scene.outsider, scene.workstream
    give(holder := make_group("Temps", otto) if through_group else otto, "admin", item, until=LATER)
    name = "@Temps" if through_group else otto.email
    for role, until in (("admin", "2100-03-21"), ("admin", None), ("owner", "2100-03-21")):
        assert set_roles(otto, item, name, role, until) == "FORBIDDEN"
    assert set_roles(otto, scene.project, otto.email, "owner", None) == "FORBIDDEN"
    assert set_roles(otto, item, name, "admin", "2100-03-10") is None
    assert Assignment.objects.get(**{"group" if through_group else "user": holder}).until == SOON


@pytest.mark.parametrize("through_group", [False, True])
def test_with_the_worker_down_every_way_in_refuses_from_the_instant(db, clock, smtp, through_group):
    app = load_app(Path(routes.__path__[0], "app.toml").read_text("utf-8"), actor=operator())
    item = make_item(make_item(app, "Program", "Apollo"), "Workstream", "Technology")
    user, tab = person("tim"), Tab.objects.get(name="Hushtab")
    holder = make_group("Temps", user) if through_group else user
    give(holder, "Finance__r", item, until=SOON)
    caller = Caller(user)

    def ways_in():
        visitor = Visitor(user, htmx=False)
        return {
            "limited tab": visitor.get("tab", item, tab).status_code == 200,
            "its columns": b"Hushbudget" in visitor.get("export", item).getvalue(),
            "page": visitor.get("item", item).status_code == 200,
            "export": visitor.get("export", item).status_code == 200,
            "search": "Technology" in visitor.reads("search", q="tech"),
            "home": "Technology" in visitor.reads("home"),
            "API": bool((seen := caller.app(f"workItem({at(item)}) {{ name }}")) and seen["workItem"]),
        }

    actions.add(item.pk, [mention(holder)], ["viewer"], actor=operator(), until=LATER, mails_members=True)
    for instant, shut in ((SOON - MOMENT, []), (SOON, ["limited tab", "its columns"])):
        clock.move_to(instant, tick=False)
        assert [way for way, is_open in ways_in().items() if not is_open] == shut
    clock.move_to(LATER, tick=False)
    assert not any(ways_in().values())
    assert Assignment.with_ended.count() == 2
    # The mail about the role was still waiting. One about a role in force does go.
    assert user.messages.exists()
    assert not smtp.deliver()
    actions.add(item.pk, [mention(holder)], ["viewer"], actor=operator(), until=LAST, mails_members=True)
    clock.shift(timedelta(minutes=5))
    assert len(smtp.deliver()) == 1


@pytest.fixture
def database_in_another_zone(transactional_db, monkeypatch):
    """PostgreSQL's sessions start in this zone, as they do where the database is set to it."""

    def reconnect():
        if connection.vendor == "postgresql":
            connection.close()
            connection.close_pool()

    with monkeypatch.context() as patch:
        patch.setenv("PGTZ", "Pacific/Kiritimati")
        reconnect()
        yield
    reconnect()


# Each role is given on 1 March, before the clocks change.
LAST_DAYS = [
    ("Europe/Berlin", "2100-03-27", "2100-03-27 23:00"),
    ("Europe/Berlin", "2100-03-28", "2100-03-28 22:00"),  # A day of 23 hours.
    ("America/Santiago", "2100-04-03", "2100-04-04 04:00"),  # Its last hour comes twice.
    ("America/Santiago", "2100-09-04", "2100-09-05 04:00"),  # The midnight after it is skipped.
    ("Europe/Berlin", "2100-10-31", "2100-10-31 23:00"),  # A day of 25 hours.
]


def test_it_ends_when_it_said_in_any_zone_and_season(database_in_another_zone, scene, clock):
    def move_to(instant):
        """A zone in the destination becomes that of the process."""
        clock.move_to(instant.astimezone(ZoneInfo("America/Los_Angeles")), tick=False)

    otto, olivia, item = scene.outsider, scene.owner, scene.project
    otto.time_zone = "Asia/Tokyo"
    otto.save()
    for zone, day, in_utc in LAST_DAYS:
        end = datetime.fromisoformat(in_utc).replace(tzinfo=UTC)
        olivia.time_zone = zone
        olivia.save()
        move_to(datetime(2100, 3, 1, tzinfo=UTC))
        assert set_roles(olivia, item, otto.email, "viewer", day) is None
        move_to(end - MOMENT)
        assert f"until {datetime.fromisoformat(day):%-d %b %Y}" in Visitor(olivia).reads("participants", item)
        in_tokyo = end.astimezone(ZoneInfo(otto.time_zone))
        assert f"until {in_tokyo:%-d %b %Y, %H:%M}" in Visitor(otto).reads("participants", item)
        move_to(end)
        assert Visitor(otto).get("item", item).status_code == 404
