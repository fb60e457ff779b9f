"""Making, recognising and revoking personal tokens."""

import secrets
from datetime import datetime

from django.core.cache import cache
from django.utils import timezone

from participants.models import User
from shibumi_roles import token_terms
from shibumi_roles.api.models import Token
from workitems.errors import Forbidden, LimitExceeded, NotFound
from workitems.locks import writing

PREFIX = "shr_"
MOST_A_USER = 100
LONGEST_NAME = token_terms.LONGEST_NAME


def create(user: User, name: str, *, days: int | None = None, read_only: bool = False) -> str:
    """Returns the token itself, which can never be shown again."""
    name, expires_at = token_terms.clean_name(name), token_terms.expiry_in(days)
    if not (user.is_active and user.accepted_at):
        raise Forbidden(f"{user.email} is deactivated or has not signed up, so cannot have a token.")
    secret = PREFIX + secrets.token_hex(24)
    with writing():
        if Token.objects.filter(user=user).count() >= MOST_A_USER:
            raise LimitExceeded(f"A user can have {MOST_A_USER} tokens. Revoke one first.")
        Token.objects.create(
            user=user,
            name=name,
            digest=token_terms.digest(secret),
            read_only=read_only,
            expires_at=expires_at,
        )
    return secret


def revoke(user: User, token_id: int) -> Token:
    with writing():
        if (token := Token.objects.filter(user=user, pk=token_id).first()) is None:
            raise NotFound("You have no such token.")
        Token.objects.filter(user=user, pk=token_id).delete()
    return token


def recognise(secret: str) -> Token | None:
    token = (
        Token.objects.select_related("user")
        .filter(digest=token_terms.digest(secret), user__is_active=True)
        .first()
    )
    return None if token is None or token.is_expired else token


def note_use(token: Token) -> None:
    """Record when a token was last used. It goes in the cache, so a read never waits for a writer."""
    cache.set(_use_key(token), timezone.now(), timeout=None)


def last_used(tokens: list[Token]) -> list[datetime | None]:
    times = cache.get_many(list(map(_use_key, tokens)))
    return [times.get(_use_key(token)) for token in tokens]


def _use_key(token: Token) -> str:
    return f"token-used:{token.digest[:24]}"
