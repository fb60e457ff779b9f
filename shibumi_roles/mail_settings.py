"""Reads the settings for mail. No error repeats EMAIL_URL or a secret."""

import re
from email.utils import parseaddr
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured
from django.core.mail.message import sanitize_address
from environ import Env

from shibumi_roles import environment

PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 587, "smtp+ssl": 465}
IMPLICIT_TLS_PORT = 465
MICROSOFT_SCOPE = "https://outlook.office365.com/.default"
TOKEN_URL = re.compile(r"https://[^/\s]+/\S*|http://(localhost|127\.0\.0\.1)(:[0-9]+)?/\S*")
ADDRESS = re.compile(r"[!-?A-~]+@([\w-]+(\.[\w-]+)*|\[[\w.:]+\])")


def sender(site: str) -> str:
    host = urlsplit(site).hostname or ""
    domain = "localhost" if re.fullmatch(r"[0-9.]+|.*:.*", host) else host.rstrip(".")
    value = environment.text("DEFAULT_FROM_EMAIL", f"Shibumi Roles <no-reply@{domain}>")
    if not _can_be_sent_from(value):
        raise ImproperlyConfigured(
            f"DEFAULT_FROM_EMAIL must be one address or Name <address>, not {value!r}. "
            "A name with punctuation goes in double quotes."
        )
    return value


def _can_be_sent_from(value: str) -> bool:
    try:
        sanitize_address(value, "utf-8")  # What every mail will be put through.
    except (ValueError, AttributeError, IndexError):
        return False
    return value.isprintable() and bool(ADDRESS.fullmatch(parseaddr(value)[1]))


def server() -> dict[str, Any]:
    """Django's EMAIL_ settings and our EMAIL_OAUTH, or nothing when no server is named."""
    if not (url := environment.text("EMAIL_URL")):
        return {}
    config = _from_url(url)
    if client := _oauth_client():
        if not config["EMAIL_HOST_USER"] or config["EMAIL_HOST_PASSWORD"]:
            raise ImproperlyConfigured(
                "EMAIL_URL must name the mailbox and no password when OAuth is set up, "
                "as in smtp+tls://roles%40example.com@host:587."
            )
        # A token goes only to a server that has proved who it is.
        config |= {"EMAIL_OAUTH": client, "EMAIL_USE_TLS": True}
    if config.get("EMAIL_USE_SSL"):
        config["EMAIL_USE_TLS"] = False
    return config | {"EMAIL_BACKEND": "participants.mail.smtp.SmtpBackend"}


def _from_url(url: str) -> dict[str, Any]:
    try:
        parts = urlsplit(url)
        if parts.scheme in PORTS and parts.hostname and not environment.is_cut_short(url):
            config = {**Env.email_url_config(url), "EMAIL_PORT": parts.port or PORTS[parts.scheme]}
            if parts.scheme == "smtps" and parts.port == IMPLICIT_TLS_PORT:
                config["EMAIL_USE_SSL"] = True
            return config
    except ValueError:
        pass
    raise ImproperlyConfigured(
        "EMAIL_URL must look like smtp+tls://user:password@host:587. "
        f"It may also start with smtp:// or smtp+ssl://. {environment.PERCENT_ENCODING}"
    )


def _oauth_client() -> dict[str, str]:
    client = {
        name: environment.text(f"SHIBUMI_MAIL_OAUTH_{name.upper()}")
        for name in ("token_url", "client_id", "client_secret")
    }
    if not any(client.values()):
        return {}
    for name, value in client.items():
        if not value:
            raise ImproperlyConfigured(
                f"SHIBUMI_MAIL_OAUTH_{name.upper()} must be set too, to use OAuth for mail."
            )
    if not TOKEN_URL.fullmatch(client["token_url"]):
        raise ImproperlyConfigured("SHIBUMI_MAIL_OAUTH_TOKEN_URL must be an https address.")
    return client | {"scope": environment.text("SHIBUMI_MAIL_OAUTH_SCOPE", MICROSOFT_SCOPE)}
