import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from participants import actions, mentions
from tests.factories import by, make_group, roles_on
from tests.participants.traces import refused
from workitems.errors import Invalid

ANN, LEAD = mentions.address("ann@example.com"), mentions.open_resource("Test lead")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text(alphabet="ab \"',;[]<>@\\", min_size=1).filter(str.strip), st.sampled_from([", ", "; ", "\n"]))
def test_any_name_is_read_back_as_it_was_written(name, separator):
    group = mentions.group(name)
    written = mentions.group_written(group.text)
    assert mentions.username(written) == group
    assert mentions.parse(separator.join([ANN.text, written, "[Test lead]"])) == [ANN, group, LEAD]


def test_a_group_stands_beside_a_named_address_or_another_group():
    finance, tax = mentions.group("Finance team"), mentions.group("Tax")
    assert mentions.parse("@Finance team, Doe, Ann <ann@example.com>") == [finance, ANN]
    assert mentions.parse("@Tax @Audit ann@example.com") == [tax, mentions.group("Audit"), ANN]


@pytest.mark.parametrize(
    ("text", "message"),
    [("@", "group's name"), ('@"Sales', "quotation mark"), ("@" + "x" * 151, "at most 150")],
)
def test_a_malformed_group_is_refused(text, message):
    with pytest.raises(Invalid, match=message):
        mentions.parse(text)


def test_a_group_is_found_in_any_case_and_an_unknown_one_makes_no_open_resource(scene):
    make_group("Finance team")
    with refused(Invalid, "no group named “Finance”"):
        actions.add(scene.project.pk, mentions.parse("@Finance"), ["viewer"], actor=by(scene.owner))
    for _ in range(2):
        actions.add(scene.project.pk, mentions.parse("@FINANCE TEAM"), ["viewer"], actor=by(scene.owner))
    assert roles_on(scene.project) == {("@Finance team", "Viewer")}
