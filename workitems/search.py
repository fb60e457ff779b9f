"""Finding items by name or id among those that a user can read."""

from django.db.models import Q, QuerySet

from workitems.access import Person, readable
from workitems.limits import LARGEST_ID
from workitems.models import WorkItem
from workitems.text import fold, one_line

MOST_WORDS = 8


def search(user: Person, text: str) -> QuerySet[WorkItem]:
    """Items whose name has each of the words, in any case and without accents, or whose id is the text."""
    text = fold(one_line(text))
    named = Q(*(Q(folded_name__contains=word) for word in text.split()[:MOST_WORDS]))
    digits = text.removeprefix("#")
    if digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) <= LARGEST_ID:
        named |= Q(pk=int(digits))
    return readable(user).filter(named).order_by("pk")
