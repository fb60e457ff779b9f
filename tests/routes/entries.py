"""How to enter a route in the walk.

Put `ROUTES = [Route(...), ...]` in a module named tests/routes/table_*.py. Every registered route needs at
least one entry, and may have several.

    Route("rename", "{item}", who=EDITORS, post=DONE, data={"name": "Platform"})
    Route("admin:index", who=APP_ADMINS | {"other_admin"})
    Route("export", "{item}", who=READERS, query={"format": "csv"}, shows="value people")

Each entry is asked by everyone in world.py, with GET and POST, as a page and as a fragment. Every request is
rolled back. Text in `args`, `path`, `query`, `data` and `headers` may name any of the world's keys in braces
(double a brace to keep it), and `{me}` is the asker's address. An entry that names `{item}` is asked about
the readable item, the hidden one, the trashed one and one that never existed; the last three must answer
alike. `{readable}` asks about the first alone, which is enough for a route's further entries.

Any value may instead be a function of `(world, keys)`. It runs inside the request's transaction, so it
can make an upload, a token or a row.

    name        The route's name with its namespace. For a route without one, its pattern; give `path` too.
    args        Its arguments, separated by spaces.
    who         The people who are let in: a set from world.py.
    get, post   Their status: a number, or a pair for page and fragment. 405 is expected of everyone.
    refused     Everyone else's. By default 403, or 404 for those who cannot read the entry's item.
    absent      The status for an item that is hidden, trashed or absent.
    signed_out  The status without a sign-in, unless `who` lets them in.
    but         {person: status}, or {(person, "POST"): status}, over all of the above.
    query       The query string. `data` is the body of the POST; with `as_json` it is sent as JSON.
    shows       Kinds of planted name that `root` must find in the reply to a GET.
    reveals     {kind of planted name: further people who may see it on this route}.
    read        Turns a response into the text to search, where that is not its body (a workbook, say).
"""

import pkgutil
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from importlib import import_module
from pathlib import Path

from django.urls import URLResolver, get_resolver

from tests.routes.world import READERS, SIGNED_OUT

Status = int | tuple[int, int]

DONE = (302, 204)
SIGN_IN = (302, 401)
ITEMS = ("readable", "child", "dashboard")


def body_of(response):
    return response.getvalue().decode(errors="replace")


@dataclass(frozen=True)
class Route:
    name: str
    args: str | Callable = ""
    _: KW_ONLY
    who: frozenset[str]
    get: Status = 200
    post: Status = 405
    refused: Status | None = None
    absent: Status = 404
    signed_out: Status = SIGN_IN
    but: dict = field(default_factory=dict)
    path: str | Callable = ""
    query: dict | Callable = field(default_factory=dict)
    data: dict | Callable = field(default_factory=dict)
    headers: dict | Callable = field(default_factory=dict)
    as_json: bool = False
    shows: str = ""
    reveals: dict = field(default_factory=dict)
    read: Callable = body_of

    @property
    def is_about_an_item(self):
        return "{item}" in repr([self.args, self.path, self.query, self.data])

    def status(self, person, method, is_fragment, target):
        status = self.but.get((person, method), self.but.get(person)) or self._usual(person, method, target)
        return status[is_fragment] if isinstance(status, tuple) else status

    def _usual(self, person, method, target):
        allowed = self.get if method == "GET" else self.post
        if person in SIGNED_OUT - self.who:
            return self.signed_out
        if allowed == 405:
            return 405
        if target != "readable":
            return self.absent
        if person in self.who:
            return allowed
        names_an_item = any(f"{{{key}}}" in repr([self.args, self.path]) for key in ITEMS)
        is_unseen = (names_an_item or self.is_about_an_item) and person not in READERS
        return self.refused or (404 if is_unseen else 403)


def entered():
    modules = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
    tables = (import_module(f"{__package__}.{name}") for name in modules if name.startswith("table_"))
    return [route for table in tables for route in table.ROUTES]


def registered(urlconf=None):
    return set(_names(get_resolver(urlconf), "", ""))


def name_of(match):
    """What `registered` calls the route that an address resolved to."""
    return match.view_name if match.url_name else match.route


def _names(resolver, namespace, prefix):
    for one in resolver.url_patterns:
        pattern = prefix + str(one.pattern).removeprefix("^" if prefix else "")
        if isinstance(one, URLResolver):
            yield from _names(one, f"{namespace}{one.namespace}:" if one.namespace else namespace, pattern)
        else:
            yield namespace + one.name if one.name else pattern
