import io
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connections
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from participants.actors import operator
from participants.models import Message, User
from participants.standing import set_standing
from shibumi_roles import worker
from shibumi_roles.sheets import importing, jobs, pulse, reports, uploads
from shibumi_roles.sheets.models import FileKind, ImportJob, Piece, State
from shibumi_roles.sheets.reading import MOST_BYTES
from tests.factories import give
from tests.pages import Visitor
from workitems.models import Grant, WorkItem

SHEET = "Name,Type,Viewer\nAlpha,Project,nina@example.com\nBeta,Project,[Test lead]\n"


class Killed(BaseException):
    pass


def checked(scene, user=None, text=SHEET):
    file = io.BytesIO(text.encode())
    job = uploads.take(file, "plan.csv", scene.app, scene.workstream.pk, user=user or scene.owner)
    assert jobs.start(job, State.READING)
    assert jobs.start(job, State.CHECKING)
    return job


def queued(scene, user=None):
    job = checked(scene, user)
    job.is_small = False
    assert jobs.start(job, State.APPLYING)
    return job


def stored(job):
    return ImportJob.objects.get(pk=job.pk)


def imported():
    return WorkItem.objects.filter(name__in=["Alpha", "Beta"]).count()


def let_the_lease_end():
    ImportJob.objects.exclude(next_try=None).update(next_try=timezone.now())


def in_thread(pool, function, *args):
    def run():
        try:
            return function(*args)
        finally:
            connections.close_all()

    return pool.submit(run)


@pytest.fixture
def runs(monkeypatch):
    """Counts the imports. `then` is called once each has written its rows, before they are committed."""
    real, calls = importing.run, []

    def run(*args, **kwargs):
        summary = real(*args, **kwargs)
        calls.append(summary)
        run.then()
        return summary

    run.calls, run.then = calls, lambda: None
    monkeypatch.setattr(importing, "run", run)
    return run


@contextmanager
def held_open(runs):
    began, may_end = threading.Event(), threading.Event()
    runs.then = lambda: (began.set(), may_end.wait(20))
    try:
        yield began
    finally:
        may_end.set()


def test_a_double_click_applies_once_and_an_outdated_preview_not_at_all(scene, runs):
    job, owner = checked(scene), Visitor(scene.owner)
    outdated = job.turn
    assert "Will be invited (1) nina@example.com" in owner.reads("import_preview", job)
    jobs.start(job, State.CHECKING, sends_mail=False)
    assert owner.post("import_apply", job, turn=outdated)["HX-Redirect"].endswith("/preview/")
    assert imported() == 0
    racing = stored(job)
    for _ in range(2):
        assert owner.post("import_apply", job, turn=job.turn)["HX-Redirect"].endswith("/result/")
    assert not jobs.start(racing, State.APPLYING)
    assert (len(runs.calls), imported()) == (1, 2)
    assert not Message.objects.filter(user__email="nina@example.com").exists()
    assert not job.pieces.exists()


def test_of_two_workers_one_gets_the_job_and_one_that_lost_its_lease_writes_nothing(scene, runs):
    job = queued(scene)
    first, second = stored(job), stored(job)
    assert (jobs.claim(first), jobs.claim(second)) == (True, False)
    assert not jobs.run_due()
    let_the_lease_end()
    third = stored(job)
    assert jobs.claim(third)
    jobs.perform(first)
    assert imported() == 0
    jobs.perform(third)
    assert (len(runs.calls), imported(), stored(job).state) == (1, 2, State.DONE)


@pytest.mark.parametrize("deaths", [jobs.MOST_ATTEMPTS - 1, jobs.MOST_ATTEMPTS])
def test_a_killed_import_leaves_nothing_and_is_tried_a_few_times(scene, runs, deaths):
    def die():
        if len(runs.calls) <= deaths:
            raise Killed

    job, runs.then = queued(scene), die
    for _ in range(deaths):
        with pytest.raises(Killed):
            jobs.run_due()
        assert (imported(), stored(job).state) == (0, State.APPLYING)
        let_the_lease_end()
    jobs.run_due()
    if deaths < jobs.MOST_ATTEMPTS:
        assert (imported(), stored(job).state) == (2, State.DONE)
    else:
        assert imported() == 0
        assert "interrupted 3 times" in Visitor(scene.owner).reads("import_preview", job)


def test_an_import_is_undone_if_it_cannot_be_marked_done(scene, monkeypatch):
    job = queued(scene)
    monkeypatch.setattr(reports, "outcome", lambda summary: 1 / 0)
    assert jobs.run_due()
    assert (imported(), stored(job).report["refusal"]) == (0, jobs.WENT_WRONG)


def test_a_long_import_is_not_taken_over(transactional_db, scene, runs, monkeypatch):
    monkeypatch.setattr(pulse, "LEASE_SECONDS", 0.4)
    monkeypatch.setattr(pulse, "BEAT_SECONDS", 0.02)
    job, owner = queued(scene), Visitor(scene.owner)
    with ThreadPoolExecutor() as pool, held_open(runs) as began:
        first = in_thread(pool, jobs.run_due)
        assert began.wait(20)
        time.sleep(2 * pulse.LEASE_SECONDS)
        assert not jobs.run_due()
        assert "Saving 2 rows" in owner.reads("import_progress", job)
        monkeypatch.setattr(pulse, "step_of", lambda job: None)
        second = in_thread(pool, jobs.run_due)
        time.sleep(0.1)
    assert (first.result(), second.result()) == (True, False)
    assert (len(runs.calls), imported(), stored(job).attempts) == (1, 2, 1)


