"""The address of a route. A page has a hundred, and Django's `reverse` searches the routes for each."""

from functools import lru_cache
from urllib.parse import urlencode

from django.urls import reverse

# Stands for an id while a route's pattern is found.
ANY_ID = 9_007_199_254_740_993


def link(route: str, /, *args: int | str, **query: object) -> str:
    """As `reverse(route, args=args, query=query)`."""
    pattern = _pattern(route, *[None if type(arg) is int and arg >= 0 else str(arg) for arg in args])
    if not query:
        return pattern.format(*args)
    return f"{pattern.format(*args)}?" + "&".join(map(_pair, query, map(str, query.values())))


@lru_cache(10_000)
def _pair(key: str, value: str) -> str:
    return urlencode({key: value})


@lru_cache(10_000)
def _pattern(route: str, *texts: str | None) -> str:
    """The address with `{0}` and so on where an id goes. `reverse` quotes any other brace."""
    url = reverse(route, args=[ANY_ID + at if text is None else text for at, text in enumerate(texts)])
    for at, text in enumerate(texts):
        if text is None:
            url = url.replace(str(ANY_ID + at), f"{{{at}}}", 1)
    return url
