"""Finding items among those that a user can read, in the order of their ids.

The work follows the smaller of two things: the items with a rare word, or the items that the user can read.
"""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from django.db.models import OuterRef, Q, QuerySet
from django.db.models.lookups import IsNull

from workitems import name_index
from workitems.access import FEW, Person, Reach, access_to_each, reaches
from workitems.built_once import built_once
from workitems.limits import LARGEST_ID
from workitems.models import Ancestry, WorkItem
from workitems.paths import SEPARATOR
from workitems.rights import Right
from workitems.span import ITEMS_A_ROLE, Span, links_below
from workitems.sql import finds, unindexed
from workitems.text import fold, one_line

MOST_WORDS = 8
# Someone who can read many is served from ever longer stretches of ids. A page usually fills in the first.
STRETCHES = (500, 4_000, 32_000, 256_000, LARGEST_ID)
LONG_STRETCH = 32_000


class Search:
    """Items whose name has each of the words, in any case and without accents, or whose id is the text."""

    _by_path = False

    def __init__(
        self,
        user: Person,
        text: str = "",
        *,
        app_id: int | None = None,
        where: Q | None = None,
        right: Right = Right.VIEW,
    ) -> None:
        self._user, self._right, self._where = user, right, where or Q()
        self._app, self._span = Q(app=app_id) if app_id else Q(), Span(user, right)
        text = fold(one_line(text))
        self._words, digits = text.split()[:MOST_WORDS], text.removeprefix("#")
        is_id = digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) <= LARGEST_ID
        self._id = int(digits) if is_id else None

    def first(self, most: int, after: int = 0) -> list[WorkItem]:
        return self._walk(most, max(0, after), patience=LARGEST_ID)[0]

    def sample(self, most: int) -> tuple[list[WorkItem], bool]:
        """Like `first`, but content with fewer where they lie far apart. Says whether there may be more."""
        found, gave_up = self._walk(most + 1, 0, patience=LONG_STRETCH)
        return found[:most], gave_up or len(found) > most

    def count(self) -> int:
        if self._words or self._where:
            return self._queryset(0, LARGEST_ID, self._candidates, most=None).count()
        return self._reach.links.count()

    def _walk(self, most: int, after: int, patience: int) -> tuple[list[WorkItem], bool]:
        found: list[WorkItem] = []
        for step, stretch in enumerate(self._stretches()):
            # A common word fills the page from the first stretch, sooner than the index would give up.
            if (step or self._asks_index_first) and self._candidates is not None:
                return (found + self._between(after, LARGEST_ID, self._candidates, most))[:most], False
            if found and stretch > patience:
                return found, True
            until = min(after + stretch, LARGEST_ID)
            found += self._between(after, until, None, most)
            if len(found) >= most:
                break
            after = until
        return found[:most], False

    def _stretches(self) -> list[int]:
        if not self._span.is_wide:
            return [LARGEST_ID]
        # Each stretch starts from every role, so none is worth less work than that.
        return sorted({max(stretch, self._span.roles * ITEMS_A_ROLE) for stretch in STRETCHES})

    def _between(self, after: int, until: int, candidates: list[int] | None, most: int) -> list[WorkItem]:
        if candidates == []:
            return []
        if self._where or self._app:
            return list(self._queryset(after, until, candidates, most))
        return _matches(*self._arguments(after, until, candidates), **self._options(most))

    def _queryset(
        self, after: int, until: int, candidates: list[int] | None, most: int | None
    ) -> QuerySet[WorkItem]:
        items = _matches.queryset(*self._arguments(after, until, candidates), **self._options(None))
        return items.filter(self._app, self._where)[:most]

    def _arguments(self, after: int, until: int, candidates: list[int] | None) -> tuple[Any, ...]:
        top_ids = self._top_ids if candidates is None else None
        return self._user, after, until, candidates, top_ids, self._id, *self._words

    def _options(self, most: int | None) -> dict[str, Any]:
        return {"right": self._right, "by_path": self._by_path, "most": most}

    @property
    def _asks_index_first(self) -> bool:
        return self._starts_from_highest

    @property
    def _starts_from_highest(self) -> bool:
        """Working those out pays where it leaves other apps out, or many roles that may be nested."""
        return bool(self._app) or self._span.roles > FEW

    @cached_property
    def _candidates(self) -> list[int] | None:
        ids = name_index.candidates(self._words, FEW)
        return ids if ids is None or self._id is None else [*ids, self._id]

    @cached_property
    def _top_ids(self) -> list[int] | None:
        """Readable items at or under which every match stands. None means wherever the user has a role."""
        return self._reach.top_ids if self._starts_from_highest else None

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self._user, self._right, self._app)


class PathSearch(Search):
    """Items whose name has some of the words, and whose readable ancestors' names have the rest.

    "billing go-live" finds Go-live under Billing. Items whose name has every word are left to `Search`.
    """

    _by_path = True

    def __init__(self, user: Person, text: str) -> None:
        super().__init__(user, text.replace(SEPARATOR.strip(), " "))

    def first(self, most: int, after: int = 0) -> list[WorkItem]:
        return super().first(most, after) if len(set(self._words)) > 1 else []

    @property
    def _asks_index_first(self) -> bool:
        return self._span.is_wide

    @cached_property
    def _rare_words(self) -> list[list[int]]:
        """For each word that few items have, their ids."""
        found = (name_index.candidates([word], FEW) for word in self._words)
        return [ids for ids in found if ids is not None]

    @cached_property
    def _candidates(self) -> list[int] | None:
        if not all(self._rare_words):
            return []
        if len(self._rare_words) < len(self._words):
            return None
        return [pk for ids in self._rare_words for pk in ids]

    @cached_property
    def _top_ids(self) -> list[int] | None:
        """A match stands at or under an item with the rarest word."""
        if not (self._asks_index_first and self._rare_words):
            return super()._top_ids
        access = access_to_each(self._user, min(self._rare_words, key=len))
        return [pk for pk in access if access[pk].level]


@built_once
def _matches(
    user: Person,
    after: int,
    until: int,
    candidates: Collection[int] | None,
    top_ids: Collection[int] | None,
    item_id: int | None,
    *words: str,
    right: Right,
    by_path: bool,
    most: int | None,
) -> QuerySet[WorkItem]:
    """The matches in a stretch of ids: among the `candidates`, or else under the `top_ids` or the roles."""
    in_name = [Q(folded_name__contains=word) for word in words]
    if by_path:
        in_path = [named | Q(_stands_under(user, named)) for named in in_name]
        wanted = Q(*in_name, _connector=Q.OR) & ~Q(*in_name) & Q(*in_path)
    else:
        wanted = Q(*in_name) if item_id is None else Q(*in_name) | Q(pk=item_id)
    items = WorkItem.objects.filter(wanted).order_by("pk")
    if candidates is not None:
        items = items.alias(number=unindexed("pk")).filter(number__gt=after, number__lte=until)
        return items.filter(reaches(user, OuterRef("pk"), right), id__among=candidates)[:most]
    links = (
        links_below(user, right) if top_ids is None else Ancestry.objects.filter(ancestor_id__among=top_ids)
    )
    links = links.filter(descendant_id__gt=after, descendant_id__lte=until)
    return items.filter(pk__each_of=links.values("descendant_id"))[:most]


def _stands_under(user: Person, named: Q) -> IsNull:
    ancestor = WorkItem.with_trashed.filter(named, pk=OuterRef("ancestor_id"))
    readable = reaches(user, OuterRef("ancestor_id"))
    return finds(Ancestry.objects.filter(finds(ancestor), readable, descendant=OuterRef("pk"), depth__gt=0))
