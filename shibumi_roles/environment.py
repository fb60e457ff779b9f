"""Reads settings from the environment. A bad value raises an error of one line that names it."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured
from environ import Env

from participants.addresses import ascii_form, stored_domain, stored_form

SWITCHES = dict.fromkeys(["1", "true", "yes", "on"], True) | dict.fromkeys(["0", "false", "no", "off"], False)
SITE = re.compile(r"(https?)://([a-z0-9.-]+|\[[0-9a-f:.]+\])(?::([0-9]{1,5}))?/?")
USUAL_PORTS = {"http": 80, "https": 443}
PERCENT_ENCODING = (
    "Percent-encode the user and the password: %2F for /, %3F for ?, %23 for #, %40 for @, %25 for %."
)


def text(name: str, default: str = "") -> str:
    """An empty variable counts as unset, which is how container files leave one out."""
    return os.environ.get(name, "").strip() or default


def switch(name: str) -> bool:
    if (value := text(name, "off").lower()) not in SWITCHES:
        raise ImproperlyConfigured(f"{name} must be true or false, not {value!r}.")
    return SWITCHES[value]


def whole_number(name: str, default: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", value := text(name, str(default))):
        raise ImproperlyConfigured(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def domains(name: str) -> list[str]:
    found = [stored_domain(word.lstrip("@")) for word in text(name).replace(",", " ").split()]
    for domain in found:
        if not re.fullmatch(r"[\w-]+(\.[\w-]+)*", ascii_form(domain)):
            raise ImproperlyConfigured(f"{name} must list domains such as example.com, not {domain!r}.")
    return found


def addresses(name: str) -> list[str]:
    found = [stored_form(word) for word in text(name).replace(",", " ").split()]
    for address in found:
        if not re.fullmatch(r"[^@;<>]+@[\w.-]+", ascii_form(address)):
            raise ImproperlyConfigured(
                f"{name} must list addresses such as ada@example.com, not {address!r}."
            )
    return found


def site_url() -> str:
    """Spelled as a browser spells an origin: in lower case, and without the usual port."""
    value = text("SITE_URL", "http://127.0.0.1:8000")
    if not (match := SITE.fullmatch(value.lower())) or int(match[3] or 0) > 65535:
        raise ImproperlyConfigured(
            f"SITE_URL must look like https://roles.example.com, with no path, not {value!r}."
        )
    scheme, host, port = match.groups()
    return f"{scheme}://{host}" + (f":{port}" if port and int(port) != USUAL_PORTS[scheme] else "")


def hosts(site: str) -> list[str]:
    host = re.sub(r":[0-9]+$", "", urlsplit(site).netloc)
    loopback = ["localhost", "127.0.0.1", "[::1]"]
    return loopback if host in loopback else [host]


# The errors below do not repeat the value, which may hold a password.


def is_cut_short(url: str) -> bool:
    """Whether a /, ? or # in the password ends the host's part early, leaving "@host" behind it."""
    after_host = re.sub(r"^[^/?#]*", "", url.partition("://")[2])
    without_options = re.sub(r"[?&]\w+=[^&#]*", "", after_host)
    # A database's name may hold an @, but then no further slash.
    return bool(re.search(r"@.*/" if url.startswith("postgres") else "@", without_options))


def database(default: Path) -> dict[str, Any]:
    if not (url := text("DATABASE_URL")):
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": str(default)}
    if url.startswith(("postgres://", "postgresql://", "sqlite:///")):
        try:
            config = dict(Env.db_url_config(url))
        except ValueError:
            config = {}
        # django-environ copes with a # in the password.
        is_misread = url.startswith("postgres") and is_cut_short(url.replace("#", "%23"))
        if config.get("NAME") not in (None, "", ":memory:") and not is_misread:
            return config
    raise ImproperlyConfigured(
        "DATABASE_URL must look like postgres://user:password@host:5432/name or sqlite:////path/to/file. "
        + PERCENT_ENCODING
    )
