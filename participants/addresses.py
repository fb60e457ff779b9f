"""The one form in which an address is stored and compared, and the form in which mail servers take it.

`Ida@XN--MLLER-KVA.example` is stored as `ida@müller.example`. International domains follow IDNA 2008, so
`straße.example` and `strasse.example` are two domains.
"""

import re
import unicodedata
from contextlib import suppress

import idna

from workitems.text import one_line, without_invisible

LONGEST_ADDRESS = 254
DOTS = re.compile("[.\u3002\uff0e\uff61]")
# Persian and some Indian scripts spell with these. Anywhere else they are only invisible.
JOINERS = "\u200c\u200d"
ALIKE_SCRIPTS = {"LATIN", "GREEK", "CYRILLIC"}


def stored_form(text: str) -> str:
    """Takes any text, and does not say whether it is an address: `mentions.clean_address` does."""
    mailbox, at, domain = one_line(text).rpartition("@")
    if not at:
        return domain.lower()
    return f"{without_invisible(mailbox).lstrip().lower()}@{stored_domain(domain)}"


def stored_domain(domain: str) -> str:
    if len(without_invisible(domain)) > LONGEST_ADDRESS:
        return domain.lower()
    return ".".join(map(_stored_label, DOTS.split(without_invisible(domain, but=JOINERS).rstrip())))


def ascii_form(address: str) -> str:
    """For mail. Left to itself, Django would encode by IDNA 2003, and send straße's mail to strasse."""
    mailbox, at, domain = address.rpartition("@")
    return mailbox + at + ".".join(_encoded(label) or label for label in domain.split("."))


def has_valid_domain(text: str) -> bool:
    """Whether IDNA 2008 allows each international part of the domain, as it is written."""
    labels = DOTS.split(without_invisible(one_line(text), but=JOINERS).rpartition("@")[2])
    return all(_encoded(label) or _encoded(without_invisible(label)) for label in labels)


def stand_in(address: str, reason: str, user_id: int) -> str:
    """An address for an account that has to give up its own. No mail reaches a domain under `invalid`."""
    return f"{address.partition('@')[0][:64].rstrip('.')}@{reason}-{user_id}.invalid"


def _stored_label(label: str) -> str:
    plain = without_invisible(label).rstrip()
    encoded = _encoded(label.rstrip()) or _encoded(plain) or _encoded_by_idna_2003(plain)
    if encoded.startswith("xn--"):
        with suppress(UnicodeError):
            if not _mixes_alike_scripts(readable := idna.decode(encoded)):
                return readable
    return encoded


def _encoded(label: str) -> str | None:
    if label.isascii():
        return label.lower()
    try:
        return idna.encode(label, uts46=True).decode()
    except UnicodeError:
        return None


def _encoded_by_idna_2003(label: str) -> str:
    """Accounts from earlier releases may have symbols in their domain. This is where their mail went."""
    try:
        return label.encode("idna").decode().lower()
    except UnicodeError:
        return label.lower()


def _mixes_alike_scripts(label: str) -> bool:
    """A Cyrillic letter among Latin ones would pass for another domain, so such a label stays encoded."""
    return len({unicodedata.name(letter, "").partition(" ")[0] for letter in label} & ALIKE_SCRIPTS) > 1
