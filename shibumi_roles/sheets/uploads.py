"""Takes a file in, finds it again for its uploader alone, and throws it away."""

import zipfile
from datetime import timedelta
from typing import IO
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from participants.models import User
from shibumi_roles.sheets.models import WORKING, FileKind, ImportJob, State
from shibumi_roles.sheets.reading import MOST_BYTES
from workitems.access import configurable_apps, fetch, require_app_admin
from workitems.errors import Conflict, LimitExceeded, NotFound
from workitems.locks import writing
from workitems.models import App, WorkItem
from workitems.rights import Need, Right
from workitems.text import one_line

KEPT_FOR = timedelta(days=1)
MOST_UNFINISHED = 20
SMALL_BYTES = 2**20
TOO_LARGE = f"A file takes at most {MOST_BYTES // 2**20} MB. Split this one, or remove what is not needed."
GONE = "This import does not exist, or you have no access to it. An upload is kept for a day."
IMPORT = Need("", Right.EDIT, "import here")


def require_importer(user: User, app: App, under_id: int | None) -> None:
    if under_id is None:
        require_app_admin(user, app, "import at top level")
    else:
        fetch(user, under_id, IMPORT)


def take(file: IO[bytes], name: str, app: App, under_id: int | None, *, user: User) -> ImportJob:
    require_importer(user, app, under_id)
    if (size := file.seek(0, 2)) > MOST_BYTES:
        raise LimitExceeded(TOO_LARGE)
    if ImportJob.objects.filter(user=user).exclude(state=State.DONE).count() >= MOST_UNFINISHED:
        raise LimitExceeded(f"You have {MOST_UNFINISHED} unfinished imports. Finish or discard one first.")
    is_small = size <= SMALL_BYTES and _stays_small(file)
    with writing():
        job = ImportJob.objects.create(
            user=user, app=app, under_id=under_id, file_name=one_line(name)[:200], is_small=is_small
        )
        job.keep(FileKind.UPLOAD, file)
    return job


def _stays_small(file: IO[bytes]) -> bool:
    """A workbook grows as it is unpacked, and an ODS can repeat a row any number of times."""
    if not zipfile.is_zipfile(file):
        return True
    try:
        with zipfile.ZipFile(file) as packed:
            parts = {part.filename: part.file_size for part in packed.infolist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False
    return "content.xml" not in parts and sum(parts.values()) <= SMALL_BYTES


def find(user: User, job_id: UUID) -> tuple[ImportJob, WorkItem | None]:
    """The user's own import, and the item that it goes under."""
    job = ImportJob.objects.select_related("app", "user").filter(pk=job_id, user=user).first()
    if job and job.under_id:
        try:
            return job, fetch(user, job.under_id)[0]
        except NotFound:
            pass
    elif job and configurable_apps(user).filter(pk=job.app_id).exists():
        return job, None
    raise NotFound(GONE)


def recent(user: User, app: App, under_id: int | None) -> QuerySet[ImportJob]:
    jobs = ImportJob.objects.filter(user=user, app=app, under_id=under_id)
    return jobs.only("file_name", "state", "changed_at").order_by("-changed_at")[: 2 * MOST_UNFINISHED]


def discard(job: ImportJob) -> None:
    if not job.is_working:
        with writing():
            if _remove(ImportJob.objects.filter(pk=job.pk)):
                return
    raise Conflict("This import is running. Wait for it to end.")


def purge_old() -> bool:
    old = ImportJob.objects.filter(changed_at__lt=timezone.now() - KEPT_FOR).exclude(state__in=WORKING)
    if not old.exists():
        return False
    with writing():
        return _remove(old)


def _remove(jobs: QuerySet[ImportJob]) -> bool:
    resting = jobs.exclude(state__in=WORKING).select_for_update(skip_locked=True)
    return bool(ImportJob.objects.filter(pk__in=list(resting.values_list("pk", flat=True))).delete()[0])
