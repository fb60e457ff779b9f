import pytest

from participants import mentions
from participants.mentions import Form
from workitems.errors import Invalid

JANE, RAJ = "jane@example.com", "raj@example.com"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" Jane@Example.COM ", [(JANE, "")]),
        (f"mailto:{JANE}", [(JANE, "")]),
        (f"Jane Doe <{JANE}>", [(JANE, "Jane Doe")]),
        (f"'{JANE}' <{JANE}>", [(JANE, "")]),
        (f"Jane ({JANE.upper()}) <mailto:{JANE}>", [(JANE, "")]),
        (f"{JANE}, {RAJ};\n{JANE.upper()};", [(JANE, ""), (RAJ, "")]),
        (f"{JANE}\t{RAJ}", [(JANE, ""), (RAJ, "")]),
        (f'"Doe, Jane" <{JANE}>, "Rao; Raj" <{RAJ}>', [(JANE, "Doe, Jane"), (RAJ, "Rao; Raj")]),
        (f"Doe, Jane <{JANE}>; Rao, Raj <{RAJ}>", [(JANE, "Doe, Jane"), (RAJ, "Rao, Raj")]),
        (f"Doe, Jane <{JANE}>, Rao, Raj <{RAJ}>", [(JANE, "Doe, Jane"), (RAJ, "Rao, Raj")]),
        (f"Doe, Jane (Tax, EMEA) <{JANE}>; {RAJ}", [(JANE, "Doe, Jane (Tax, EMEA)"), (RAJ, "")]),
        (f"Doe, Jane, PhD <{JANE}>", [(JANE, "Doe, Jane, PhD")]),
        (f"Doe, Jane [EXT] <{JANE}>", [(JANE, "Doe, Jane [EXT]")]),
        (f"[Lead, Data; EU], Jane <{JANE}>", [("Lead, Data; EU", ""), (JANE, "Jane")]),
        (f"Architect, Tester, {JANE}", [("Architect", ""), ("Tester", ""), (JANE, "")]),
        (f'Architect, "Doe, Jane" <{JANE}>', [("Architect", ""), (JANE, "Doe, Jane")]),
        (" ,; \n", []),
    ],
)
def test_a_list_is_read_as_people_and_outlook_write_it(text, expected):
    assert [(mention.text, mention.name) for mention in mentions.parse(text)] == expected


def test_brackets_mark_an_open_resource_and_a_bare_name_stays_undecided():
    forms = [mention.form for mention in mentions.parse(f"[Architect]; Tester; {JANE}")]
    assert forms == [Form.OPEN_RESOURCE, Form.BARE_NAME, Form.ADDRESS]


@pytest.mark.parametrize("name", ['6" pipe lead', "A, B; C", "[EU] lead", "Lead <interim>"])
def test_any_open_resource_can_be_written_in_a_list(name):
    assert mentions.parse(f"[{name}], [{name} 2]") == [mentions.open_resource(n) for n in (name, f"{name} 2")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("jane@", "not a valid email"),
        ("jane@example", "not a valid email"),
        ("jane doe@example.com", "not a valid email"),
        ("=?utf-8?q?x?=@example.com", "not a valid email"),
        (f"{'j' * 250}@example.com", "not a valid email"),
        (f"Jane <{JANE}> Raj <{RAJ}>", "more than one address"),
        (f"{JANE} Raj <{RAJ}>", "more than one address"),
        (f"{JANE} <ane@example.com>", "more than one address"),
        ("[jane@example]", "mistyped address"),
        ("[Architect", "without its partner"),
        ("[ ]", "Enter a name"),
        ("n" * 151, "at most 150"),
    ],
)
def test_a_bad_entry_is_refused_and_never_dropped(text, reason):
    with pytest.raises(Invalid, match=reason):
        mentions.parse(text)
