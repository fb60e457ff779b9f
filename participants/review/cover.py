"""Counts the items in some subtrees, without visiting them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from participants.review.survey import Place


class Cover:
    """A set of subtrees. `tops` are the top items of those that lie inside no other."""

    def __init__(self, places: Iterable[Place]) -> None:
        self.tops: list[Place] = []
        for place in sorted(places, key=lambda place: place.at):
            if not (self.tops and self.tops[-1].contains(place)):
                self.tops.append(place)
        self._starts = [top.at for top in self.tops]
        self._items_before = list(accumulate((top.size for top in self.tops), initial=0))

    def size_with(self, other: "Cover") -> int:
        """How many items are in either cover. The time it takes grows with the other's `tops`."""
        return self._items_before[-1] + sum(top.size - self._overlap(top) for top in other.tops)

    def _overlap(self, place: Place) -> int:
        after = bisect_right(self._starts, place.at)
        if after and self.tops[after - 1].contains(place):
            return place.size
        end = bisect_left(self._starts, place.at + place.size)
        return self._items_before[end] - self._items_before[after]
