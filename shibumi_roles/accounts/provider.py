"""Reads the OpenID Connect provider's settings from the environment."""

import re
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from shibumi_roles import environment

PROVIDER_ID = "sso"
NEEDED = ("SHIBUMI_OIDC_ISSUER", "SHIBUMI_OIDC_CLIENT_ID", "SHIBUMI_OIDC_CLIENT_SECRET")
# TLS is what proves that an ID token comes from the provider.
ISSUER = re.compile(r"(https://[\w.-]+|http://(localhost|127\.0\.0\.1))(:[0-9]{1,5})?(/[^\s?#]*)?")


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
    app = {
        "provider_id": PROVIDER_ID,
        "name": environment.text("SHIBUMI_OIDC_LABEL", "single sign-on"),
        "client_id": client_id,
        "secret": secret,
        "settings": {
            "server_url": issuer.rstrip("/"),
            "oauth_pkce_enabled": True,
            # allauth would accept whichever issuer the provider's own document names.
            "openid_configuration_overrides": {"issuer": issuer},
        },
    }
    return {"openid_connect": {"APPS": [app]}}
