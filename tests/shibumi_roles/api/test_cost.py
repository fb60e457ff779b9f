import json
import subprocess
import sys
from pathlib import Path

import pytest

from shibumi_roles.api import cost, parsing
from tests.factories import make_items
from tests.shibumi_roles.api import costly_requests
from tests.shibumi_roles.api.calling import Caller, at, in_app, rename


def test_costly_requests_are_refused_or_answered_under_a_cap_on_memory_and_processor_time():
    command = [sys.executable, "-m", costly_requests.__name__]

    child = subprocess.run(
        command, cwd=Path(__file__).parents[3], capture_output=True, text=True, check=False
    )

    assert child.returncode == 0, child.stdout + child.stderr
    assert {name: code for name, code, _ in map(json.loads, child.stdout.splitlines())} == {
        "copies that double": "LIMIT",
        "a long list": "LIMIT",
        "many directives": "LIMIT",
        "many variables": "LIMIT",
        "many aliases": "LIMIT",
        "errors after many lines": "INVALID",
        "a long list in a fragment": "INVALID",
        "a long variable on every node": "LIMIT",
        "a run of accents": None,
        "many participants": None,
        "many edits": None,
    }


def test_input_objects_and_the_words_in_a_string_do_not_count_as_the_query_itself(scene, monkeypatch):
    monkeypatch.setattr(parsing, "TOKENS_OUTSIDE_INPUT_OBJECTS", 30)
    olivia, references = Caller(scene.owner), '{type: "Project__t", id: 1}' * 40

    assert olivia.code(in_app(f"workItems(items: [{references}]) {{ id }}")) is None
    assert olivia.code(in_app(f'search(text: """{"a [ " * 40}""") {{ totalCount }}')) is None
    assert olivia.code(in_app("name " * 40)) == "LIMIT"
    monkeypatch.setattr(parsing, "TOKENS", 100)
    assert olivia.code(in_app(f"workItems(items: [{references}]) {{ id }}")) == "LIMIT"


def test_an_error_says_where_in_the_query_it_lies(scene):
    for query in ("\r\n\n{ nothing }", "\r\n\n{ ? }", f"mutation\r\n\n{{ {rename(scene.project, '')} }}"):
        assert Caller(scene.owner).ask(query)["errors"][0]["locations"] == [{"line": 3, "column": 3}]


@pytest.mark.parametrize(
    "fields", ["children { nodes { id } }", 'participants(asOf: "2020-01-01T00:00:00Z") { totalCount }']
)
def test_an_answer_that_is_too_large_says_so(scene, monkeypatch, fields):
    make_items(scene.project, "Milestone", map(str, range(30)))
    olivia, query = Caller(scene.owner), in_app(f"workItem({at(scene.project)}) {{ {fields} }}")
    assert olivia.code(query) is None

    monkeypatch.setattr(cost, "VALUES", 20)
    [error] = olivia.ask(query)["errors"]
    assert error["message"] == "The answer would hold more than 20 values. Ask for smaller pages."
