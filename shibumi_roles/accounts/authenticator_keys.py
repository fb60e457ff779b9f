"""Keeps authenticator keys and recovery codes encrypted in the database, under SECRET_KEY.

Earlier releases and backups hold them plain. Those are read as they are, and encrypted when `serve` starts.
"""

import base64
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from allauth.mfa.models import Authenticator
from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.utils.crypto import salted_hmac

from workitems.errors import Conflict
from workitems.locks import writing
from workitems.text import counted

MARK = "encrypted:"
# After the mark comes a label of the key, so that a query can tell which rows are under another one.
ENCRYPTED = re.compile(rf"{MARK}[0-9a-f]{{12}}:([\w=-]+)")
WAY_OUT = (
    "Set `SHIBUMI_OLD_SECRET_KEY` to the earlier key and restart `serve`. "
    "If that key is lost, run `shibumi-roles reset_mfa EMAIL` for each."
)


class Unreadable(Conflict):
    def __init__(self) -> None:
        super().__init__(
            "Your code cannot be checked, because this server's secret key has changed. "
            "Ask an admin to bring the earlier key back, or to reset your two-step sign-in."
        )


def encrypt(text: str) -> str:
    if not settings.ENCRYPTS_AUTHENTICATORS:
        return text
    return _prefix(settings.SECRET_KEY) + _cipher(settings.SECRET_KEY).encrypt(text.encode()).decode()


def decrypt(stored: str) -> str:
    if not stored.startswith(MARK):
        return stored
    for key in _keys():
        with suppress(InvalidToken):
            return _cipher(key).decrypt(stored.removeprefix(_prefix(key))).decode()
    raise Unreadable


def for_backup(text: str) -> str:
    """A row's data with its keys plain, so that restoring needs no SECRET_KEY. Unreadable ones are kept."""
    with suppress(Unreadable):
        return ENCRYPTED.sub(lambda found: decrypt(found[0]), text)
    return text


def encrypt_stored() -> None:
    """Bring what is plain, or under the earlier key, under the present one."""
    if not (ids := list(outdated().values_list("pk", flat=True))):
        return
    with writing():
        for row in Authenticator.objects.filter(id__among=ids).select_for_update().order_by("pk"):
            row.data = _with_secrets(row.data, lambda stored: encrypt(decrypt(stored)))
            row.save(update_fields=["data"])


def outdated() -> QuerySet[Any]:
    """The readable authenticators that are not stored as a new one would be."""
    rows = _rows().exclude(pk__in=unreadable().values("pk"))
    if settings.ENCRYPTS_AUTHENTICATORS:
        return rows.exclude(text__contains=_prefix(settings.SECRET_KEY))
    return rows.filter(text__contains=MARK)


def unreadable() -> QuerySet[Any]:
    rows = _rows().filter(text__contains=MARK)
    for key in _keys():
        rows = rows.exclude(text__contains=_prefix(key))
    return rows


def lock_out() -> str:
    """Says whom a changed SECRET_KEY keeps from signing in. Empty if nobody."""
    addresses = list(unreadable().values_list("user__email", flat=True).order_by("user__email").distinct())
    if not addresses:
        return ""
    some = ", ".join(addresses[:5]) + (" and others" if addresses[5:] else "")
    return (
        f"The authenticator keys of {counted(len(addresses), 'user')} were encrypted under another "
        f"SECRET_KEY, and cannot be read with this one: {some}."
    )


def _rows() -> QuerySet[Any]:
    rows: QuerySet[Any] = Authenticator.objects.alias(text=Cast("data", TextField()))
    return rows.filter(type__in=["totp", "recovery_codes"])


def _with_secrets(data: dict[str, Any], changed: Callable[[str], str]) -> dict[str, Any]:
    """allauth keeps an authenticator's key as `secret`, and derives recovery codes from `seed`."""
    return data | {name: changed(data[name]) for name in ("secret", "seed") if name in data}


def _keys() -> list[str]:
    return [key for key in (settings.SECRET_KEY, settings.OLD_SECRET_KEY) if key]


def _cipher(key: str) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(_derived(key, "cipher")))


def _prefix(key: str) -> str:
    return f"{MARK}{_derived(key, 'label').hex()[:12]}:"


def _derived(key: str, purpose: str) -> bytes:
    return salted_hmac("shibumi_roles.authenticator_keys", purpose, secret=key, algorithm="sha256").digest()
