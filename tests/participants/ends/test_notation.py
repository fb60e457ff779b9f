from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from participants import mentions
from participants.ends import instants, notation
from workitems.errors import Invalid

END = datetime(2027, 4, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("zone", "day", "instant"),
    [
        ("Europe/Berlin", "2027-03-27", "2027-03-27T23:00Z"),
        ("Europe/Berlin", "2027-03-28", "2027-03-28T22:00Z"),
        ("Pacific/Kiritimati", "2027-03-31", "2027-03-31T10:00Z"),
        # Santiago skips that midnight, and Havana has this one twice.
        ("America/Santiago", "2024-09-07", "2024-09-08T04:00Z"),
        ("America/Havana", "2024-11-02", "2024-11-03T04:00Z"),
    ],
)
def test_a_role_ends_when_its_last_day_does(zone, day, instant):
    zone = ZoneInfo(zone)
    until = instants.parse(day, zone)
    assert until == datetime.fromisoformat(instant) == instants.parse(instant, zone)
    assert instants.last_day(until, zone) == date.fromisoformat(day)
    assert instants.written(until, zone) == day
    assert instants.parse(instants.written(until, UTC), UTC) == until


def test_another_zone_is_shown_the_time_too():
    assert instants.shown(END, UTC) == "31 Mar 2027"
    assert instants.shown(END, ZoneInfo("Asia/Tokyo")) == "1 Apr 2027, 09:00"


@pytest.mark.parametrize(
    "text", ["", "soon", "2027-02-30", "31/03/2027", "20270331", "9999-12-31", "0001-01-01T00:00+14:00"]
)
def test_what_is_no_usable_date_is_refused(text):
    with pytest.raises(Invalid):
        instants.parse(text)


def test_a_cell_gives_each_holder_their_own_end():
    holders, ends = notation.parse_cell(
        "Doe, Jane <jane@example.com> until 2027-03-31, bo@example.com; [Tester] UNTIL (none); "
        '@"Sales; EMEA" until 2027-04-01T00:00:00Z, @Open until late'
    )
    names = ["jane@example.com", "bo@example.com", "Tester", "Sales; EMEA", "Open until late"]
    assert [one.text for one in holders] == names
    assert {one.text: end for one, end in ends.items()} == {names[0]: END, names[2]: None, names[3]: END}


@pytest.mark.parametrize(
    "holder", ["[Temp until 2027-03-31]", mentions.group_written("Temps until 2027-03-31")]
)
@pytest.mark.parametrize("until", [None, END])
def test_a_name_that_looks_like_an_end_stays_a_name(holder, until):
    mention = mentions.parse_one(holder)
    assert notation.parse_cell(notation.with_end(holder, until)) == (
        [mention],
        {mention: END} if until else {},
    )


@pytest.mark.parametrize(
    "cell",
    [
        "bo@example.com until May",
        "[Tester] until",
        "bo@example.com, until 2027-03-31",
        "bo@example.com, until 2027-03-31, Al <al@example.com>",
        "@Finance until 31.3.27",
        "[A] until 2027-03-31; [A] until (none)",
    ],
)
def test_an_end_that_cannot_be_read_is_never_taken_for_a_name(cell):
    with pytest.raises(Invalid, match=r"not a date|different ends|follows nobody"):
        notation.parse_cell(cell)
