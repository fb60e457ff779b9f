"""Reads who someone is from an OpenID Connect provider's claims. Each provider vouches in its own way."""

import logging
from typing import Any

from participants.addresses import stored_form
from shibumi_roles.accounts.admission import Failed, Identity
from workitems.errors import Forbidden

logger = logging.getLogger(__name__)

Claims = dict[str, Any]

GOOGLE = "https://accounts.google.com"
GMAIL = ("@gmail.com", "@googlemail.com")
# Microsoft Entra sends the second, "email domain owner verified", in place of the first.
VERIFYING_CLAIMS = ("email_verified", "xms_edov")


def identity_in(answers: dict[str, Claims]) -> Identity:
    """Only the ID token shows that the claims were made for this site."""
    token, userinfo = answers.get("id_token"), answers["userinfo"]
    if not token or token.get("sub") != userinfo["sub"]:
        logger.warning("Single sign-on failed: no ID token for this user")
        raise Failed
    with_address = [claims for claims in (userinfo, token) if isinstance(claims.get("email"), str)]
    # A claim vouches only for the address that stands beside it.
    verified = [claims for claims in with_address if _says_verified(claims)]
    address = next((claims["email"] for claims in verified or with_address), "")
    if token["iss"] == GOOGLE:
        _require_managed_by_google(address, token)
    name = str(userinfo.get("name") or token.get("name") or "")
    return Identity(token["iss"], str(token["sub"]), address, bool(verified), name)


def _says_verified(claims: Claims) -> bool:
    return any(str(claims.get(name)).lower() in ("true", "1") for name in VERIFYING_CLAIMS)


def _require_managed_by_google(address: str, token: Claims) -> None:
    """Anyone can open a private Google account under a work address, and it stays theirs once they leave."""
    if not (token.get("hd") or stored_form(address).endswith(GMAIL)):
        logger.warning("Single sign-on refused a Google account with neither `hd` nor a Gmail address")
        raise Forbidden("That is a private Google account. Use the one that your organisation gave you.")
