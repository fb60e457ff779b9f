"""Logs go to standard error, without the tokens that would let their reader into an account."""

import logging
import re
from typing import Any

# Also as the percent-encoded `next` of a sign-in address.
TOKEN = re.compile(r"(/accounts/(?:invitation|password/reset/key)/)[^\s'\"]+".replace("/", "(?:/|%2F)"), re.I)


class HideTokens(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = _hide(record.getMessage()), ()
        if record.exc_info:
            record.exc_text = _hide(logging.Formatter().formatException(record.exc_info))
        return True


def _hide(text: str) -> str:
    return TOKEN.sub(r"\1[hidden]", text)


CONFIG: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"tokens": {"()": HideTokens}},
    "formatters": {"line": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "filters": ["tokens"], "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        # Django's own handlers have no filter.
        "django": {"handlers": [], "level": "WARNING"},
        "django.server": {"handlers": [], "level": "WARNING", "propagate": True},
    },
}
