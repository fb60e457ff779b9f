import pytest

from workitems import values
from workitems.errors import Invalid, LimitExceeded
from workitems.models import Attribute


def attribute(kind):
    return Attribute(type=kind, choices=["On track", "Late"])


@pytest.mark.parametrize(
    ("kind", "typed", "stored", "shown"),
    [
        ("text", " a\r\nb\x00 ", "a\nb", "a\nb"),
        ("number", " +001250.50 ", "1250.5", "1,250.5"),
        ("number", "1e3", "1000", "1,000"),
        ("number", "-0.0", "0", "0"),
        ("number", "9" * 30, "9" * 30, ",".join(["999"] * 10)),
        ("number", "  ", "", ""),
        ("date", "2027-03-01", "2027-03-01", "1 Mar 2027"),
        ("boolean", "YES", "true", "Yes"),
        ("boolean", "0", "false", "No"),
        ("choice", "on  TRACK", "On track", "On track"),
    ],
)
def test_a_value_has_one_stored_form(kind, typed, stored, shown):
    assert values.clean(attribute(kind), typed) == values.clean(attribute(kind), stored) == stored
    assert values.display(attribute(kind), stored) == shown


@pytest.mark.parametrize(
    ("kind", "typed", "reason"),
    [
        *[("number", typed, "not a number") for typed in ("NaN", "inf", "1,5", "1_0", "1e999", "٣", ".")],
        ("number", "1e99", "too many digits"),
        ("date", "2027-02-30", "not a date"),
        ("date", "03/04/2027", "not a date"),
        ("boolean", "maybe", "neither yes nor no"),
        ("choice", "Early", "On track or Late"),
    ],
)
def test_a_bad_value_is_refused_with_the_reason(kind, typed, reason):
    with pytest.raises(Invalid, match=reason):
        values.clean(attribute(kind), typed)


def test_names_and_text_have_limits():
    assert values.clean_name(f" {'n' * 500}\n") == "n" * 500
    with pytest.raises(LimitExceeded):
        values.clean_name("n" * 501)
    with pytest.raises(Invalid):
        values.clean_name(" \u200b ")
    with pytest.raises(LimitExceeded):
        values.clean(attribute("text"), "n" * 32_001)


def test_a_name_is_the_same_however_its_accents_are_encoded():
    assert values.clean_name("Cafe\u0301") == values.clean_name("Caf\u00e9") == "Café"
