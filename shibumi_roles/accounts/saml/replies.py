"""Checks the provider's reply, and reads from it who is signing in."""

import logging
from dataclasses import dataclass
from typing import Any

from participants.mentions import LONGEST_NAME
from shibumi_roles.accounts.admission import Failed, Identity
from shibumi_roles.accounts.saml import parties
from workitems.text import one_line

logger = logging.getLogger(__name__)

LONGEST_REPLY = 500_000
LONGEST_DESCRIPTION = 500
SUCCESS = "urn:oasis:names:tc:SAML:2.0:status:Success"
CONFIRMATIONS = "/samlp:Response/saml:Assertion/saml:Subject/*/saml:SubjectConfirmationData"

# What providers call each attribute, in lower case and best first.
MICROSOFT = "http://schemas.microsoft.com/identity/claims"
CLAIMS = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims"
SUBJECT = (
    "subject-id",
    "urn:oasis:names:tc:saml:attribute:subject-id",
    "urn:oasis:names:tc:saml:attribute:pairwise-id",
    f"{MICROSOFT}/objectidentifier",
)
ADDRESS = (
    "email",
    "mail",
    f"{CLAIMS}/emailaddress",
    "urn:oid:0.9.2342.19200300.100.1.3",
    "urn:oid:1.2.840.113549.1.9.1",
)
FULL_NAME = ("displayname", f"{MICROSOFT}/displayname", "urn:oid:2.16.840.1.113730.3.1.241")
FIRST_NAME = ("firstname", "givenname", f"{CLAIMS}/givenname", "urn:oid:2.5.4.42")
LAST_NAME = ("lastname", "sn", f"{CLAIMS}/surname", "urn:oid:2.5.4.4")


@dataclass(frozen=True, slots=True)
class Reply:
    """The answer to one request: who they are, or else the provider's words on why it declined."""

    request_id: str
    identity: Identity | None = None
    description: str = ""


def read(encoded: str) -> Reply:
    """Raises `Failed`, and logs why. Whether this browser made the request is for the caller to check."""
    from onelogin.saml2.response import OneLogin_Saml2_Response

    both = parties.both()
    try:
        if not 0 < len(encoded) <= LONGEST_REPLY:
            raise ValueError(f"The reply is empty, or longer than {LONGEST_REPLY:,} characters")
        response = OneLogin_Saml2_Response(both, encoded)
        if declined := _declined(response):
            return declined
        response.is_valid(parties.as_request(), raise_exceptions=True)
        return Reply(_request_answered_by(response), _identity_in(response, both.get_idp_data()["entityId"]))
    # Anyone can send anything here, and the library's errors share no narrower class.
    except Exception as error:
        logger.warning("SAML sign-in failed: %.1000r", str(error))
        raise Failed from error


def _declined(response: Any) -> Reply | None:
    from onelogin.saml2.utils import OneLogin_Saml2_Utils

    status = OneLogin_Saml2_Utils.get_status(response.document)
    if status["code"] == SUCCESS:
        return None
    logger.warning("The SAML provider declined: %.200r %.1000r", status["code"], status["msg"])
    description = one_line(status["msg"] or status["code"])[:LONGEST_DESCRIPTION]
    return Reply(response.get_in_response_to() or "", description=description)


def _request_answered_by(response: Any) -> str:
    """The library lets each of these be absent, and reads the request's id from outside the signature."""
    from onelogin.saml2.xml_utils import OneLogin_Saml2_XML

    if parties.entity_id() not in response.get_audiences():
        raise ValueError("The assertion names no audience")
    confirmations = OneLogin_Saml2_XML.query(response.document, CONFIRMATIONS)
    if [one.get("Recipient") for one in confirmations] != [parties.reply_address()]:
        raise ValueError(f"The assertion's one recipient must be {parties.reply_address()}")
    if not confirmations[0].get("NotOnOrAfter"):
        raise ValueError("The assertion never expires")
    if not (request_id := confirmations[0].get("InResponseTo")):
        raise ValueError("The assertion answers no request. A sign-in must begin at this site")
    return str(request_id)


def _identity_in(response: Any, issuer: str) -> Identity:
    sent = {
        name.lower(): [value for value in values if isinstance(value, str)]
        for name, values in response.get_attributes().items()
    }

    def values_of(names: tuple[str, ...]) -> list[str]:
        return next((list(dict.fromkeys(sent[name])) for name in names if sent.get(name)), [])

    name_id = response.get_nameid().strip()
    kind = (response.get_nameid_format() or "unspecified").rpartition(":")[2]
    subjects = values_of(SUBJECT) or ([] if kind == "transient" else [name_id])
    if len(subjects) != 1:
        raise ValueError("The assertion needs a NameID that is not transient, or one subject-id attribute")
    is_address = kind in ("emailAddress", "unspecified") and "@" in name_id
    addresses = values_of(ADDRESS) or [name_id if is_address else ""]
    if len(addresses) != 1:
        raise ValueError("The assertion gives several addresses, and so could mean several accounts")
    name = " ".join(values_of(FULL_NAME)[:1] or values_of(FIRST_NAME)[:1] + values_of(LAST_NAME)[:1])
    return Identity(issuer, subjects[0], addresses[0], name=name[:LONGEST_NAME])
