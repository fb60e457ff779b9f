"""Each user's level on each item, and how many such pairs there are."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from participants.people import Participant
from participants.review.survey import Place, Source, Survey
from workitems.models import AccessLevel
from workitems.rights import Right

NO_ACCESS = 0
LEVELS = {
    **{int(level): str(level.label) for level in sorted(AccessLevel, reverse=True)},
    NO_ACCESS: Right.NONE.label,
}


@dataclass(frozen=True, slots=True)
class Cell:
    """`source` gives the level, if anything does. `here` has the user's roles on the item itself."""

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
    return max(
        sources, key=lambda s: (s.level, s.place.at if s.place else -float("inf"), s.right), default=None
    )


def regions(survey: Survey, who: Participant) -> Iterator[tuple[Place, Right, Right]]:
    """Each item where the user holds a role, with the right that they inherit and the one they have."""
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
    """On how many items the user has each level. It changes only where they hold a role."""
    if not who.is_active:
        return Counter({NO_ACCESS: len(survey.places)})
    base = max((source.level for source in survey.above.get(who, ())), default=NO_ACCESS)
    counts = Counter({base: len(survey.places)})
    for place, inherited, right in regions(survey, who):
        counts[inherited.level or NO_ACCESS] -= place.size
        counts[right.level or NO_ACCESS] += place.size
    return counts


def totals(reaches: Collection[Counter[int]]) -> dict[str, int]:
    """Pairs of user and item by level, from the highest down."""
    return {label: sum(counts[level] for counts in reaches) for level, label in LEVELS.items()}


def with_roles(survey: Survey, users: Iterable[Participant]) -> list[Place]:
    """The items where these users hold a role, and those that lead there."""
    kept = {survey.places[0]}
    for who in users:
        place: Place | None
        for place in survey.held.get(who, ()):
            while place and place not in kept:
                kept.add(place)
                place = place.parent
    return sorted(kept, key=lambda place: place.at)


def sweep(survey: Survey, users: Sequence[Participant]) -> Iterator[tuple[Place, Mapping[int, Source]]]:
    """Every item in outline order, with the source of each level, by the user's position in `users`."""
    top: dict[int, Source] = {}
    held: dict[Place, list[tuple[int, list[Source]]]] = defaultdict(list)
    for column, who in enumerate(users):
        if who.is_active:
            if source := strongest(survey.above.get(who, ())):
                top[column] = source
            for place, sources in survey.held.get(who, {}).items():
                held[place].append((column, sources))
    lineage = [top]
    for place in survey.places:
        del lineage[place.depth + 1 :]
        row = lineage[-1].copy() if place in held else lineage[-1]
        for column, sources in held.get(place, ()):
            if source := strongest([row[column], *sources] if column in row else sources):
                row[column] = source
        lineage.append(row)
        yield place, row


def cells(
    survey: Survey, places: Collection[Place], users: Sequence[Participant]
) -> list[tuple[Place, list[Cell]]]:
    wanted, own = set(places), [survey.held.get(who, {}) for who in users]
    return [
        (place, [Cell(who, row.get(at), own[at].get(place, ())) for at, who in enumerate(users)])
        for place, row in sweep(survey, users)
        if place in wanted
    ]
