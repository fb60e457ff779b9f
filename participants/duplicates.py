"""Accounts that an earlier release stored under two spellings of one address.

One has the address. Each other is a duplicate: it has a stand-in, and the real one in `shared_address`.
"""

from django.db.models import Q, QuerySet

from participants.models import User


def unsettled() -> QuerySet[User]:
    """The duplicates that have been neither handed over nor given an address of their own."""
    return User.objects.filter(shared_address__isnull=False, is_active=True).order_by("shared_address", "pk")


def is_one_of_several() -> Q:
    """A filter on users: the duplicates, and the accounts that have their addresses."""
    duplicates = User.objects.filter(shared_address__isnull=False)
    return Q(shared_address__isnull=False) | Q(email__in=duplicates.values("shared_address"))


def opened_by(address: str, password: str) -> User | None:
    """The duplicate that has this password. Deactivating the account that has the address shuts them all."""
    active = User.objects.filter(email=address, is_active=True).values("email")
    found = unsettled().filter(shared_address__in=active)
    return next((user for user in found if user.check_password(password)), None)
