import io

import pytest
from django.core.management import CommandError, call_command

from participants.actors import operator
from participants.models import Assignment, Change, Message, User
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.sheets import importing, jobs, uploads
from shibumi_roles.sheets.models import State
from tests.factories import give, make_item, roles_on
from tests.pages import Visitor
from tests.shibumi_roles.sheets.test_jobs import checked, stored
from workitems.models import WorkItem

RULED = """
name = "Ruled"

[[templates]]
name = "Task"
top_level = true
children = ["Task__t", "Check__t"]
attributes = [{ name = "Phase" }, { name = "Lesson" }]

[[templates.tabs]]
name = "Main"
sections = [{ kind = "form", title = "Main", fields = ["Phase__c"] }]

[[templates.tabs]]
name = "Closing"
when = { attribute = "Phase__c", value = "Closing" }
sections = [{ kind = "form", title = "Closing", fields = ["Lesson__c"] }]

[[templates.rules]]
name = "Check each task"
trigger = "created"
actions = [
  { kind = "create_work_item", template = "Check__t", name = "Check {name}" },
  { kind = "assign_role", on_created = true, role = "owner", to = "checker@example.com" },
]

[[templates]]
name = "Check"
"""


@pytest.fixture
def command(scene, tmp_path):
    def run(text, *flags, user=scene.owner, app="Portfolio"):
        file, out = tmp_path / "plan.csv", io.StringIO()
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        call_command("import_items", file, "--app", app, "--as", user.email, *flags, stdout=out)
        return out.getvalue()

    return run


def name_of(item):
    return WorkItem.objects.get(pk=item.pk).name


def test_ids_that_no_name_vouches_for_are_asked_about_on_any_further_sign(scene, command):
    billing, under = scene.project.pk, ["--under", scene.sibling.pk]
    for text, flags, sign in (
        (f"ID,Name\n{billing},Paint\n", under, "1 item outside"),
        (f"ID,Name\n{billing},Paint\n9999999,Dry\n", [], "no item here with 1 of"),
        ("ID,Name\n9999999,Dry\n", [], "no item here with any"),
        (f"ID,Name,Slack\n{billing},Paint,2\n", [], r"matches column C \(Slack\)"),
        (f"ID,Activity,Viewer\n{billing},Paint,[Painter]\n", [], "matches column B"),
        (f"ID,Name,Outline Level\n{billing},Paint,1\n", [], "(?i)outline"),
    ):
        with pytest.raises(CommandError, match=sign) as asked:
            command(text, *flags)
        assert all(part in str(asked.value) for part in ("the file's own", "--as-new", "--update-ids"))
    assert (name_of(scene.project), roles_on(scene.project)) == ("Billing", set())

    command(f"ID,Name\n{billing},Paint\n", *under, "--as-new")
    assert (name_of(scene.project), scene.sibling.children.get().name) == ("Billing", "Paint")
    command(f"ID,Name\n{billing},By script\n")
    assert name_of(scene.project) == "By script"
    command(f"ID,Name,Slack\n{billing},By flag,2\n", "--update-ids")
    assert name_of(scene.project) == "By flag"
    command(f"ID,Name,Slack\n{billing},Vouched,2\n{scene.milestone.pk},go-live,\n")
    assert name_of(scene.project) == "Vouched"
    with pytest.raises(CommandError, match="opposites"):
        command("Name\nA\n", "--as-new", "--update-ids")


def test_one_name_that_agrees_by_chance_does_not_outweigh_further_signs(scene, command):
    rows = f"{scene.milestone.pk},Go-live\n{scene.project.pk},Paint\n{scene.sibling.pk},Dry\n"
    for header in ("ID,Name,Slack", "ID,Activity,Viewer"):
        with pytest.raises(CommandError, match=r"only 1 of the 3 items.*Billing(.|\n)*--as-new"):
            command(f"{header}\n{rows}")
    assert "only 1 of the 3 items" in str(checked(scene, text=f"ID,Name,Slack\n{rows}").report)
    assert name_of(scene.project) == "Billing"

    for header in ("ID,Name", "ID,Name,Parent,Type,Slack"):
        assert "Billing → Paint" in command(f"{header}\n{rows}", "--dry-run")
    command(f"ID,Name,Slack\n{rows}", "--update-ids")
    assert name_of(scene.project) == "Paint"


def test_the_question_is_the_same_for_a_hidden_item_and_an_absent_one(scene, command):
    said = set()
    for item_id in (scene.sibling.pk, 9999999):
        with pytest.raises(CommandError) as asked:
            command(f"ID,Name\n{item_id},People\n", user=scene.collaborator)
        said.add(str(asked.value))
    assert len(said) == 1


def test_numbers_in_parent_are_asked_about_too(scene, command):
    n, under = scene.project.pk, ["--under", scene.sibling.pk]
    text = f"Nr,Name,Type,Parent\n{n},Roof,Project,\n{n + 1},Tiles,Milestone,{n}\n"
    with pytest.raises(CommandError, match=r"put “Tiles” under “Billing”(.|\n)*#1=Key"):
        command(text, *under)
    command(text, *under, "--as-new")
    assert scene.sibling.children.get(name="Roof").children.get().name == "Tiles"
    command(f"Name,Type,Parent\nPilot,Milestone,{n}\n")
    assert scene.project.children.filter(name="Pilot").exists()


