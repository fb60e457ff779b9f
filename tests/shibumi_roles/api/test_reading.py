import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import standing
from participants.actors import operator
from shibumi_roles.lifecycle.deleting import delete
from tests.factories import UserFactory, give, make_item, make_items, revise
from tests.routes import world
from tests.shibumi_roles.api.calling import APP, Caller, at, code_of, in_app
from workitems.models import Attribute, WorkItem


def test_no_path_leads_above_the_highest_readable_item(scene):
    fields = """parent { name parent { name } } ancestors { name ancestors { name } }
        visibleTo { nodes { user { name } level source { name } } }"""

    project = Caller(scene.viewer).read(scene.project, fields)

    assert project["parent"] == {"name": "Technology", "parent": None}
    assert project["ancestors"] == [{"name": "Technology", "ancestors": []}]
    inherited = {one["user"]["name"]: (one["level"], one["source"]) for one in project["visibleTo"]["nodes"]}
    assert inherited["Olivia Marsh"] == ("ADMIN", None)
    assert inherited["Carlos Núñez"] == ("EDIT", {"name": "Technology"})
    assert Caller(scene.owner).read(scene.project, fields)["parent"]["parent"] == {"name": "Apollo"}


def test_search_and_counts_leave_out_what_is_hidden_or_deleted(scene):
    delete(scene.milestone.pk, actor=operator())
    fields = f"""all: search {{ totalCount }} named: search(text: "apollo") {{ totalCount }}
        numbered: search(text: "{scene.sibling.pk}") {{ totalCount }}"""

    def counts(user):
        return [one["totalCount"] for one in Caller(user).app(fields).values()]

    assert (counts(scene.viewer), counts(scene.owner)) == ([2, 0, 0], [4, 1, 1])
    below = Caller(scene.viewer).read(scene.project, "children { totalCount } descendants { totalCount }")
    assert below == {"children": {"totalCount": 0}, "descendants": {"totalCount": 0}}


def test_an_app_opens_no_item_to_its_admin_and_is_absent_to_a_stranger(scene):
    otto = Caller(scene.outsider)
    assert otto.app("name") is None

    standing.set_app_admin(scene.app, scene.outsider, actor=operator())

    assert otto.app("name search { totalCount }") == {"name": "Portfolio", "search": {"totalCount": 0}}


def test_hidden_deleted_and_absent_items_answer_alike_wherever_one_is_named(scene):
    deleted = make_item(scene.program, "Workstream", "Gone")
    give(scene.collaborator, "owner", deleted, scene.project)
    delete(deleted.pk, actor=operator())
    carlos, mine, who = Caller(scene.collaborator), f"{{{at(scene.project)}}}", 'username: "vera@example.com"'
    mutations = [
        'createWorkItem(APP, type: "Project", parent: {IT}) { id }',
        "updateWorkItem(APP, IT) { id }",
        "updateWorkItems(items: [{APP, IT}]) { id }",
        "deleteWorkItem(APP, IT) { deleteCount }",
        "deleteWorkItems(items: [{APP, IT}]) { deleteCount }",
        *(f"{verb}WorkItem(APP, item: {{IT}}) {{ id }}" for verb in ("move", "copy")),
        *(f"{verb}WorkItem(APP, item: {mine}, parent: {{IT}}) {{ id }}" for verb in ("move", "copy")),
        f"setRoles(APP, item: {{IT}}, {who}, roles: [], dryRun: true) {{ added }}",
        f"removeAll(APP, item: {{IT}}, {who}) {{ added }}",
        f'replaceAll(APP, item: {{IT}}, {who}, successor: "Lead") {{ added }}',
        f'assignAll(APP, item: {{IT}}, {who}, openResource: "Lead") {{ added }}',
    ]

    def answer(query):
        text = query.replace("APP", APP).replace("IT", 'type: "Workstream", id: $id')
        hidden, *others = (
            carlos.ask(text, id=pk) for pk in (scene.sibling.pk, deleted.pk, 987654, "9" * 5000)
        )
        assert others == [hidden] * 3
        return hidden

    for mutation in mutations:
        assert code_of(answer(f"mutation($id: ID!) {{ {mutation} }}")) == "NOT_FOUND", mutation
    read = answer("query($id: ID!)" + in_app("workItem(IT) { id } workItems(items: [{IT}]) { id }"))
    assert read == {"data": {"app": {"workItem": None, "workItems": [None]}}}


