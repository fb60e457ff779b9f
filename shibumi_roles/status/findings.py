from dataclasses import dataclass
from datetime import datetime
from enum import Enum

from django.utils import timezone

from workitems.text import counted


class Verdict(Enum):
    FINE = "OK"
    NOTE = "Note"  # Worth knowing, but no reason to wake anyone.
    TROUBLE = "Needs attention"


@dataclass(frozen=True, slots=True)
class Finding:
    """What one check saw, and what to do about it. Backticks in the advice mark a command or a setting."""

    verdict: Verdict
    text: str
    advice: str = ""

    @property
    def is_trouble(self) -> bool:
        return self.verdict is Verdict.TROUBLE


def time_since(moment: datetime) -> str:
    """Such as "3 minutes"."""
    seconds = max(0, int((timezone.now() - moment).total_seconds()))
    for unit, length in ("day", 86_400), ("hour", 3_600), ("minute", 60):
        if seconds >= 2 * length:
            return counted(seconds // length, unit)
    return counted(seconds, "second")
