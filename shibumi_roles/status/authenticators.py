"""The check that authenticator keys are encrypted, and can be read."""

from allauth.mfa.models import Authenticator
from django.conf import settings

from shibumi_roles.accounts import authenticator_keys
from shibumi_roles.status.findings import Finding, Verdict


def keys() -> Finding | None:
    if not Authenticator.objects.exists():
        return None
    if lock_out := authenticator_keys.lock_out():
        return Finding(Verdict.TROUBLE, lock_out, authenticator_keys.WAY_OUT)
    if not settings.ENCRYPTS_AUTHENTICATORS:
        text = "They are not encrypted, since a generated key could be lost apart from the database."
        return Finding(Verdict.NOTE, text, "Set `SECRET_KEY` and restart `serve`.")
    if authenticator_keys.outdated().exists():
        return Finding(Verdict.NOTE, "Some are not yet encrypted under the present key.", "Restart `serve`.")
    return Finding(Verdict.FINE, "All are encrypted under the present key.")
