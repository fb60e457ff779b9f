"""The message that someone writes to go with the roles that they give."""

from dataclasses import dataclass

from django.db.models import Q

from participants.models import Message
from workitems.errors import Invalid
from workitems.text import one_line, paragraphs

LONGEST = 1_000


@dataclass(frozen=True, slots=True)
class Note:
    """A personal message and who wrote it. `author` is empty if the reader is a guest."""

    author: str
    text: str


def clean(text: str) -> str:
    text = paragraphs(text)
    if len(text) > LONGEST:
        raise Invalid(f"A message takes at most {LONGEST:,} characters. This one has {len(text):,}.")
    return text


def carried_by(message: Message) -> list[Note]:
    """The notes of this message and of all merged into it, except those whose change was undone."""
    together = Message.objects.filter(Q(pk=message.pk) | Q(merged_into=message), change__undone_by=None)
    notes = []
    for one in together.exclude(note="").select_related("change__actor").order_by("pk"):
        author = one.change.actor if one.change and not message.user.is_guest else None
        notes.append(Note(one_line(str(author or "")), one.note))
    return list(dict.fromkeys(notes))
