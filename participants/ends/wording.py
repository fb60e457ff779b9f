"""How pages and mail say when a role ends."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

from participants.ends import instants, notation

# From then on a role is about to end. A request for more time stays open as long.
SOON = timedelta(days=14)


def lasting(until: datetime | None, zone: tzinfo | None = None) -> str:
    return f"until {instants.shown(until, zone)}" if until else "for good"


def with_end(words: str, until: datetime | None, zone: tzinfo | None = None) -> str:
    """Such as "Viewer until 31 Mar 2027". A role with no end goes without saying."""
    return f"{words} {lasting(until, zone)}" if until else words


def changed(old: datetime | None, new: datetime | None) -> str:
    return f"{lasting(new)} instead of {lasting(old)}"


@dataclass(frozen=True, slots=True)
class ChipEnd:
    """The end on a holder's chip in a role field. None is one that the user has taken off."""

    until: datetime | None

    @property
    def suffix(self) -> str:
        """What follows the holder in the text that the field sends."""
        return f" until {instants.written(self.until) if self.until else notation.NO_END}"
