"""Logs go to standard error, without the tokens that would let their reader into an account."""

import logging
import re
from typing import Any


def _mark(character: str) -> str:
    """Also percent-encoded, once or more, as in the `next` of a sign-in address."""
    return f"(?:{re.escape(character)}|%(?:25)*{ord(character):X})"


# In each pattern, the secret is what follows the group.
SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(/accounts/(?:invitation|password/reset/key)/)[^\s'\"]+".replace("/", _mark("/")),
        rf"((?:\b|{_mark('?')}|{_mark('&')})(?:code|state){_mark('=')})[^\s'\"&]+",
        r"((?:(?:access|id|refresh)_token|client_secret|code_verifier)['\"]?[=:] ?['\"]?)[^\s'\"&]+",
        r"(shr_)[0-9a-f]+",
        r"(\bBearer )[\w.~+/=-]{16,}",
    )
]


class HideTokens(logging.Formatter):
    """Reads the finished entry, so that its arguments, traceback and stack are covered alike."""

    def format(self, record: logging.LogRecord) -> str:
        entry = super().format(record)
        for secret in SECRETS:
            entry = secret.sub(r"\1[hidden]", entry)
        return entry


CONFIG: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": HideTokens, "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    # The handlers that Django and granian bring would hide nothing.
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.server": {"handlers": [], "level": "WARNING", "propagate": True},
        "_granian": {"handlers": [], "propagate": True},
    },
}