def test_a_guest_edits_but_sees_nobody_and_assigns_nothing(scene):
    gus, carlos, item = Caller(scene.guest), Caller(scene.collaborator), at(scene.workstream)
    people = "participants { totalCount } visibleTo { totalCount }"
    nobody = {"participants": None, "visibleTo": None}
    staff = 'participants: [{username: "vera@example.com", role: "viewer"}]'

    seen = gus.read(scene.project, f"{people} parent {{ {people} }} children {{ nodes {{ {people} }} }}")

    assert seen == nobody | {"parent": nobody, "children": {"nodes": [nobody]}}
    assert carlos.read(scene.workstream, people)["participants"] == {"totalCount": 3}
    assert (
        gus.data(f"mutation {{ updateWorkItem({APP}, {item}) {{ {people} }} }}")["updateWorkItem"] == nobody
    )
    for mutation in (
        f"updateWorkItem({APP}, {item}, {staff}) {{ id }}",
        f'createWorkItem({APP}, type: "Project", parent: {{{item}}}, {staff}, '
        'attributes: [{attribute: "name", value: "New"}]) { id }',
        f"copyWorkItem({APP}, item: {{{at(scene.project)}}}, parent: {{{item}}}, "
        "withParticipants: true) { id }",
        f'removeAll({APP}, item: {{{item}}}, username: "vera@example.com", dryRun: true) {{ removed }}',
    ):
        codes = [caller.code(f"mutation {{ {mutation} }}") for caller in (gus, carlos)]
        assert codes == ["FORBIDDEN", None], mutation


def test_an_attribute_on_a_hidden_tab_is_neither_read_nor_written(db):
    users, item = world.build().users, WorkItem.objects.get(name="Technology")
    owner, finance = Caller(users["owner"]), Caller(users["root"])
    fields = 'status: attribute(apiName: "Status__c") terms: attribute(apiName: "Terms__c")'
    write = (
        f'mutation {{ updateWorkItem({APP}, {at(item)}, attributes: [{{attribute: "Terms__c"}}]) {{ id }} }}'
    )

    assert owner.read(item, fields) == {"status": "Green", "terms": None}
    assert owner.code(write) == "FORBIDDEN"
    assert finance.read(item, fields) == {"status": "Green", "terms": "Hushvalue"}
    assert finance.code(write) is None
    assert finance.read(item, fields)["terms"] is None


@pytest.mark.parametrize("among_others", [False, True])
def test_every_connection_pages_without_gaps_or_repeats(scene, among_others):
    make_items(scene.project, "Project", "ABCD")
    holders = [*UserFactory.create_batch(3), "Architect", "Tester"]
    give(holders, "viewer", scene.project)
    give(holders, "sponsor", scene.project)
    give([scene.viewer, UserFactory()], "viewer", scene.program)
    olivia = Caller(scene.owner)
    items = [scene.project, scene.workstream][: 1 + among_others]
    references = " ".join(f"{{{at(item)}}}" for item in items)
    lists = {"children": "id", "descendants": "id", "participants": "username roles { name }"}

    for field, node in (lists | {"visibleTo": "user { username } level", "search": "id"}).items():

        def page(arguments, field=field, node=node):
            info = "totalCount pageInfo { hasNextPage endCursor }"
            asked = f"{field}({arguments}) {{ nodes {{ {node} }} {info} }}"
            if field == "search":
                return olivia.app(asked)[field]
            return olivia.app(f"workItems(items: [{references}]) {{ {asked} }}")["workItems"][0][field]

        pages = [page("first: 2")]
        while pages[-1]["pageInfo"]["hasNextPage"]:
            pages.append(page(f'first: 2, after: "{pages[-1]["pageInfo"]["endCursor"]}"'))
        total = 9 if field == "search" else 5
        assert [one for some in pages for one in some["nodes"]] == page("first: 100")["nodes"]
        assert [(len(some["nodes"]), some["totalCount"]) for some in pages[-2:]] == [(2, total), (1, total)]


def test_reading_10_items_and_500_takes_the_same_queries(scene):
    projects = make_items(scene.sibling, "Project", [f"Rollout {n}" for n in range(500)])
    give([scene.viewer, "Architect"], "viewer", *projects)
    status = Attribute.objects.create(template=projects[0].template, name="Status", api_name="Status__c")
    WorkItem.objects.filter(parent=scene.sibling).update(values={status.key: "Green"})
    revise(scene.app)
    olivia = Caller(scene.owner)
    fields = """attribute(apiName: "Status__c") access { canEdit } parent { name } ancestors { name }
        participants { totalCount nodes { name } } visibleTo { totalCount } children { totalCount }"""

    def queries(count):
        with CaptureQueriesContext(connection) as run:
            found = olivia.app(f'search(text: "rollout", first: {count}) {{ nodes {{ {fields} }} }}')
        nodes = found["search"]["nodes"]
        assert [(one["attribute"], len(one["participants"]["nodes"])) for one in nodes] == [
            ("Green", 2)
        ] * count
        return len(run)

    queries(1)  # The app's definition is read once.
    assert queries(10) == queries(500) <= 20
