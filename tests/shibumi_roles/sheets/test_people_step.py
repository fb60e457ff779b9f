from django.core.files.uploadedfile import SimpleUploadedFile

from participants import actions
from participants.actors import operator
from participants.invitations import change_address
from shibumi_roles.sheets.models import ImportJob
from shibumi_roles.sheets.people import findings
from tests.factories import by, give, mention
from tests.pages import Visitor, text_of


def mapped(visitor, item, cells):
    """A file with these Viewers, after its columns were mapped."""
    rows = "".join(f"P{n},{cell}\n" for n, cell in enumerate(cells))
    visitor.post("upload", item, file=SimpleUploadedFile("plan.csv", f"Name,Viewer\n{rows}".encode()))
    job = ImportJob.objects.latest("changed_at")
    send(visitor, "import_columns", job, **{"column-1": "Name", "column-2": "Viewer"})
    return job


def send(visitor, route, job, **fields):
    response = visitor.post(route, job, **{"turn": job.turn} | fields)
    job.refresh_from_db()
    return response


def step_of(job):
    return job.get_absolute_url().split("/")[-2]


def test_a_suggestion_needs_a_yes_and_a_mistake_keeps_what_was_typed(scene):
    owner = Visitor(scene.owner)
    job = mapped(owner, scene.sibling, ["Vera Lind", "Al Poe", "vera lind"])
    assert step_of(job) == "people"
    assert "Vera Lind 2 cells · Suggested: vera@example.com" in owner.reads("import_people", job)
    assert "summary" not in job.report
    fields = {"suggested-0": "vera@example.com", "choice-1": "other", "who-1": "al@@example.com"}
    refused = send(owner, "import_people", job, **fields)
    assert refused.status_code == 422
    assert "Choose who this is." in text_of(refused)
    assert 'value="al@@example.com"' in refused.text
    fields |= {"accept": "yes", "who-1": "al@example.com"}
    send(owner, "import_people", job, **fields, turn="outdated")
    assert not job.options.get("people")
    send(owner, "import_people", job, **fields)
    assert job.options["people"] == {"Vera Lind": "vera@example.com", "Al Poe": "al@example.com"}
    assert step_of(job) == "preview"


def test_earlier_answers_are_proposed_to_their_own_user_alone(scene):
    owner, carlos = Visitor(scene.owner), Visitor(scene.collaborator)
    first = mapped(owner, scene.workstream, ["Al Poe"])
    send(owner, "import_people", first, **{"choice-0": "otto@example.com"})
    again = mapped(owner, scene.workstream, ["AL POE"])
    assert step_of(again) == "people"
    assert 'value="otto@example.com" selected' in owner.get("import_people", again).text
    theirs = mapped(carlos, scene.workstream, ["Al Poe"])
    assert "otto" not in carlos.reads("import_people", theirs)
    give(scene.collaborator, "viewer", scene.program)
    actions.remove_all(scene.workstream.pk, mention(scene.collaborator), actor=by(scene.owner))
    assert carlos.get("import_people", theirs).status_code == 403


def test_the_step_is_skipped_for_open_resources_in_sight_and_for_guests(scene):
    give("Chef", "viewer", scene.sibling)
    assert step_of(mapped(Visitor(scene.owner), scene.workstream, ["Chef"])) == "preview"
    assert step_of(mapped(Visitor(scene.collaborator), scene.workstream, ["Chef"])) == "people"
    job = mapped(Visitor(scene.guest), scene.workstream, ["Vera Lind"])
    assert step_of(job) == "preview"
    assert "vera@" not in str(job.report)


def test_many_names_come_in_parts(scene, monkeypatch):
    monkeypatch.setattr(findings, "MOST_NAMES", 1)
    owner = Visitor(scene.owner)
    job = mapped(owner, scene.sibling, ["Chef", "Cook", "Waiter", "Vera Lind"])
    assert "3 more names will follow" in owner.reads("import_people", job)
    send(owner, "import_people", job, **{"choice-0": "nobody"})
    assert step_of(job) == "people"
    send(owner, "import_people", job, **{"choice-0": "nobody"}, keeps_other_names="on")
    assert step_of(job) == "preview"
    assert job.report["summary"]["open_resources"]["names"] == ["Cook", "Waiter"]


def test_a_doubtful_comma_is_asked_about_and_the_answer_can_be_changed(scene):
    owner = Visitor(scene.owner)
    job = mapped(owner, scene.sibling, ['"Moss, Ida"'])
    assert "Is “Moss, Ida” one person?" in owner.reads("import_preview", job)
    send(owner, "import_preview", job, decision="0")
    assert [one.name for one in findings.file_names(job)] == ["Moss, Ida"]
    send(owner, "import_people", job, commas="between")
    assert [one.name for one in findings.file_names(job)] == ["Ida", "Moss"]
    assert "Read as surname first" in owner.reads("import_people", job)


def test_a_former_address_is_asked_about(scene):
    change_address(scene.viewer.pk, "v.ek@example.com", actor=operator())
    owner = Visitor(scene.owner)
    job = mapped(owner, scene.sibling, ["vera@example.com"])
    assert "Vera Lind (v.ek@example.com) Invite vera@example.com" in owner.reads("import_people", job)
    send(owner, "import_people", job, **{"choice-0": "v.ek@example.com"})
    assert job.report["summary"]["invited"]["count"] == 0
