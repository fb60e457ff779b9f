"""Each request shows and reads times in its user's zone."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from participants.models import User


@cache
def names() -> frozenset[str]:
    """Today's names only: zoneinfo's own list adds some 180 old spellings."""
    rows = (files("tzdata.zoneinfo") / "zone.tab").read_text("utf-8").splitlines()
    return frozenset({"UTC", *(row.split("\t")[2] for row in rows if not row.startswith("#"))})


def choices() -> list[tuple[str, str]]:
    """The city comes first, so that typing it finds it."""
    return [("UTC", "UTC"), *sorted(((name, _label(name)) for name in names() - {"UTC"}), key=lambda c: c[1])]


def _label(name: str) -> str:
    region, *_, city = name.replace("_", " ").split("/")
    return f"{city} ({region})"


class InUsersTimeZone:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with timezone.override(request.user.time_zone if isinstance(request.user, User) else None):
            return self.get_response(request)