def test_a_long_import_holds_up_neither_other_work_nor_the_stop(transactional_db, scene, runs, monkeypatch):
    queued(scene)
    with held_open(runs) as began:
        rounds = []
        monkeypatch.setattr(worker.work, "__defaults__", ([lambda: began.wait(20) and not rounds.append(1)],))
        monkeypatch.setattr(worker, "LONG_JOBS", [lambda: (jobs.run_due(), connections.close_all())])
        worker.work_on_all(lambda: len(rounds) == 3)
        assert imported() == 0
        (thread,) = (one for one in threading.enumerate() if one.name == "long jobs")
        assert thread.daemon
    thread.join()
    assert imported() == 2


@pytest.mark.parametrize("loss", ["role", "level", "account"])
def test_rights_are_checked_again_when_it_is_applied(scene, loss):
    job = queued(scene, scene.collaborator)
    if loss == "account":
        set_standing(scene.collaborator.pk, is_active=False, actor=operator())
    else:
        Grant.objects.filter(user=scene.collaborator).delete()
    if loss == "level":
        give(scene.collaborator, "viewer", scene.program)
    assert jobs.run_due()
    assert imported() == 0
    assert not User.objects.filter(email="nina@example.com").exists()
    if loss == "level":
        assert "does not let you import" in Visitor(scene.collaborator).reads("import_preview", job)
    elif loss == "role":
        assert Visitor(scene.collaborator).get("import_preview", job).status_code == 404


def test_every_problem_can_be_downloaded_as_text(scene, monkeypatch):
    monkeypatch.setattr(reports, "MOST_FAULTS", 2)
    job, owner = checked(scene, text="Name,Type\n" + "A,=Nothing\n" * 5), Visitor(scene.owner)
    assert "5 problems The first 2 are shown" in owner.reads("import_preview", job)
    lines = owner.get("import_problems", job).getvalue().decode().splitlines()
    assert [line.split(",")[:3] for line in lines[1:]] == [
        [str(n), "B (Type)", "'=Nothing"] for n in range(2, 7)
    ]
    owner.post("import_apply", job, turn=job.turn)
    assert stored(job).state == State.CHECKED


def test_a_guest_is_offered_no_roles_and_a_viewer_no_upload(scene):
    pages = {
        user: Visitor(user).reads("import_columns", checked(scene, user, "Name,Owner\nA,\n"))
        for user in (scene.collaborator, scene.guest)
    }
    assert "Sponsor" in pages[scene.collaborator]
    assert "Sponsor" not in pages[scene.guest]
    assert "plan.csv" in Visitor(scene.guest).reads("sheets", scene.workstream)
    page = Visitor(scene.viewer).reads("sheets", scene.workstream)
    assert "Download CSV" in page
    assert "Upload" not in page
    assert "plan.csv" not in page


def test_an_upload_is_refused_by_its_length_or_without_a_token(scene):
    client, url = Client(enforce_csrf_checks=True), reverse("upload", args=[scene.workstream.pk])
    client.force_login(scene.owner)
    assert "at most 50 MB" in client.post(url, CONTENT_LENGTH=str(2 * MOST_BYTES)).text
    assert client.post(url, {"file": SimpleUploadedFile("plan.csv", SHEET.encode())}).status_code == 403
    assert not ImportJob.objects.exists()


def test_a_large_upload_waits_for_the_worker_and_is_purged_after_a_day(scene):
    content = b"Name,Notes\n" + (b"Alpha," + b"x" * 999 + b"\n") * 1100
    Visitor(scene.owner).post("upload", scene.workstream, file=SimpleUploadedFile("plan.csv", content))
    job = ImportJob.objects.get()
    assert (job.state, job.pieces.count()) == (State.READING, 2)
    assert b"".join(job.chunks(FileKind.UPLOAD)) == content
    assert jobs.run_due()
    assert stored(job).contents["rows"] == 1100
    assert not uploads.purge_old()
    ImportJob.objects.update(changed_at=timezone.now() - timedelta(hours=25))
    assert uploads.purge_old()
    assert not Piece.objects.exists()


def test_another_worksheet_or_encoding_can_be_chosen(scene):
    book, file, owner = openpyxl.Workbook(), io.BytesIO(), Visitor(scene.owner)
    for sheet, name in ((book.active, "Alpha"), (book.create_sheet("Later"), "Beta")):
        sheet.append(["Name"])
        sheet.append([name])
    book.save(file)
    for content, choice, sample in (
        (file.getvalue(), {"sheet": "Later"}, "Beta"),
        ("Name\nЯ\n".encode("koi8_r"), {"encoding": "koi8_r"}, "Я"),
    ):
        owner.post("upload", scene.workstream, file=SimpleUploadedFile("plan", content))
        job = ImportJob.objects.get()
        assert sample not in owner.reads("import_columns", job)
        assert owner.post("import_reread", job, turn=job.turn, sheet="Absent").status_code == 422
        owner.post("import_reread", job, turn=job.turn, **choice)
        assert sample in owner.reads("import_columns", job)
        owner.post("import_discard", job)
