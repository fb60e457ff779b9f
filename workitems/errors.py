"""The ways in which an action says no. Each message is written for the person who asked."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass


class Refusal(Exception):
    """Nothing was changed, and the message says why."""

    code = "INVALID"
    status = 422


class Invalid(Refusal):
    pass


class NotFound(Refusal):
    """Hidden and absent things share this answer, word for word."""

    code = "NOT_FOUND"
    status = 404

    def __init__(self, message: str = "This item does not exist, or you have no access to it.") -> None:
        super().__init__(message)


class Forbidden(Refusal):
    code = "FORBIDDEN"
    status = 403


class Conflict(Refusal):
    code = "CONFLICT"
    status = 409


class LimitExceeded(Refusal):
    code = "LIMIT"


class Busy(Refusal):
    code = "CONFLICT"
    status = 409

    def __init__(self) -> None:
        super().__init__("Busy with another large change. Nothing was saved; try again in a moment.")


@dataclass(frozen=True, slots=True)
class Problem:
    """One refusal within a batch: `row` is the caller's own label, `field` an API name or "name"."""

    row: Hashable
    field: str
    refusal: Refusal

    @property
    def message(self) -> str:
        return str(self.refusal)


class Problems(Refusal):
    """Everything that is wrong with a batch. It answers as its first problem does."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = list(problems)
        self.code = problems[0].refusal.code
        self.status = problems[0].refusal.status
        super().__init__(" ".join(dict.fromkeys(problem.message for problem in problems[:5])))
