"""An import that runs from the page. Its files are rows too, since machines share only the database."""

import uuid
from collections.abc import Iterator
from typing import IO, Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from workitems.models import App

PIECE_BYTES = 2**20


class State(models.TextChoices):
    READING = "reading", "Being read"
    READ = "read", "Columns to map"
    CHECKING = "checking", "Being checked"
    CHECKED = "checked", "Not applied yet"
    APPLYING = "applying", "Being applied"
    DONE = "done", "Imported"


WORKING = (State.READING, State.CHECKING, State.APPLYING)


class FileKind(models.TextChoices):
    UPLOAD = "upload"
    PROBLEMS = "problems"
    CHANGES = "changes"


class ImportJob(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    app = models.ForeignKey(App, models.CASCADE, related_name="+")
    # Empty at top level. It is no foreign key, so that an upload never holds up the purge of an item.
    under_id = models.BigIntegerField(null=True)
    file_name = models.CharField(max_length=200)
    is_small = models.BooleanField()

    # The fields of `Options`, what the file holds, and how the last step came out.
    options = models.JSONField(default=dict)
    contents = models.JSONField(default=dict)
    report = models.JSONField(default=dict)

    state = models.CharField(max_length=10, choices=State, default=State.READ)
    # Every change draws a new one, and only whoever has seen the present one can make the next.
    turn = models.UUIDField(default=uuid.uuid4)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_try = models.DateTimeField(null=True, db_index=True)
    changed_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        if self.state == State.CHECKED and self.waits_for_people:
            return reverse("import_people", args=[self.pk])
        steps = {State.READ: "import_columns", State.CHECKED: "import_preview", State.DONE: "import_result"}
        return reverse(steps.get(State(self.state), "import_progress"), args=[self.pk])

    @property
    def is_working(self) -> bool:
        return self.state in WORKING

    @property
    def people_found(self) -> dict[str, Any]:
        """The names that the last check found; see `people.findings`."""
        return dict(self.report.get("findings", {}).get("people", {}))

    @property
    def waits_for_people(self) -> bool:
        """Whether there are names that the user has yet to see."""
        return bool(
            self.people_found.get("need_answers" if self.options.get("keeps_other_names") else "are_new")
        )

    def keep(self, kind: FileKind, file: IO[bytes]) -> None:
        file.seek(0)
        for number, content in enumerate(iter(lambda: file.read(PIECE_BYTES), b"")):
            Piece.objects.create(job=self, kind=kind, number=number, content=content)

    def chunks(self, kind: FileKind) -> Iterator[bytes]:
        """One query reads them all, so a file that is replaced or discarded meanwhile is not cut short."""
        pieces = self.pieces.filter(kind=kind).order_by("number").values_list("content", flat=True)
        return map(bytes, pieces.iterator(chunk_size=1))


class Piece(models.Model):
    """Part of a file, so that no web process holds the whole of it."""

    job = models.ForeignKey(ImportJob, models.CASCADE, related_name="pieces", db_index=False)
    kind = models.CharField(max_length=10, choices=FileKind)
    number = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["job", "kind", "number"], name="one_piece_a_number")]

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"
