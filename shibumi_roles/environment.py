"""Reads settings from the environment. A bad value raises an error of one line that names it."""

import os
import re
from email.utils import parseaddr
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured
from environ import Env

SWITCHES = dict.fromkeys(["1", "true", "yes", "on"], True) | dict.fromkeys(["0", "false", "no", "off"], False)
SITE = re.compile(r"(https?)://([a-z0-9.-]+|\[[0-9a-f:.]+\])(?::([0-9]{1,5}))?/?")
USUAL_PORTS = {"http": 80, "https": 443}
SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 587, "smtp+ssl": 465}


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
    found = [word.lstrip("@") for word in text(name).lower().replace(",", " ").split()]
    for domain in found:
        if not re.fullmatch(r"[\w-]+(\.[\w-]+)*", domain):
            raise ImproperlyConfigured(f"{name} must list domains such as example.com, not {domain!r}.")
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


def sender(site: str) -> str:
    host = urlsplit(site).hostname or ""
    domain = "localhost" if re.fullmatch(r"[0-9.]+|.*:.*", host) else host
    value = text("DEFAULT_FROM_EMAIL", f"Shibumi Roles <no-reply@{domain}>")
    if not value.isprintable() or not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(value)[1]):
        raise ImproperlyConfigured(f"DEFAULT_FROM_EMAIL must be an address or Name <address>, not {value!r}.")
    return value


# The errors below do not repeat the value, which may hold a password.


def smtp() -> dict[str, Any]:
    """Django's EMAIL_ settings, or nothing when no server is named."""
    if not (url := text("EMAIL_URL")):
        return {}
    try:
        parts = urlsplit(url)
        if parts.scheme in SMTP_PORTS and parts.hostname:
            port = parts.port or SMTP_PORTS[parts.scheme]
            return {**Env.email_url_config(url), "EMAIL_PORT": port}
    except ValueError:
        pass
    raise ImproperlyConfigured(
        "EMAIL_URL must look like smtp+tls://user:password@host:587. "
        "It may also start with smtp:// or smtp+ssl://."
    )


def database(default: Path) -> dict[str, Any]:
    if not (url := text("DATABASE_URL")):
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": str(default)}
    if url.startswith(("postgres://", "postgresql://", "sqlite:///")):
        try:
            config = dict(Env.db_url_config(url))
        except ValueError:
            config = {}
        if config.get("NAME") not in (None, "", ":memory:"):
            return config
    raise ImproperlyConfigured(
        "DATABASE_URL must look like postgres://user:password@host:5432/name or sqlite:////path/to/file."
    )
