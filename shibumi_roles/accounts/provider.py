"""Reads the OpenID Connect provider's settings from the environment."""

import re
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from shibumi_roles import environment

PROVIDER_ID = "sso"
NEEDED = ("SHIBUMI_OIDC_ISSUER", "SHIBUMI_OIDC_CLIENT_ID", "SHIBUMI_OIDC_CLIENT_SECRET")
# TLS is what proves that an ID token comes from the provider.
ISSUER = re.compile(r"(https://[\w.-]+|http://(localhost|127\.0\.0\.1))(:[0-9]{1,5})?(/[^\s?#]*)?")
# Entra's issuers for every tenant, and for private Microsoft accounts, where anyone may show any address.
SHARED_TENANT = re.compile(
    r"https?://[^/]+/+(common|organizations|consumers|\{tenant-?id\}|9188040d-6c67-4c5b-b112-36a304b66dad)"
    r"(/v2\.0)?/*",
    re.IGNORECASE,
)
AUTH_METHODS = ("client_secret_basic", "client_secret_post")


def from_environment() -> dict[str, Any]:
    """allauth's SOCIALACCOUNT_PROVIDERS, which is empty when no provider is named."""
    missing = [name for name in NEEDED if not environment.text(name)]
    if len(missing) == len(NEEDED):
        return {}
    if missing:
        raise ImproperlyConfigured(f"Single sign-on also needs {' and '.join(missing)}.")
    issuer, client_id, secret = map(environment.text, NEEDED)
    if not ISSUER.fullmatch(issuer) or "/.well-known/" in issuer:
        raise ImproperlyConfigured(
            f"SHIBUMI_OIDC_ISSUER must look like https://login.example.com/staff, not {issuer!r}."
        )
    if SHARED_TENANT.fullmatch(issuer):
        raise ImproperlyConfigured(
            "SHIBUMI_OIDC_ISSUER is shared by many organisations. "
            "Name your own tenant, as in https://login.microsoftonline.com/TENANT-ID/v2.0."
        )
    if (method := environment.text("SHIBUMI_OIDC_AUTH_METHOD")) and method not in AUTH_METHODS:
        raise ImproperlyConfigured(
            f"SHIBUMI_OIDC_AUTH_METHOD must be {' or '.join(AUTH_METHODS)}, not {method!r}."
        )
    app = {
        "provider_id": PROVIDER_ID,
        "name": environment.text("SHIBUMI_OIDC_LABEL", "single sign-on"),
        "client_id": client_id,
        "secret": secret,
        "settings": {
            "server_url": issuer.rstrip("/"),
            "oauth_pkce_enabled": True,
            "token_auth_method": method,
            # allauth would accept whichever issuer the provider's own document names.
            "openid_configuration_overrides": {"issuer": issuer},
        },
    }
    return {"openid_connect": {"APPS": [app]}}


def button(providers: dict[str, Any]) -> dict[str, str]:
    """The route and the label of the sign-in page's button, if there is a provider."""
    if "openid_connect" not in providers:
        return {}
    return {"single_sign_on": providers["openid_connect"]["APPS"][0]["name"]}
