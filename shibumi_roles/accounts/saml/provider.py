"""Reads the SAML provider's settings from the environment, and what its metadata says."""

import base64
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from shibumi_roles import environment

SETTING = "SHIBUMI_SAML_METADATA"
# TLS is what proves that the metadata, and so the keys in it, come from the provider.
SAFE_ADDRESS = re.compile(r"(https://[\w.-]+|http://(localhost|127\.0\.0\.1))(:[0-9]{1,5})?([/?][^\s#]*)?")


class BadMetadata(Exception):
    """Its text finishes the sentence "The metadata ..."."""


@dataclass(frozen=True, slots=True)
class Provider:
    label: str
    metadata: Path | str  # A file, or an address.


def from_environment() -> Provider | None:
    """A file is checked now. An address is not asked, so that a provider's outage cannot stop the start."""
    if not (place := environment.text(SETTING)):
        return None
    try:
        import onelogin.saml2.auth  # noqa: F401
    except ImportError as error:
        raise ImproperlyConfigured(
            f'{SETTING} needs the saml extra: pip install --constraint requirements.lock ".[saml]" ({error}).'
        ) from error
    if not environment.domains("SHIBUMI_TRUSTED_DOMAINS"):
        raise ImproperlyConfigured(
            f"{SETTING} needs SHIBUMI_TRUSTED_DOMAINS, since SAML cannot say that an address is verified."
        )
    label = environment.text("SHIBUMI_SAML_LABEL", "single sign-on")
    if SAFE_ADDRESS.fullmatch(place):
        return Provider(label, place)
    if not (path := Path(place)).is_absolute():
        raise ImproperlyConfigured(
            f"{SETTING} must be an https address or a file's full path, not {place!r}."
        )
    try:
        in_file(path)
    except BadMetadata as error:
        raise ImproperlyConfigured(f"{SETTING} names {path}, which {error}.") from error
    return Provider(label, path)


def button(provider: Provider | None) -> dict[str, str]:
    """The route and the label of the sign-in page's button, if there is a provider."""
    return {"saml_start": provider.label} if provider else {}


def in_file(path: Path) -> dict[str, Any]:
    try:
        return described_by(path.read_bytes())
    except OSError as error:
        raise BadMetadata(f"cannot be read: {error.strerror}") from error


def described_by(metadata: bytes) -> dict[str, Any]:
    """The provider's name, sign-in address and certificates, as python3-saml takes them."""
    from onelogin.saml2.idp_metadata_parser import OneLogin_Saml2_IdPMetadataParser
    from onelogin.saml2.xml_utils import OneLogin_Saml2_XML

    try:
        document = OneLogin_Saml2_XML.to_etree(metadata)
        found = OneLogin_Saml2_IdPMetadataParser.parse(document).get("idp", {})
    # lxml raises a SyntaxError, a DTD is a ValueError, and an empty certificate an AttributeError.
    except (SyntaxError, ValueError, AttributeError) as error:
        raise BadMetadata(f"is not SAML metadata: {error}") from error
    # Of several, the library would trust whichever comes first.
    if len(OneLogin_Saml2_XML.query(document, "//md:EntityDescriptor")) != 1 or not found.get("entityId"):
        raise BadMetadata("must describe exactly one identity provider")
    if not SAFE_ADDRESS.fullmatch(found.get("singleSignOnService", {}).get("url", "")):
        raise BadMetadata("has no https sign-in address with the HTTP-Redirect binding")
    signing = found.get("x509certMulti", {}).get("signing", [found.get("x509cert", "")])
    if not (certificates := list(filter(_is_certificate, signing))):
        raise BadMetadata("has no signing certificate that can be read")
    return {
        "entityId": found["entityId"],
        "singleSignOnService": found["singleSignOnService"],
        "x509certMulti": {"signing": certificates},
    }


def _is_certificate(text: str) -> bool:
    from cryptography.x509 import load_der_x509_certificate

    try:
        load_der_x509_certificate(base64.b64decode(text))
    except ValueError:
        return False
    return True