def test_the_page_always_asks_and_the_answer_can_be_changed(scene):
    job, owner = checked(scene, text=f"ID,Name\n{scene.project.pk},Paint\n"), Visitor(scene.owner)
    for answer, shown in (("1", "Name Billing → Paint"), ("0", "Paint Project New")):
        assert "Whose numbers are these?" in owner.reads("import_preview", job)
        owner.post("import_preview", job, turn=stored(job).turn, decision=answer)
        assert shown in owner.reads("import_preview", job)
        owner.post("import_preview", job, turn=stored(job).turn, forget="yes")


def test_a_dry_run_shows_old_beside_new_under_the_ancestors_that_can_be_read(scene, command, cost):
    give("Old hand", "viewer", scene.project)
    text = (
        f"ID,Parent,Type,Name,Whole cost,Viewer\n{scene.project.pk},,,Invoicing,5,nia@example.com\n"
        f"{scene.milestone.pk},,,Go-live,,\n,Invoicing,Milestone,Pilot,,[Tester]\n"
    )
    assert command(text, "--dry-run", user=scene.collaborator).splitlines()[-7:] == [
        "  Technology (Workstream)",
        "  ~ Invoicing (Project)",
        "        Name: Billing → Invoicing",
        "        Whole cost: (none) → 5",
        "        Viewer: [Old hand] → nia@example.com",
        "    + Pilot (Milestone)",
        "          Viewer: [Tester]",
    ]
    assert "Apollo" not in command(text, "--dry-run", user=scene.collaborator)
    assert "Apollo" in command(text, "--dry-run")


def test_apply_shows_again_what_has_changed_and_ignores_what_has_not(scene, load):
    give(scene.outsider, "viewer", scene.project)
    job, owner = checked(scene, text="Name,Viewer\nBilling,otto@example.com\n=Alpha,\n"), Visitor(scene.owner)
    load("Name,Viewer\nBilling,(none)\n", under=scene.workstream)
    owner.post("import_apply", job, turn=job.turn)
    page = owner.reads("import_preview", job)
    assert "Things have changed" in page
    assert "Viewer (none) → otto@example.com" in page
    assert (roles_on(scene.project), scene.workstream.children.count()) == (set(), 1)
    assert "'=Alpha,Project,new" in owner.get("import_problems", job, changes="").getvalue().decode()

    load("Name,Sponsor\nBilling,[Board]\n", under=scene.workstream)
    owner.post("import_apply", job, turn=stored(job).turn)
    assert stored(job).state == State.DONE
    assert roles_on(scene.project) == {("otto@example.com", "Viewer"), ("Board", "Sponsor")}


def test_rules_are_counted_and_leave_no_trace_and_a_hidden_value_stays_hidden(scene, command):
    app = load_app(RULED, actor=operator())
    top = make_item(app, "Task", "Top")
    give(scene.owner, "owner", top)

    def counts():
        return [model.objects.count() for model in (WorkItem, Assignment, Change, User, Message)]

    before, text, line = (
        counts(),
        "Name,Type\nA,Task\nB,Task\n",
        "By business rules: items created 2, roles added 2",
    )
    assert line in command(text, "--under", top.pk, "--dry-run", app="Ruled")
    assert counts() == before
    job = uploads.take(io.BytesIO(text.encode()), "plan.csv", app, top.pk, user=scene.owner)
    for state in (State.READING, State.CHECKING, State.APPLYING):
        jobs.start(job, state)
    assert "items created 2, roles added 2." in Visitor(scene.owner).reads("import_result", job)

    command("Name,Phase,Lesson\nTop,Closing,Secret\n", app="Ruled")
    assert "Secret → New" in command("Name,Lesson\nTop,New\n", "--dry-run", app="Ruled")
    command("Name,Phase\nTop,Running\n", app="Ruled")
    assert "Lesson: (hidden) → New" in command(
        "Name,Phase,Lesson\nTop,Closing,New\n", "--dry-run", app="Ruled"
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", "設計 開発 試験"),
        ("cp932", "会議 工事 検査"),
        ("cp950", "設計 測試 會議"),
        ("cp1251", "Мир Тест"),
        ("cp1253", "Έργο νέας"),
    ],
)
def test_a_weak_guess_at_an_encoding_asks(scene, command, encoding, names):
    content, under = "\n".join(["Name", *names.split()]).encode(encoding), ["--under", scene.sibling.pk]
    with pytest.raises(CommandError, match=f"--encoding {encoding}: “{names.split()[0]}"):
        command(content, *under)
    command(content, *under, "--encoding", encoding)
    assert [item.name for item in scene.sibling.children.order_by("pk")] == names.split()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "“Été” à São João – Größe ½ m², « Œuvre »"),
        ("cp1250", "Rozbudowa głównej łącznicy, część południowa i zażółcona"),
        ("cp1251", "Строительство нового моста через реку"),
        ("cp932", "新しい橋の建設プロジェクトについて"),
    ],
)
def test_a_good_guess_does_not(scene, encoding, name):
    file = io.BytesIO(f"Name;Type\n{name};Project\n".encode(encoding))
    assert importing.read(file, scene.app, importing.Options()).rows[0].cells[0] == name
