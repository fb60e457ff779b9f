"""Whom a picker offers, and which of them a text names: exactly, by its beginning, or nearly."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from difflib import SequenceMatcher
from statistics import mean

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When

from participants import mentions, suggestions
from participants.addresses import stored_form
from participants.models import Group, SearchWord, User
from participants.people import Participant, shares_name
from participants.picking.slips import LONGEST, one_slip_from
from workitems.text import fold

MOST_NEAR = 5
MOST_COMPARED = 200
# How alike two spellings must be, from 0 to 1. Two swapped letters in a name of four give 0.75.
ALIKE = 0.75


@dataclass(frozen=True, slots=True)
class Candidates:
    """Those whom `user` can pick. Without an app, the open resources of every app are among them.

    Unless `with_groups` says otherwise, groups are offered wherever open resources are.
    `with_ends` is for a role field, where a holder may be followed by the role's end.
    """

    user: User
    app_id: int | None
    with_open_resources: bool = True
    with_newcomers: bool = True
    with_deactivated: bool = False
    with_groups: bool | None = None
    with_ends: bool = False

    @property
    def offers_groups(self) -> bool:
        return self.with_open_resources if self.with_groups is None else self.with_groups

    def called(self, names: Collection[str]) -> dict[str, list[Participant]]:
        """Everyone who has exactly one of these names, by folded name."""
        folded, found = {fold(name) for name in names}, defaultdict(list)
        if not folded:
            return {}
        for user in self._users().filter(folded_name__among=folded).order_by("email"):
            found[user.folded_name].append(Participant.of_user(user))
        named = Q(folded_name__among=folded)
        for other in (*self._groups(named), *self._open_resources(named)):
            found[fold(other.name)].append(other)
        return found

    def matching(self, text: str) -> list[Participant]:
        """Those whose name or address the text completes to. A few places are kept for each kind."""
        if text.startswith("@"):
            return self._groups_matching(mentions.as_searched(text))
        resources = self._open_resources(Q(folded_name__contains=fold(text.strip("[]"))))
        groups = self._groups_matching(text)[: suggestions.MOST - min(3, len(resources))]
        others = [*groups[:2], *resources[:1], *groups[2:], *resources[1:]]
        if self.with_deactivated:
            named = Q(folded_name__contains=fold(text)) | Q(email__contains=stored_form(text))
            left = self._users().filter(named, is_active=False).order_by("sort_name")
            others += map(Participant.of_user, left[: suggestions.MOST])
        users = suggestions.users_matching(text)[: suggestions.MOST - min(3, len(others))]
        labelled = self._users().in_bulk([who.id for who in users])
        users = [Participant.of_user(labelled[who.id]) for who in users if who.id in labelled]
        shown = [*users, *others][: suggestions.MOST]
        return sorted(shown, key=lambda who: (not who.is_user, who.is_open_resource))

    def near(self, text: str) -> list[Participant]:
        """Those whose name the text may be a mistyping of, the most alike first."""
        words = _words(text)[:4]
        if not any(len(word) > 2 for word in words):
            return []
        sharing_a_start = Q(*(("folded_name__contains", word[:2]) for word in words), _connector=Q.OR)
        found = self._groups(sharing_a_start)
        if not text.startswith("@"):
            found += [*self._users_near(words), *self._open_resources(sharing_a_start)]
        likeness = {who: _likeness(words, _words(who.name)) for who in found}
        alike = [who for who in likeness if likeness[who] >= ALIKE]
        return sorted(alike, key=lambda who: (-likeness[who], who.name, who.key))[:MOST_NEAR]

    def _users(self) -> QuerySet[User]:
        users = User.objects.all() if self.with_deactivated else suggestions.offered_users()
        return users.annotate(has_namesake=shares_name())

    def _users_near(self, words: list[str]) -> list[Participant]:
        """Users who have every word but for a slip. Failing that, those who have any one of them."""
        spellings = [SearchWord.objects.filter(word__among={word, *one_slip_from(word)}) for word in words]
        every = spellings[0]
        for other in spellings[1:]:
            every = every.filter(Exists(other.filter(user=OuterRef("user"))))
        user_ids = _first_user_ids(every) or [pk for one in spellings for pk in _first_user_ids(one)]
        if not user_ids:
            # A space may be missing, as in "AnnReed".
            starts = {words[0][:at] for at in range(2, min(len(words[0]), LONGEST))}
            user_ids = _first_user_ids(SearchWord.objects.filter(word__among=starts))
        return list(map(Participant.of_user, self._users().filter(id__among=user_ids)))

    def _groups_matching(self, text: str) -> list[Participant]:
        """The group of that very name comes first, then those whose name starts with the text."""
        name = fold(text)
        closeness = Case(
            When(folded_name=name, then=0), When(folded_name__startswith=name, then=1), default=2
        )
        return self._groups(Q(folded_name__contains=name), closeness)[: suggestions.MOST]

    def _groups(self, named: Q, *order: Case) -> list[Participant]:
        if not self.offers_groups or self.user.is_guest:
            return []
        found = Group.live.filter(named).order_by(*order, "sort_name")
        return list(map(Participant.of_group, found[:MOST_COMPARED]))

    def _open_resources(self, named: Q) -> list[Participant]:
        """Each name once, in however many apps it is used."""
        if not self.with_open_resources:
            return []
        known = suggestions.known_open_resources(self.user).filter(named)
        if self.app_id is not None:
            known = known.filter(app=self.app_id)
        by_name = {resource.key: resource for resource in known.order_by("sort_name")[:MOST_COMPARED]}
        return list(map(Participant.of_open_resource, by_name.values()))


def _first_user_ids(hits: QuerySet[SearchWord]) -> list[int]:
    return list(hits.values_list("user_id", flat=True)[:MOST_COMPARED])


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def _likeness(typed: list[str], name: list[str]) -> float:
    """Word by word in any order, or as a whole, which forgives a missing or a stray space."""
    by_word = mean(max((_ratio(word, other) for other in name), default=0) for word in typed)
    return max(by_word, _ratio("".join(typed), "".join(name)))


def _ratio(one: str, other: str) -> float:
    return SequenceMatcher(None, one, other).ratio()
