"""Finding items among those that a user can read, in the order of their ids.

The work follows the smaller of two things: the items with a rare word, or the items that the user can read.
"""

from functools import cached_property

from django.db.models import OuterRef, Q, QuerySet
from django.db.models.lookups import IsNull

from workitems import name_index
from workitems.access import FEW, Person, Reach, access_to_each, reaches
from workitems.limits import LARGEST_ID
from workitems.models import Ancestry, WorkItem
from workitems.paths import SEPARATOR
from workitems.rights import Right
from workitems.sql import finds
from workitems.text import fold, one_line

MOST_WORDS = 8
# Someone who can read many is served from ever longer stretches of ids. A page usually fills in the first.
STRETCHES = (500, 4_000, 32_000, 256_000, LARGEST_ID)
LONG_STRETCH = 32_000


class Search:
    """Items whose name has each of the words, in any case and without accents, or whose id is the text."""

    def __init__(
        self,
        user: Person,
        text: str = "",
        *,
        app_id: int | None = None,
        where: Q | None = None,
        right: Right = Right.VIEW,
    ) -> None:
        self._user, self._right, self._app = user, right, Q(app=app_id) if app_id else Q()
        text = fold(one_line(text))
        self._words, digits = text.split()[:MOST_WORDS], text.removeprefix("#")
        is_id = digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) <= LARGEST_ID
        self._ids = [int(digits)] if is_id else []
        named = Q(*(Q(folded_name__contains=word) for word in self._words))
        self._wanted = (named | Q(pk__in=self._ids) if is_id else named) & (where or Q())

    def first(self, most: int, after: int = 0) -> list[WorkItem]:
        return self._walk(most, max(0, after), patience=LARGEST_ID)[0]

    def sample(self, most: int) -> tuple[list[WorkItem], bool]:
        """Like `first`, but content with fewer where they lie far apart. Says whether there may be more."""
        found, gave_up = self._walk(most + 1, 0, patience=LONG_STRETCH)
        return found[:most], gave_up or len(found) > most

    def _walk(self, most: int, after: int, patience: int) -> tuple[list[WorkItem], bool]:
        found: list[WorkItem] = []
        for stretch in STRETCHES if self._candidates is None and self._reach.is_wide else STRETCHES[-1:]:
            if found and stretch > patience:
                return found, True
            until = min(after + stretch, LARGEST_ID)
            found += self._between(after, until).order_by("pk")[: most - len(found)]
            if len(found) == most:
                break
            after = until
        return found, False

    def count(self) -> int:
        return self._between(0, LARGEST_ID).count() if self._wanted else self._reach.links.count()

    def _between(self, after: int, until: int) -> QuerySet[WorkItem]:
        items = WorkItem.objects.filter(self._wanted)
        if self._candidates is not None:
            ids = [pk for pk in self._candidates if after < pk <= until]
            return items.filter(self._app, reaches(self._user, OuterRef("pk"), self._right), id__among=ids)
        links = self._links.filter(descendant_id__gt=after, descendant_id__lte=until)
        return items.filter(pk__each_of=links.values("descendant_id"))

    @cached_property
    def _candidates(self) -> list[int] | None:
        ids = name_index.candidates(self._words, FEW)
        return None if ids is None else [*ids, *self._ids]

    @cached_property
    def _links(self) -> QuerySet[Ancestry]:
        """Their descendants are readable, and include every match."""
        return self._reach.links

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self._user, self._right, self._app)


class PathSearch(Search):
    """Items whose name has some of the words, and whose readable ancestors' names have the rest.

    "billing go-live" finds Go-live under Billing. Items whose name has every word are left to `Search`.
    """

    def __init__(self, user: Person, text: str) -> None:
        super().__init__(user, text.replace(SEPARATOR.strip(), " "))
        in_name = [Q(folded_name__contains=word) for word in self._words]
        in_path = [named | Q(self._above(named)) for named in in_name]
        self._wanted = Q(*in_name, _connector=Q.OR) & ~Q(*in_name) & Q(*in_path)

    def first(self, most: int, after: int = 0) -> list[WorkItem]:
        return super().first(most, after) if len(set(self._words)) > 1 else []

    def _above(self, named: Q) -> IsNull:
        ancestor = WorkItem.with_trashed.filter(named, pk=OuterRef("ancestor_id"))
        readable = reaches(self._user, OuterRef("ancestor_id"))
        return finds(
            Ancestry.objects.filter(finds(ancestor), readable, descendant=OuterRef("pk"), depth__gt=0)
        )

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
    def _links(self) -> QuerySet[Ancestry]:
        """A match stands at or under an item with the rarest word."""
        if not self._rare_words:
            return self._reach.links
        access = access_to_each(self._user, min(self._rare_words, key=len))
        return Ancestry.objects.filter(ancestor_id__among=[pk for pk in access if access[pk].level])
