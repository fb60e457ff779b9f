"""Addresses in a file that somebody had until an enterprise admin changed theirs.

Such an address may mean that person, as in an old export, or whoever has the mailbox now.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from participants.addresses import stored_form
from participants.models import Assignment, Event, EventKind, User
from participants.withdrawn import is_withdrawn

# An item's id, a role's id, and the addresses that the file gives that role there.
StatedRole = tuple[int, int, Collection[str]]


@dataclass(frozen=True, slots=True)
class FormerAddress:
    """`now` are the present addresses of those whom it may mean. With `is_certain`, there is one."""

    now: list[str]
    is_certain: bool


def among(addresses: Collection[str], stated: Iterable[StatedRole]) -> dict[str, FormerAddress]:
    """The file is known to mean someone where it gives their old address a role that they hold."""
    if not (bearers := _former_bearers(addresses)):
        return {}
    users = {user.pk for some in bearers.values() for user in some}
    held = set(Assignment.objects.filter(user_id__among=users).values_list("item", "role", "user"))
    meant: dict[str, set[str]] = defaultdict(set)
    for item_id, role_id, named in stated:
        for address in named:
            for user in bearers.get(address, ()):
                if (item_id, role_id, user.pk) in held and user.email not in named:
                    meant[address].add(user.email)
    accounts = User.objects.filter(~is_withdrawn(), email__among=bearers)
    in_use = set(accounts.values_list("email", flat=True))
    return {
        address: FormerAddress(
            sorted(meant[address] or {user.email for user in some}),
            is_certain=len(meant[address]) == 1 and address not in in_use,
        )
        for address, some in bearers.items()
        if meant[address] or address not in in_use
    }


def _former_bearers(addresses: Collection[str]) -> dict[str, list[User]]:
    changes = Event.objects.filter(item=None, kind=EventKind.STANDING, data__field="email")
    found = changes.exclude(data__old="").values_list("user", "data") if addresses else ()
    had = {(old, user_id) for user_id, data in found if (old := stored_form(data["old"])) in addresses}
    users = User.objects.filter(id__among={user_id for _, user_id in had}) if had else ()
    # An account with a stand-in gave its address up, because it was never really theirs.
    by_id = {user.pk: user for user in users if not user.email.endswith(".invalid")}
    bearers = defaultdict(list)
    for address, user_id in had:
        if user_id in by_id and by_id[user_id].email != address:
            bearers[address].append(by_id[user_id])
    return bearers
