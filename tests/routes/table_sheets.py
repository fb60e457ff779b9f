"""Import and export."""

import io
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile

from shibumi_roles.sheets import jobs
from shibumi_roles.sheets.models import FileKind, ImportJob, State
from tests.routes.entries import DONE, Route, body_of
from tests.routes.world import APP_ADMINS, EDITORS, READERS

SHEET = b"Name,Type,Notes\nPlatform,Workstream,Soon\n"
CONTENTS = {"rows": 1, "columns": [[1, "Name", []], [2, "Type", []], [3, "Notes", []]]}
TURN = {"turn": "00000000-0000-4000-8000-000000000001"}
JOB = "00000000-0000-4000-8000-000000000002"
ONLY_THE_UPLOADER = {"who": frozenset({"owner"}), "refused": 404}


def upload(world, keys):
    return {"file": SimpleUploadedFile("plan.csv", SHEET)}


def job_of(uploader, *states, sheet=SHEET):
    """An upload under the readable item that has been through these steps."""

    def make(world, keys):
        user = world.users.get(uploader) or next(
            (one for one in world.users.values() if one.email == keys["me"]), world.users["director"]
        )
        job = ImportJob.objects.create(
            id=JOB, user=user, app=world.app, under_id=keys["readable"], is_small=True, contents=CONTENTS
        )
        job.keep(FileKind.UPLOAD, io.BytesIO(sheet))
        for state in states:
            assert jobs.start(job, state)
        ImportJob.objects.update(**TURN)
        return JOB

    return make


def waiting(world, keys):
    job_of("owner")(world, keys)
    ImportJob.objects.update(state=State.CHECKING)
    return JOB


def workbook_text(response):
    if response.status_code != 200:
        return body_of(response)
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as packed:
        return "".join(packed.read(name).decode() for name in packed.namelist())


READ, CHECKED = job_of("owner"), job_of("owner", State.CHECKING)
EXPORTED = "item attribute value people placeholder"

ROUTES = [
    Route("sheets", "{item}", who=READERS, shows="item"),
    Route("upload", "{item}", who=EDITORS, get=405, post=DONE, data=upload),
    Route("export", "{item}", who=READERS, shows=EXPORTED),
    Route("export", "{readable}", who=READERS, query={"format": "xlsx"}, read=workbook_text, shows=EXPORTED),
    Route("app_sheets", "{app}", who=APP_ADMINS),
    Route("app_upload", "{app}", who=APP_ADMINS, get=405, post=DONE, data=upload),
    Route("app_export", "{app}", who=APP_ADMINS, shows=f"ancestor sibling {EXPORTED}"),
    Route("import_progress", waiting, **ONLY_THE_UPLOADER),
    Route("import_columns", READ, **ONLY_THE_UPLOADER, post=DONE, data=TURN | {"column-1": "Name"}),
    Route(
        "import_columns",
        job_of("whoever asks"),
        who=READERS,
        refused=404,
        but={("viewer", "POST"): 403},
        post=DONE,
        data=TURN | {"column-1": "Name", "column-2": "Type"},
        shows="attribute",
    ),
    Route("import_reread", READ, **ONLY_THE_UPLOADER, get=405, post=DONE, data=TURN),
    Route(
        "import_people",
        job_of("owner", State.CHECKING, sheet=b"Name,Type,Viewer\nPlatform,Workstream,Al Poe\n"),
        **ONLY_THE_UPLOADER,
        post=DONE,
        data=TURN | {"choice-0": "nobody"},
    ),
    Route("import_preview", CHECKED, **ONLY_THE_UPLOADER, post=DONE, data=TURN),
    Route("import_apply", CHECKED, **ONLY_THE_UPLOADER, get=405, post=DONE, data=TURN),
    Route("import_result", job_of("owner", State.CHECKING, State.APPLYING), **ONLY_THE_UPLOADER),
    Route("import_problems", READ, **ONLY_THE_UPLOADER),
    Route("import_discard", READ, **ONLY_THE_UPLOADER, get=405, post=DONE),
]
