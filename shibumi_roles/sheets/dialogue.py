"""What an import tells its user and asks them, in words that fit both the page and the command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from workitems.errors import Refusal


@dataclass(frozen=True, slots=True)
class Answer:
    """One answer that a user can pick.

    `sets` gives fields of `Options` as a job stores them. `flag` does the same for the command.
    """

    label: str
    sets: Mapping[str, Any] = field(default_factory=dict)
    flag: str = ""


@dataclass(frozen=True, slots=True)
class Decision:
    """A question about the whole file, with its possible answers.

    `title` is the question, and `text` says what in the file raises it.
    """

    key: str
    title: str
    text: str
    answers: Sequence[Answer]

    def __str__(self) -> str:
        ways = [f"  {answer.flag}: {answer.label}" for answer in self.answers if answer.flag]
        return "\n".join([f"{self.text} {self.title}", *ways])


class Undecided(Refusal):
    def __init__(self, decision: Decision) -> None:
        super().__init__(f"Nothing was imported. {decision}")
        self.decision = decision


@dataclass(slots=True)
class Dialogue:
    """What an import has to tell its user. The caller holds it, so it survives a refusal."""

    # From each notice to the flag that acts on it, if there is one.
    notices: dict[str, str] = field(default_factory=dict)
    # What a step keeps for a page of its own, as JSON.
    findings: dict[str, Any] = field(default_factory=dict)
