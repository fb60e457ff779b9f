"""SAML's routes, which are absent until a provider is set up."""

from tests.routes.entries import Route
from tests.routes.world import EVERYONE

ROUTES = [
    Route("saml_start", who=EVERYONE, get=405, post=404),
    Route("saml_reply", who=EVERYONE, get=405, post=404),
    Route("saml_finish", who=EVERYONE, get=404),
    Route("saml_metadata", who=EVERYONE, get=404),
]
