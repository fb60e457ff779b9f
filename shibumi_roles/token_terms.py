"""What personal tokens and the directory's have in common: a name, an expiry, and only a digest stored."""

import hashlib
from datetime import datetime, timedelta

from django.utils import timezone

from workitems.errors import Invalid
from workitems.text import one_line

LONGEST_NAME = 100


def clean_name(text: str) -> str:
    if not 0 < len(name := one_line(text)) <= LONGEST_NAME:
        raise Invalid(f"Give the token a name of up to {LONGEST_NAME} characters.")
    return name


def expiry_in(days: int | None) -> datetime | None:
    if days is None:
        return None
    if not 0 < days <= 3650:
        raise Invalid("A token lasts from 1 to 3,650 days, or has no expiry.")
    return timezone.now() + timedelta(days=days)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
