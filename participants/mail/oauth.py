"""Gets the access token for XOAUTH2, by OAuth's client credentials grant."""

import re
import time
from dataclasses import dataclass

import requests

from participants.mail.replies import Unreachable

SPARE_SECONDS = 60  # A token is not used this close to its end.


@dataclass(frozen=True, slots=True)
class Token:
    text: str
    good_until: float


_tokens: dict[str, Token] = {}


def access_token(client: dict[str, str], timeout: float | None) -> str:
    """`client` is the EMAIL_OAUTH setting. The token is kept in this process's memory, and nowhere else."""
    token = _tokens.get(client["client_id"])
    if token is None or token.good_until < time.time():
        token = _tokens[client["client_id"]] = _fetch(client, timeout)
    return token.text


def forget_tokens() -> None:
    _tokens.clear()


def _fetch(client: dict[str, str], timeout: float | None) -> Token:
    form = {name: client[name] for name in ("client_id", "client_secret", "scope")}
    try:
        # A redirect could take the secret to another host.
        response = requests.post(
            client["token_url"],
            data=form | {"grant_type": "client_credentials"},
            timeout=timeout,
            allow_redirects=False,
        )
    except requests.RequestException as error:
        raise Unreachable(f"The OAuth token service cannot be reached: {error}") from error
    try:
        answer = dict(response.json())
    except (TypeError, ValueError):
        answer = {}
    text, life = answer.get("access_token"), str(answer.get("expires_in"))
    if not (response.ok and isinstance(text, str) and re.fullmatch(r"[!-~]+", text)):
        cause = " ".join(str(answer[key]) for key in ("error", "error_description") if key in answer)
        raise Unreachable(f"The OAuth token service gave no token: {response.status_code} {cause}")
    return Token(text, time.time() + (int(life) if life.isdecimal() else 0) - SPARE_SECONDS)
