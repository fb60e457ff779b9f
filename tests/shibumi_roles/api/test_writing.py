from participants.models import Change, Via
from tests.factories import give, roles_on
from tests.shibumi_roles.api.calling import APP, Caller, at, code_of, name_of, rename
from tests.smtp import text_of

UPDATE = "mutation($items: [UpdateWorkItemFields!]!) { updateWorkItems(items: $items) { name } }"


def entry(item, role):
    return {
        "app": "Portfolio__app",
        "type": item.template.api_name,
        "id": item.pk,
        "attributes": [{"attribute": "name", "value": f"{item.name} 2"}],
        "participants": [{"username": who, "role": role} for who in ("otto@example.com", "new@example.com")],
    }


def test_updating_many_is_all_or_nothing_and_mails_each_person_once(scene, smtp):
    carlos, first = Caller(scene.collaborator), entry(scene.project, "viewer")

    for second, code in [
        (entry(scene.milestone, "owner"), "FORBIDDEN"),
        (entry(scene.milestone, "juggler"), "INVALID"),
        (entry(scene.sibling, "viewer"), "NOT_FOUND"),
    ]:
        refusal = carlos.ask(UPDATE, items=[first, second])["errors"][0]["extensions"]
        assert (refusal["code"], {one["entry"] for one in refusal["problems"]}) == (code, {1})
        assert (name_of(scene.project), roles_on(scene.project), smtp.deliver()) == ("Billing", set(), [])

    saved = carlos.data(UPDATE, items=[first, entry(scene.milestone, "viewer")])

    assert saved["updateWorkItems"] == [{"name": "Billing 2"}, {"name": "Go-live 2"}]
    mail = smtp.deliver()
    assert sorted(message["To"] for message in mail) == ["new@example.com", "otto@example.com"]
    assert all("Billing 2" in text_of(message) and "Go-live 2" in text_of(message) for message in mail)
    assert Change.objects.filter(via=Via.API).count() == 1


def test_a_new_item_has_no_owner_unless_one_is_named(scene):
    arguments = f'{APP}, type: "Project", parent: {{{at(scene.workstream)}}}, participants: $who'
    create = f"""mutation($who: [ParticipantUpdate!]) {{
        createWorkItem({arguments}, attributes: [{{attribute: "name", value: "New"}}]) {{
            participants {{ nodes {{ name }} }} }} }}"""
    carlos = Caller(scene.collaborator)

    for who, names in [(None, []), ([{"username": "Lead", "role": "owner"}], [{"name": "Lead"}])]:
        assert carlos.data(create, who=who)["createWorkItem"]["participants"]["nodes"] == names


def test_a_field_whose_answer_fails_is_undone_and_earlier_fields_stay(scene):
    failing = rename(scene.milestone, "Lost", 'children(after: "nonsense") { totalCount }')

    reply = Caller(scene.owner).ask(f"mutation {{ a: {rename(scene.project, 'Kept')} b: {failing} }}")

    assert (code_of(reply), reply["errors"][0]["path"][0]) == ("INVALID", "b")
    assert (name_of(scene.project), name_of(scene.milestone)) == ("Kept", "Go-live")


def test_someone_who_gives_up_their_last_role_reads_no_further(scene):
    give(scene.outsider, "owner", scene.project)
    otto = Caller(scene.outsider)
    leave = f'updateWorkItem({APP}, {at(scene.project)}, participants: [{{username: "otto@example.com"}}])'

    assert otto.code(f"mutation {{ {leave} {{ children {{ nodes {{ name }} }} }} }}") == "NOT_FOUND"
    assert roles_on(scene.project) == {("otto@example.com", "Owner")}
    assert otto.data(f"mutation {{ {leave} {{ name }} }}") == {"updateWorkItem": {"name": "Billing"}}
    assert roles_on(scene.project) == set()


def test_a_dry_run_counts_and_changes_nothing(scene):
    olivia, before = Caller(scene.owner), roles_on(scene.workstream)
    swap = f"""mutation($dry: Boolean) {{ setRoles({APP}, item: {{{at(scene.workstream)}}}, dryRun: $dry,
        username: "vera@example.com", roles: ["sponsor"]) {{ changeId added removed }} }}"""

    assert olivia.data(swap, dry=True)["setRoles"] == {"changeId": None, "added": 1, "removed": 1}
    assert roles_on(scene.workstream) == before
    assert olivia.data(swap, dry=False)["setRoles"]["changeId"] == str(Change.objects.get(via=Via.API).pk)
