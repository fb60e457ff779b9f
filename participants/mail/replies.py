"""Reads why a mail did not go out: whose fault it is, and what to tell an operator."""

import re
from enum import Enum, auto
from smtplib import SMTPDataError, SMTPRecipientsRefused, SMTPResponseException

LONGEST_REPLY = 1000
# Whatever they answer, these hang up, or ask us to sign in or encrypt: they say nothing about the mail.
ABOUT_THE_SESSION = {421, 530, 534, 535, 538}
# Enhanced codes (RFC 3463 and 7505) for an address that is unknown, malformed, ambiguous or gone, and for a
# mailbox that is disabled or full. A bare 550, and 5.1.0, 5.1.7 and 5.1.8, may be about the sender.
BLAMES_RECIPIENT = re.compile(r"5\d\d #?5\.(1\.([12346]|10)|2\.[12])\b")


class Unreachable(Exception):
    """The mail server could not be reached, or would not let us in."""


class Fault(Enum):
    SERVER = auto()  # No other mail would have gone out either.
    RECIPIENT = auto()  # The address takes no mail.
    CONTENT = auto()  # The server read the mail and refused it.
    UNCLEAR = auto()  # It put this mail off, or refused it for a reason that may be mended.


def fault_of(error: Exception) -> Fault:
    """Whether the server, the recipient or the content is to blame for an error in sending."""
    if not isinstance(error, SMTPRecipientsRefused | SMTPDataError):
        return Fault.SERVER if isinstance(error, OSError | Unreachable) else Fault.UNCLEAR
    code, text = _refusal(error)
    if code in ABOUT_THE_SESSION:
        return Fault.SERVER
    if isinstance(error, SMTPDataError):
        return Fault.CONTENT if code >= 500 else Fault.UNCLEAR
    return Fault.RECIPIENT if BLAMES_RECIPIENT.match(reply_line(code, text)) else Fault.UNCLEAR


def describe(error: BaseException) -> str:
    """The server's own words, where it gave any."""
    if isinstance(error, SMTPRecipientsRefused | SMTPResponseException):
        return reply_line(*_refusal(error))
    if isinstance(error, OSError | Unreachable) and str(error):
        return _storable(getattr(error, "strerror", None) or str(error))
    # A fault of our own, whose kind is what someone who reports it will need.
    return _storable(f"{type(error).__name__}: {error}")


def reply_line(code: int, text: bytes | str) -> str:
    return _storable(f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}")


def _refusal(error: SMTPRecipientsRefused | SMTPResponseException) -> tuple[int, bytes | str]:
    if isinstance(error, SMTPResponseException):
        return error.smtp_code, error.smtp_error
    return next(iter(error.recipients.values()))  # Each mail has one recipient.


def _storable(text: str) -> str:
    return " ".join(text.encode(errors="replace").decode().replace("\0", "").split())[:LONGEST_REPLY]
