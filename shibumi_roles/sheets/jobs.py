"""Reads, previews or applies an upload: a small one at once, a large one in the worker."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta
from tempfile import TemporaryFile
from typing import Any
from uuid import uuid4

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from participants.actors import Actor
from participants.models import User, Via
from shibumi_roles.sheets import disclosure, importing, pulse, reports
from shibumi_roles.sheets.dialogue import Dialogue, Undecided
from shibumi_roles.sheets.differences import Line
from shibumi_roles.sheets.faults import Fault, Faults
from shibumi_roles.sheets.importing import Progress
from shibumi_roles.sheets.models import FileKind, ImportJob, State
from shibumi_roles.sheets.options import Options, stored
from shibumi_roles.sheets.promises import Outdated
from shibumi_roles.sheets.tables import Table
from shibumi_roles.sheets.uploads import require_importer
from workitems.errors import Busy, Refusal
from workitems.locks import writing
from workitems.models import App

logger = logging.getLogger(__name__)

SMALL_ROWS = 2_000
MOST_ATTEMPTS = 3
GAVE_UP = (
    f"This was interrupted {MOST_ATTEMPTS} times, and nothing was imported. The server may be busy or short"
    " of memory. Try again, or split the file."
)
WENT_WRONG = "Something went wrong on the server, and nothing was imported. The server's log has the cause."


def start(job: ImportJob, state: State, **options: Any) -> bool:
    """Set the job going. False if it is running or done, or has changed since it was fetched."""
    if job.is_working or job.state == State.DONE:
        return False
    require_importer(job.user, job.app, job.under_id)
    at_once = job.is_small and (state == State.READING or job.contents.get("rows", 0) <= SMALL_ROWS)
    timing = _leased(1) if at_once else {"attempts": 0, "next_try": timezone.now()}
    with writing():
        started = _advance(job, state=state, options=job.options | options, **timing)
    if started and at_once:
        perform(job)
    return started


def run_due() -> bool:
    """Take one job that is waiting or abandoned, and do it. Returns whether there was one."""
    for job in ImportJob.objects.filter(next_try__lte=timezone.now()).order_by("next_try"):
        if pulse.step_of(job):
            continue
        if job.attempts >= MOST_ATTEMPTS:
            with writing():
                if _hold(job, wait=False):
                    _refuse(job, {"refusal": GAVE_UP})
        elif claim(job):
            perform(job)
            return True
    return False


def claim(job: ImportJob) -> bool:
    with writing():
        return _hold(job, wait=False) and _advance(job, **_leased(job.attempts + 1))


def perform(job: ImportJob) -> None:
    """If the database is busy or lost, the job stays as it is and falls due again."""
    try:
        with pulse.beating(job) as progress:
            _attempt(job, progress)
    except (Busy, OperationalError, InterfaceError) as error:
        logger.warning("The import %s is waiting for the database: %s", job.pk, error)


def _attempt(job: ImportJob, progress: Progress) -> None:
    # Ending a step changes the job in memory, even if the transaction then fails.
    before = job.turn, job.state
    faults: Sequence[Fault] = ()
    report: dict[str, Any] = {"refusal": ""}
    dialogue = Dialogue()
    try:
        _do_step(job, progress, dialogue)
    except (Busy, OperationalError, InterfaceError):
        raise
    except Faults as refusal:
        faults = refusal.faults
    except Undecided as question:
        report["decision"] = asdict(question.decision)
    except Refusal as refusal:
        report["refusal"] = str(refusal)
    except Exception:
        logger.exception("The import %s failed.", job.pk)
        report["refusal"] = WENT_WRONG
    else:
        return
    job.turn, job.state = before
    _refuse(job, report | reports.said(dialogue), faults)


def _do_step(job: ImportJob, progress: Progress, dialogue: Dialogue) -> None:
    user, app = User.objects.get(pk=job.user_id), App.objects.get(pk=job.app_id)
    options = stored(job.options, job.under_id)
    require_importer(user, app, job.under_id)
    with TemporaryFile() as file:
        file.writelines(job.chunks(FileKind.UPLOAD))
        file.seek(0)
        table = importing.read(file, app, options)
    if job.state == State.READING:
        _end(job, State.READ, {}, contents=reports.contents(table))
        return
    is_outdated = False
    if job.state == State.APPLYING:
        try:
            _apply(job, table, app, options, Actor(user, Via.IMPORT), progress, dialogue)
            return
        except Outdated:
            is_outdated = True
    summary = importing.preview(table, app, options, user=user, progress=progress, dialogue=dialogue)
    report = reports.outcome(summary) | reports.said(dialogue) | {"is_outdated": is_outdated}
    report |= disclosure.disclosed(user, summary.tree)
    _end(job, State.CHECKED, report, summary.skipped, summary.tree)


def _apply(
    job: ImportJob,
    table: Table,
    app: App,
    options: Options,
    actor: Actor,
    progress: Progress,
    dialogue: Dialogue,
) -> None:
    """The import and the word that it is done commit together, or neither does."""
    promised = job.report.get("summary", {}).get("promise", "")
    with writing():
        if _hold(job, wait=True):
            summary = importing.run(
                table, app, options, actor=actor, promised=promised, progress=progress, dialogue=dialogue
            )
            _end(
                job,
                State.DONE,
                reports.outcome(summary) | reports.said(dialogue),
                summary.skipped,
                contents={},
            )
            job.pieces.filter(kind=FileKind.UPLOAD).delete()


def _refuse(job: ImportJob, report: dict[str, Any], faults: Sequence[Fault] = ()) -> None:
    if job.state == State.READING:
        _end(job, State.READ, report, faults, contents=job.contents | {"columns": []})
    else:
        _end(job, State.CHECKED, report, faults)


def _end(
    job: ImportJob,
    state: State,
    report: dict[str, Any],
    faults: Sequence[Fault] = (),
    tree: Sequence[Line] = (),
    **fields: Any,
) -> None:
    with TemporaryFile() as file, TemporaryFile() as changes:
        reports.write_changes(tree, changes)
        reports.write_faults(faults, file)
        with writing():
            if _advance(job, state=state, next_try=None, report=report | reports.faults(faults), **fields):
                job.pieces.exclude(kind=FileKind.UPLOAD).delete()
                job.keep(FileKind.CHANGES, changes)
                job.keep(FileKind.PROBLEMS, file)


def _leased(attempts: int) -> dict[str, Any]:
    return {"attempts": attempts, "next_try": timezone.now() + timedelta(seconds=pulse.LEASE_SECONDS)}


def _hold(job: ImportJob, *, wait: bool) -> bool:
    """Lock the job's row, unless the job was started anew. An import holds it for as long as it writes."""
    row = ImportJob.objects.filter(pk=job.pk, turn=job.turn)
    return row.select_for_update(skip_locked=not wait).exists()


def _advance(job: ImportJob, **fields: Any) -> bool:
    fields |= {"turn": uuid4(), "changed_at": timezone.now()}
    if not ImportJob.objects.filter(pk=job.pk, turn=job.turn).update(**fields):
        return False
    for name, value in fields.items():
        setattr(job, name, value)
    return True
