"""Each user's level on each item, and the totals for each level."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from participants.people import Participant
from participants.review.cover import Cover
from participants.review.survey import Place, Source, Survey
from workitems.models import AccessLevel
from workitems.rights import Right

NO_ACCESS = 0
LEVELS = {
    **{int(level): str(level.label) for level in sorted(AccessLevel, reverse=True)},
    NO_ACCESS: Right.NONE.label,
}
WITH_ACCESS = [level for level in LEVELS if level != NO_ACCESS]


@dataclass(frozen=True, slots=True)
class Cell:
    """One user's access to one item.

    `source` gives the level, if anything does. `here` has the roles on the item itself, groups' too.
    """

    who: Participant
    source: Source | None
    here: Sequence[Source]

    @property
    def is_direct(self) -> bool:
        return self.source in self.here

    @property
    def others_here(self) -> list[Source]:
        return [source for source in self.here if source is not self.source]


def strongest(sources: Iterable[Source]) -> Source | None:
    """Of roles listed from the top down, the one of the highest level, and among equals the nearest."""

    def rank(source: Source) -> tuple[int, float, Right, bool]:
        at = source.place.at if source.place else -float("inf")
        return source.level, at, source.right, source.group is None

    return max(sources, key=rank, default=None)


def regions(survey: Survey, who: Participant) -> Iterator[tuple[Place, Right, Right]]:
    """Each item where the participant holds a role, with the right inherited and the resulting right."""
    base = max((source.right for source in survey.above.get(who, ())), default=Right.NONE)
    enclosing: list[tuple[Place, Right]] = []
    for place, sources in survey.held.get(who, {}).items():
        while enclosing and not enclosing[-1][0].contains(place):
            enclosing.pop()
        inherited = enclosing[-1][1] if enclosing else base
        right = max(inherited, *(source.right for source in sources))
        enclosing.append((place, right))
        yield place, inherited, right


def reach(survey: Survey, who: Participant) -> Counter[int]:
    """On how many items the user has each level."""
    return reaches(survey, [who])[who]


def reaches(survey: Survey, users: Sequence[Participant]) -> dict[Participant, Counter[int]]:
    """The `reach` of many users. What groups give is worked out once for all who are in the same ones."""
    alike = defaultdict(list)
    for who in users:
        alike[tuple(survey.groups.get(who, ()))].append(who)
    of_group = {group: _covers(survey, group) for group in set().union(*alike)}
    found = {}
    for groups, members in alike.items():
        shared = {
            level: Cover(top for group in groups for top in of_group[group][level].tops)
            for level in WITH_ACCESS
        }
        for who in members:
            found[who] = counts = Counter[int]()
            for level, own in _covers(survey, who).items() if who.is_active else ():
                counts[level] = shared[level].size_with(own) - counts.total()
            counts[NO_ACCESS] = len(survey.places) - counts.total()
    return {who: found[who] for who in users}


def _covers(survey: Survey, who: Participant) -> dict[int, Cover]:
    """For each level from the highest down, the subtrees where the participant has that level or more."""
    levels = {place: max(s.level for s in sources) for place, sources in survey.held.get(who, {}).items()}
    top = survey.places[0]
    levels[top] = max([levels.get(top, NO_ACCESS), *(source.level for source in survey.above.get(who, ()))])
    return {least: Cover(place for place, level in levels.items() if level >= least) for least in WITH_ACCESS}


def totals(reaches: Collection[Counter[int]]) -> dict[str, int]:
    """For each level from the highest down, the sum of all users' counts of items."""
    return {label: sum(counts[level] for counts in reaches) for level, label in LEVELS.items()}


def with_roles(survey: Survey, users: Iterable[Participant]) -> list[Place]:
    """The items where these users hold a role, and those that lead there."""
    kept = {survey.places[0]}
    for holder in {holder for who in users for holder in survey.holders_for(who)}:
        place: Place | None
        for place in survey.held.get(holder, ()):
            while place and place not in kept:
                kept.add(place)
                place = place.parent
    return sorted(kept, key=lambda place: place.at)


def sweep(survey: Survey, users: Sequence[Participant]) -> Iterator[tuple[Place, Mapping[int, Source]]]:
    """Every item in outline order, with the role that gives each user their level there.

    Users are keyed by their position in `users`.
    """
    top: dict[int, Source] = {}
    columns_of: dict[Participant, list[int]] = defaultdict(list)
    for column, who in enumerate(users):
        if who.is_active:
            if source := strongest(survey.above.get(who, ())):
                top[column] = source
            for holder in survey.holders_for(who):
                columns_of[holder].append(column)
    held: dict[Place, list[tuple[list[int], list[Source]]]] = defaultdict(list)
    for holder, columns in columns_of.items():
        for place, sources in survey.held.get(holder, {}).items():
            held[place].append((columns, sources))
    lineage = [top]
    for place in survey.places:
        del lineage[place.depth + 1 :]
        row = lineage[-1].copy() if place in held else lineage[-1]
        for columns, sources in held.get(place, ()):
            for column in columns:
                if source := strongest([row[column], *sources] if column in row else sources):
                    row[column] = source
        lineage.append(row)
        yield place, row


def cells(
    survey: Survey, places: Collection[Place], users: Sequence[Participant]
) -> list[tuple[Place, list[Cell]]]:
    wanted = set(places)
    return [
        (place, [Cell(who, row.get(at), survey.roles_on(place, who)) for at, who in enumerate(users)])
        for place, row in sweep(survey, users)
        if place in wanted
    ]
