"""Completes what is typed into a people picker. Callers have checked that the user may assign."""

import re
from collections.abc import Iterable

from django.db.models import Exists, OuterRef, QuerySet, TextField, Value
from django.db.models.functions import Concat

from participants.models import Assignment, OpenResource, SearchWord, User
from participants.people import Participant
from participants.search_words import UNSPACED_RUN
from participants.withdrawn import is_withdrawn
from workitems.access import reaches
from workitems.blanks import Blank
from workitems.sql import finds
from workitems.text import fold, one_line

SHORTEST = 2
MOST = 10
LAST_CHARACTER = "\U0010ffff"


def offered_users() -> QuerySet[User]:
    """Everyone but the deactivated and withdrawn invitees."""
    return User.objects.filter(~is_withdrawn(), is_active=True)


def users_matching(text: str, *, among: QuerySet[User] | None = None) -> list[Participant]:
    """The offered users, or those `among` others, in whose name or address each typed word starts a word."""
    if not (words := words_typed(text)):
        return []
    return best_of(first_hits(offered_users() if among is None else among, *words), text)


def words_typed(text: str) -> list[str]:
    """The longest first. None while the text is too short."""
    text = fold(one_line(text))
    words = sorted(set(re.findall(r"[^\s,;<>()\"]+", text)), key=len, reverse=True)[:5]
    return [] if _is_too_short(text) else words


def first_hits(users: QuerySet[User], longest: str, *others: str) -> QuerySet[SearchWord]:
    hits = _starting(longest).filter(finds(users.filter(pk=OuterRef("user"))))
    for word in others:
        hits = hits.filter(Exists(_starting(word).filter(user=OuterRef("user"))))
    # Read in the index's order, so the work does not grow with the number of users who match.
    return hits.select_related("user").order_by("word", "user_id")[: MOST * 4]


def best_of(hits: Iterable[SearchWord], text: str) -> list[Participant]:
    text, found = fold(one_line(text)), dict.fromkeys(hit.user for hit in hits)
    best = sorted(found, key=lambda u: (u.email != text, not u.folded_name.startswith(text), u.sort_name))
    return [Participant.of_user(user) for user in best[:MOST]]


def open_resources_matching(user: User, app_id: int, text: str) -> list[Participant]:
    text = fold(one_line(text))
    if _is_too_short(text):
        return []
    found = known_open_resources(user).filter(app=app_id, folded_name__contains=text)
    return [Participant.of_open_resource(resource) for resource in found.order_by("sort_name")[:MOST]]


def known_open_resources(user: User) -> QuerySet[OpenResource]:
    """Those in use on an item that the user can read. To them, any other is new."""
    in_use = Assignment.objects.filter(
        reaches(user, OuterRef("item_id")), open_resource=OuterRef("pk"), item__deletion__isnull=True
    )
    return OpenResource.objects.filter(Exists(in_use))


def _is_too_short(text: str) -> bool:
    """One Chinese character can be a whole given name."""
    return len(text) < SHORTEST and not UNSPACED_RUN.match(text)


def _starting(prefix: str) -> QuerySet[SearchWord]:
    start = prefix if isinstance(prefix, Blank) else Value(prefix)
    end = Concat(start, Value(LAST_CHARACTER), output_field=TextField())
    return SearchWord.objects.filter(word__gte=prefix, word__lt=end)
