"""Making, recognising and revoking the directory's tokens. They belong to the installation, not to a user."""

import secrets

from django.db.models import Q, QuerySet
from django.utils import timezone

from participants.actors import Actor
from participants.changes import changing
from participants.models import Action, EventKind
from participants.standing import require_enterprise_admin
from shibumi_roles import token_terms
from shibumi_roles.scim.models import ScimToken
from workitems.built_once import built_once
from workitems.errors import LimitExceeded, NotFound
from workitems.text import quoted

PREFIX = "shd_"
MOST = 20


def create(name: str, *, actor: Actor, days: int | None = None) -> str:
    """Returns the token itself, which can never be shown again."""
    secret = PREFIX + secrets.token_hex(24)
    with changing(actor, Action.CONFIGURE) as change:
        require_enterprise_admin(change.user)
        if ScimToken.objects.count() >= MOST:
            raise LimitExceeded(f"There can be {MOST} directory tokens. Revoke one first.")
        token = ScimToken.objects.create(
            name=token_terms.clean_name(name),
            digest=token_terms.digest(secret),
            created_by_id=change.user.pk,
            expires_at=token_terms.expiry_in(days),
        )
        change.record(EventKind.CONFIGURED, app=None, what=f"Made the directory token {quoted(token.name)}")
    return secret


def revoke(token_id: int, *, actor: Actor) -> ScimToken:
    with changing(actor, Action.CONFIGURE) as change:
        require_enterprise_admin(change.user)
        if (token := ScimToken.objects.select_for_update().filter(pk=token_id).first()) is None:
            raise NotFound("This token does not exist. It may have been revoked already.")
        token.delete()
        change.record(
            EventKind.CONFIGURED, app=None, what=f"Revoked the directory token {quoted(token.name)}"
        )
    return token


def working() -> QuerySet[ScimToken]:
    return ScimToken.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()))


def recognise(secret: str) -> ScimToken | None:
    found = _with_digest(token_terms.digest(secret))
    return next((one for one in found if one.expires_at is None or one.expires_at > timezone.now()), None)


@built_once
def _with_digest(digest: str) -> QuerySet[ScimToken]:
    return ScimToken.objects.filter(digest=digest)
