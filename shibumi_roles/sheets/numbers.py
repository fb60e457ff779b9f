"""The released address of `workitems.notations.numbers`."""

from workitems.notations.numbers import MARKS, readings, unmistakable

__all__ = ["MARKS", "readings", "unmistakable"]
