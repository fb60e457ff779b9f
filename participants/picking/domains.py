"""Whether an address is at one of the organisation's domains: those of its signed-up users, guests aside."""

from collections.abc import Collection, Iterable

from participants.models import SearchWord
from participants.picking.slips import one_slip_from
from workitems.text import fold


def domain_of(address: str) -> str:
    return address.rpartition("@")[2]


def is_outside(domain: str) -> bool:
    return not _own_domain_among([fold(domain)], ending=f"@{domain}")


def outside_among(addresses: Iterable[str], member: str) -> set[str]:
    """The addresses that are outside. The domain of `member`, who is known to belong, takes no query."""
    domains = {address: domain_of(address) for address in addresses if address}
    outside = set(filter(is_outside, set(domains.values()) - {domain_of(member)}))
    return {address for address, domain in domains.items() if domain in outside}


def probably_meant(domain: str) -> str:
    """The organisation's domain that this outside one is a slip away from, if there is one."""
    spellings = {fold(domain), *one_slip_from(fold(domain))}
    own = _own_domain_among(spellings)
    return own if own != domain and fold(own) in spellings else ""


def _own_domain_among(words: Collection[str], ending: str = "") -> str:
    hits = SearchWord.objects.filter(
        word__among=words,
        user__email__endswith=ending,
        user__is_active=True,
        user__is_guest=False,
        user__accepted_at__isnull=False,
    )
    return domain_of(next(iter(hits.values_list("user__email", flat=True)[:1]), ""))
