"""The released address of `workitems.notations.dates`."""

from workitems.notations.dates import ORDERS, customary_order, readings

__all__ = ["ORDERS", "customary_order", "readings"]
