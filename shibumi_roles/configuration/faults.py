"""Refusals that know which row and field of the configuration they are about."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Model

from shibumi_roles.configuration.snapshot import describe
from workitems.errors import Invalid, Refusal


class Fault(Invalid):
    """A form can show `reason` beside `field`; a file's loader turns both into the path of a key."""

    def __init__(self, row: Model, field: str, reason: str) -> None:
        self.row, self.field, self.reason = row, field, reason
        subject = describe(row)
        super().__init__(f"{subject[0].upper()}{subject[1:]}: {reason}")


class WouldDropValues(Fault):
    """The same change goes through with `drop_values`."""


@contextmanager
def blaming(row: Model, field: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Fault(row, field, str(refusal)) from None
