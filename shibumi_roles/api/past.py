"""`asOf`: an item's participants at a past moment, as pages. Each item is worked out by itself."""

from datetime import UTC, datetime

from participants import history
from participants.history import Holder, PastAccess
from shibumi_roles.api import cost
from shibumi_roles.api.cohorts import Cohort
from shibumi_roles.api.context import Context
from shibumi_roles.api.paging import Slice, key_of
from workitems.errors import Invalid
from workitems.text import quoted

# What one item's past counts for against the bound on values.
COST = 500


def access_at(context: Context, cohort: Cohort, item_id: int, instant: str) -> PastAccess:
    def load() -> PastAccess:
        context.values += COST
        if context.values > cost.VALUES:
            raise cost.TooManyValues
        return history.as_of(cohort.user, item_id, _moment(instant))

    return cohort.once(("as_of", item_id, instant), load)


def page_of(holders: list[Holder], first: int, after: str | None) -> Slice:
    """One page of past holders, with the same cursors as the lists of present ones."""
    keyed = {holder.who.link_key.number: holder for holder in holders if holder.who.link_key}
    start = key_of(after)
    later = sorted(key for key in keyed if key > start)
    return Slice({key: [keyed[key]] for key in later[:first]}, len(later) > first, lambda: len(keyed))


def _moment(instant: str) -> datetime:
    try:
        moment = datetime.fromisoformat(instant)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise Invalid(f"{quoted(instant)} is not an instant. Write it like 2027-03-31T09:00:00Z.") from None
