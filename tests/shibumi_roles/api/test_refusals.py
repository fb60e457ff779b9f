from types import SimpleNamespace

from graphql import get_introspection_query

from shibumi_roles import rate_limit
from shibumi_roles.api import cost, references
from shibumi_roles.lifecycle import saving
from tests.factories import make_items
from tests.shibumi_roles.api.calling import APP, URL, Caller, at, code_of, in_app, name_of, rename
from workitems.errors import Busy

ME = "{ me { name } }"


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


def test_odd_text_in_any_argument_is_never_a_server_fault(scene):
    olivia, item = Caller(scene.owner), at(scene.project)
    reads = [
        "workItem(type: $text, id: 1) { id }",
        "search(text: $text) { totalCount }",
        "search(type: $text) { totalCount }",
        "search(after: $text) { totalCount }",
        f"workItem({item}) {{ attribute(apiName: $text) participants(after: $text) {{ totalCount }} }}",
    ]
    writes = [
        f"updateWorkItem(app: $text, {item}) {{ id }}",
        f'updateWorkItem({APP}, {item}, attributes: [{{attribute: "name", value: $text}}]) {{ name }}',
        f"updateWorkItem({APP}, {item}, attributes: [{{attribute: $text}}]) {{ id }}",
        f'setRoles({APP}, item: {{{item}}}, username: $text, roles: ["viewer"]) {{ added }}',
        f'setRoles({APP}, item: {{{item}}}, username: "Lead", roles: [$text]) {{ added }}',
    ]
    queries = [
        f"query($text: String!) {one}" for one in ("{ app(apiName: $text) { name } }", *map(in_app, reads))
    ]
    queries += [f"mutation($text: String!) {{ {one} }}" for one in writes]

    for text in ("a\x00b", "a\ud800@example.com", "\ud800", "9" * 5000):
        for query in queries:
            assert olivia.code(query, text=text) in (None, "INVALID", "NOT_FOUND", "LIMIT"), (query, text)


def test_a_request_that_makes_no_sense_is_invalid(scene):
    olivia = Caller(scene.owner)
    paged = "query($first: Int)" + in_app("search(first: $first) { totalCount }")
    cursors = ("nonsense", "YWZ0ZXI6eA==", "YWZ0ZXI6OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5", "é")
    queries = [
        *("", "{", "{ nothing }", "{ me { \x00 } }", '{ app(apiName: "\ud800") { name } }', ME + ME),
        *("subscription { me { name } }", "type A { a: Int }", "{ ...A } fragment A on Query { ...A }"),
        in_app(f"search(first: {'9' * 5000}) {{ totalCount }}"),
        *(in_app(f'search(after: "{cursor}") {{ totalCount }}') for cursor in cursors),
    ]

    for query in queries:
        assert olivia.code(query) == "INVALID", query
    for first in (-1, "two", [1], {"a": 1}, 1.5, True, 10**400, float("nan"), float("inf")):
        assert olivia.code(paged, first=first) == "INVALID", first
    for body in (b"\xff", "[]", "[" * 100_000, '{"query": 1}', '{"query": "{a}", "variables": [1]}'):
        reply = olivia.client.post(URL, body, "application/json")
        assert (reply.status_code, code_of(reply.json())) == (400, "INVALID")
    assert olivia.client.post(URL, {"query": ME}).status_code == 400
    assert olivia.code(paged, first=0) is None


def test_a_server_fault_is_logged_and_not_shown(scene, monkeypatch, caplog):
    monkeypatch.setattr(references, "app_named", raising(KeyError("secret_table")))

    reply = Caller(scene.owner).post(in_app("name"))

    assert code_of(reply.json()) == "INTERNAL"
    assert "secret_table" not in reply.text
    assert "secret_table" in caplog.text


def test_a_busy_database_is_a_conflict(scene, monkeypatch):
    monkeypatch.setattr(saving, "save", raising(Busy()))

    assert Caller(scene.owner).code(f"mutation {{ {rename(scene.project, 'New')} }}") == "CONFLICT"


def test_limits_are_counted_through_aliases_fragments_and_variables(scene):
    olivia = Caller(scene.owner)

    def deep(depth):
        chain = "".join(
            f"fragment F{n} on WorkItem {{ p: parent {{ ...F{n + 1} }} }}" for n in range(3, depth)
        )
        start = in_app(f"workItem({at(scene.project)}) {{ ... on WorkItem {{ ...F3 }} }}")
        return f"{start} {chain} fragment F{depth} on WorkItem {{ id }}"

    def wide(aliases):
        lists = " ".join(f"a{n}: search(first: 1000) {{ ...Wide }}" for n in range(aliases))
        children = "children(first: 1000) { nodes { id name } }"
        return f"{in_app(lists)} fragment Wide on WorkItemConnection {{ nodes {{ {children} }} }}"

    doubling = "".join(f"fragment F{n} on Query {{ ...F{n + 1} ...F{n + 1} }}" for n in range(40))
    paged = "query($first: Int = 1001)" + in_app("search(first: $first) { totalCount }")

    assert [olivia.code(deep(15)), olivia.code(deep(16))] == [None, "LIMIT"]
    assert [olivia.code(wide(4)), olivia.code(wide(5))] == [None, "LIMIT"]
    assert [olivia.code(paged, first=1000), olivia.code(paged)] == [None, "LIMIT"]
    assert olivia.code(f"{{ ...F0 }} {doubling} fragment F40 on Query {ME}") == "LIMIT"
    assert olivia.code("{ a " * 5000 + "}" * 5000) == "LIMIT"
    assert olivia.code(get_introspection_query()) is None
    too_large = olivia.post(ME + " " * 1_000_000)
    assert (too_large.status_code, code_of(too_large.json())) == (413, "LIMIT")


def test_a_mutation_whose_answer_is_over_budget_changes_nothing(scene, monkeypatch):
    make_items(scene.project, "Milestone", map(str, range(30)))
    monkeypatch.setattr(cost, "VALUES", 50)
    olivia = Caller(scene.owner)

    def renaming(fields):
        last = rename(scene.project, "B", f"children {{ nodes {{ {fields} }} }}")
        code = olivia.code(f"mutation {{ a: {rename(scene.sibling, 'A')} b: {last} }}")
        return code, name_of(scene.sibling), name_of(scene.project)

    assert renaming("id name") == ("LIMIT", "People", "Billing")
    assert renaming("id") == (None, "A", "B")


def test_a_token_that_asks_too_often_is_told_how_long_to_wait(scene, settings, monkeypatch):
    settings.API_REQUESTS_PER_MINUTE, now = 2, 6015
    monkeypatch.setattr(rate_limit, "time", SimpleNamespace(time=lambda: now))
    olivia = Caller(scene.owner)

    replies = [olivia.post(ME) for _ in range(3)]

    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert (replies[2]["Retry-After"], code_of(replies[2].json())) == ("45", "LIMIT")
    assert Caller(scene.owner).code(ME) is None
    now += 45
    assert olivia.code(ME) is None


def test_a_get_with_a_token_is_told_to_post(scene, client):
    reply = Caller(scene.owner).client.get(URL, {"query": ME})
    assert (reply.status_code, reply["Allow"]) == (405, "POST")
    assert "with POST" in reply.json()["errors"][0]["message"]

    # A proxy's own password is no token, so the browser behind it still gets the explorer.
    client.force_login(scene.owner)
    assert client.get(URL, headers={"Authorization": "Basic YTpi"}).status_code == 200
