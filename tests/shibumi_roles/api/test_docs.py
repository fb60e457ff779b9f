"""The committed schema, the manual's examples and a stock client, against a running server."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from gql import Client, GraphQLRequest
from gql.transport.requests import RequestsHTTPTransport
from graphql import (
    build_client_schema,
    build_schema,
    get_introspection_query,
    lexicographic_sort_schema,
    print_schema,
)

from shibumi_roles.api import tokens
from tests.factories import roles_on
from tests.shibumi_roles.api.calling import APP, URL, Caller
from tests.smtp import text_of
from workitems.models import WorkItem

DOCS = Path(__file__).parents[3] / "docs"


@pytest.fixture
def server(live_server, transactional_db, monkeypatch):
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    return live_server.url


def test_the_committed_schema_is_the_served_one(scene):
    served = build_client_schema(Caller(scene.owner).data(get_introspection_query()))
    committed = build_schema((DOCS / "schema.graphql").read_text(encoding="utf-8"))

    before, now = (print_schema(lexicographic_sort_schema(one)) for one in (committed, served))
    assert before == now, "docs/integrating/api.md says how to regenerate it."


def test_a_stock_client_builds_and_staffs_a_program_and_one_mail_arrives(server, scene, smtp):
    headers = {"Authorization": f"Bearer {tokens.create(scene.root, 'Sync')}"}
    client = Client(transport=RequestsHTTPTransport(server + URL, headers), fetch_schema_from_transport=True)
    create = f"""mutation($type: String!, $name: String!, $parent: WorkItemReference) {{
        createWorkItem({APP}, type: $type, parent: $parent, attributes: [{{attribute: "name", value: $name}}],
            participants: [{{username: "Architect", role: "collaborator"}}]) {{ type id }} }}"""
    assign = f"""mutation($item: WorkItemReference!) {{
        assignAll({APP}, item: $item, openResource: "Architect", username: "otto@example.com") {{
            added removed }} }}"""
    plan, made = {"Program": "Gemini", "Workstream": "Launch", "Project": "Capsule"}, [None]

    with client as session:
        for kind, name in plan.items():
            values = {"type": kind, "name": name, "parent": made[-1]}
            made.append(session.execute(GraphQLRequest(create, variable_values=values))["createWorkItem"])
        handed = session.execute(GraphQLRequest(assign, variable_values={"item": made[1]}))

    assert handed == {"assignAll": {"added": 3, "removed": 3}}
    [message] = smtp.deliver()
    assert message["To"] == "otto@example.com"
    assert all(name in text_of(message) for name in plan.values())


def test_the_examples_in_the_manual_run(server, scene):
    manual = (DOCS / "integrating/api.md").read_text(encoding="utf-8")
    [curl] = re.findall(r"```sh\n(curl .*?)```", manual, re.DOTALL)
    [python] = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    environment = os.environ | {"SITE_URL": server, "TOKEN": tokens.create(scene.root, "Manual")}

    def output(*command):
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout

    assert json.loads(output("sh", "-c", curl))["data"]["me"]["name"] == "Ruth Adler"
    assert output(sys.executable, "-c", python).splitlines() == ["Apollo", "Gemini"]
    assert ("dana@example.com", "Owner") in roles_on(WorkItem.objects.get(name="Gemini"))
