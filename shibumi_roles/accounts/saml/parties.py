"""Describes this site and the provider to python3-saml."""

import logging
from pathlib import Path
from typing import Any

import requests
from django.conf import settings
from django.core.cache import cache
from django.urls import reverse

from shibumi_roles.accounts.admission import Unreachable
from shibumi_roles.accounts.saml import provider
from workitems.errors import NotFound

logger = logging.getLogger(__name__)

CACHE_KEY = "saml-metadata"
KEPT_SECONDS = 10 * 60
PATIENCE_SECONDS = 10
SECURITY = {
    "wantAssertionsSigned": True,
    "rejectDeprecatedAlgorithm": True,  # SHA-1
    "wantAttributeStatement": False,  # The NameID may be the address.
    "allowRepeatAttributeName": True,  # Keycloak sends an attribute for each role.
    "requestedAuthnContext": False,  # The default demands a password, and so fails those with a passkey.
    "allowSingleLabelDomains": True,
    "metadataValidUntil": "",  # By default, a copy given to the provider would expire in two days.
}


def configured() -> provider.Provider:
    if settings.SAML_PROVIDER is None:
        raise NotFound("SAML sign-in is not set up here.")
    return settings.SAML_PROVIDER


def entity_id() -> str:
    return f"{settings.SITE_URL}{reverse('saml_metadata')}"


def reply_address() -> str:
    return f"{settings.SITE_URL}{reverse('saml_reply')}"


def as_request() -> dict[str, str]:
    """Where replies arrive. It comes from SITE_URL, since a proxy may change a request's host or port."""
    scheme, _, host = settings.SITE_URL.partition("://")
    is_secure = "on" if scheme == "https" else "off"
    return {"https": is_secure, "http_host": host, "script_name": reverse("saml_reply")}


def own_metadata() -> str:
    """It needs nothing from the provider, which may want it first."""
    from onelogin.saml2.settings import OneLogin_Saml2_Settings

    metadata: str | bytes = OneLogin_Saml2_Settings(_this_site(), sp_validation_only=True).get_sp_metadata()
    return metadata.decode() if isinstance(metadata, bytes) else metadata


def both() -> Any:
    """The library's settings for a sign-in, with the provider as its metadata describes it now."""
    from onelogin.saml2.errors import OneLogin_Saml2_Error
    from onelogin.saml2.settings import OneLogin_Saml2_Settings

    place = configured().metadata
    try:
        described = provider.in_file(place) if isinstance(place, Path) else _fetched(place)
        return OneLogin_Saml2_Settings({**_this_site(), "idp": described})
    except (provider.BadMetadata, OneLogin_Saml2_Error) as error:
        logger.warning("The SAML provider's metadata cannot be used: %.500r", str(error))
        raise Unreachable from error


def _this_site() -> dict[str, Any]:
    site = {
        "entityId": entity_id(),
        "assertionConsumerService": {"url": reply_address()},
        "NameIDFormat": "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent",
    }
    return {"strict": True, "sp": site, "security": dict(SECURITY)}


def _fetched(address: str) -> dict[str, Any]:
    kept: tuple[str, dict[str, Any]] = cache.get(CACHE_KEY, ("", {}))
    kept_for, described = kept
    if kept_for == address:
        return described
    try:
        # A redirect could lead to plain HTTP.
        answer = requests.get(address, timeout=PATIENCE_SECONDS, allow_redirects=False)
    except requests.RequestException as error:
        raise provider.BadMetadata(f"cannot be fetched: {error}") from error
    if answer.status_code != 200:
        raise provider.BadMetadata(f"cannot be fetched: its address answers {answer.status_code}, not 200")
    described = provider.described_by(answer.content)
    cache.set(CACHE_KEY, (address, described), KEPT_SECONDS)
    return described
