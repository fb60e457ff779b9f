"""A bound on how much one request writes, so that it cannot keep everyone else waiting for the lock."""

from dataclasses import dataclass

from workitems import limits


class OverBudget(BaseException):
    """Ends the whole request. Not an Exception, which would be taken for the failure of one step."""


@dataclass
class WriteBudget:
    """What a request has used so far. Each step counts its share before it writes."""

    items: int = 0
    assignments: int = 0

    def require_room(self, *, items: int = 0, assignments: int = 0) -> None:
        if self.items + items > limits.REQUEST_ITEMS:
            raise _too_much(f"write more than {limits.REQUEST_ITEMS:,} items")
        if self.assignments + assignments > limits.REQUEST_ASSIGNMENTS:
            raise _too_much(f"give or take more than {limits.REQUEST_ASSIGNMENTS:,} roles")

    def spend(self, *, items: int = 0, assignments: int = 0) -> None:
        self.require_room(items=items, assignments=assignments)
        self.items += items
        self.assignments += assignments


def _too_much(excess: str) -> OverBudget:
    return OverBudget(
        f"This request would {excess}, so nothing was changed. Split it up, and give "
        "each large copy, move, delete or change of roles a request of its own."
    )
