"""Reading history: what happened, and who had access at a past moment."""

from participants.history.past import Holder, PastAccess, PastReason, Presence, as_of
from participants.history.scopes import last_change_ids

__all__ = ["Holder", "PastAccess", "PastReason", "Presence", "as_of", "last_change_ids"]
