"""Asks one entry's route in every way, and lists what is wrong with the replies."""

import html
import re
from dataclasses import dataclass
from http.cookies import SimpleCookie
from itertools import product
from urllib.parse import quote, unquote, urlencode, urlsplit

from django.conf import settings
from django.contrib.messages.storage.cookie import CookieStorage
from django.core.cache import cache
from django.db import transaction
from django.test import Client
from django.urls import resolve, reverse

from tests.routes.entries import DONE, name_of
from tests.routes.world import EVERYONE, IDS, PLANTED, READERS, words_for

# What differs between any two replies: tokens, the keys of forms, and times.
FRESH = re.compile(
    r"\b[A-Za-z0-9]{64}\b|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\w+, \d\d \w+ \d{4} \S+ GMT"
)


@dataclass(frozen=True)
class Reply:
    """`text` has the headers, cookies and body. `afterwards` is the page that a saved form leads to."""

    status: int
    text: str
    afterwards: str


class Walk:
    def __init__(self, world):
        self.world, self.client = world, Client()

    def faults(self, route, people=EVERYONE):
        found = []
        for person, method, is_fragment in product(sorted(people), ("GET", "POST"), (False, True)):
            way = f"{person}, {method} as {'fragment' if is_fragment else 'page'}"
            unseen = {}
            for target in _targets(route, person, method):
                reply = self.ask(route, person, method, is_fragment, target)
                wrong = _wrong_with(reply, route, person, method, is_fragment, target)
                found += [f"{way}, {target}: {fault}" for fault in wrong]
                if target != "readable" or person not in READERS:
                    unseen[target] = FRESH.sub("", reply.text)
            for target, text in unseen.items():
                if text != unseen.get("absent", text):
                    lines = set(text.splitlines()) ^ set(unseen["absent"].splitlines())
                    found.append(f"{way}, {target}: answers unlike an absent item: {sorted(lines)[:4]}")
        return found

    def ask(self, route, person, method, is_fragment, target):
        cache.clear()  # Rate limits count there.
        self.client.cookies = SimpleCookie({settings.CSRF_COOKIE_NAME: "x" * 32})
        if session := self.world.sessions.get(person):
            self.client.cookies[settings.SESSION_COOKIE_NAME] = session
        keys = self.world.keys | {"item": self.world.keys[target], "me": self.world.keys.get(person, "")}
        with transaction.atomic():
            response = self._send(route, method, is_fragment, keys)
            text, afterwards = _all_of(response, route.read(response)), ""
            if (route.post, method, response.status_code) == (DONE, "POST", 302) and person in route.who:
                afterwards = self.client.get(response["Location"]).text
            transaction.set_rollback(True)
        # What the asker supplied tells them nothing: the address to come back to, or an id.
        text = text.replace("next=" + quote(response.wsgi_request.get_full_path()), "next=")
        for key in (target, *(key for key in IDS if f"{{{key}}}" in repr(route))):
            text = text.replace(str(keys[key]), "ID")
        return Reply(response.status_code, text, afterwards.replace(f"/items/{keys[target]}/", "/items/ID/"))

    def _send(self, route, method, is_fragment, keys):
        def filled(value):
            if callable(value):
                return value(self.world, keys)
            if isinstance(value, dict):
                return {filled(key): filled(one) for key, one in value.items()}
            if isinstance(value, list):
                return [filled(one) for one in value]
            return value.format_map(keys) if isinstance(value, str) else value

        url = filled(route.path) or reverse(route.name, args=filled(route.args).split())
        assert name_of(resolve(urlsplit(url).path)) == route.name, f"{url} belongs to another route"
        if route.query:
            url += "?" + urlencode(filled(route.query), doseq=True)
        headers = filled(route.headers) | ({"HX-Request": "true"} if is_fragment else {})
        if method == "GET":
            return self.client.get(url, headers=headers)
        encoding = {"content_type": "application/json"} if route.as_json else {}
        return self.client.post(url, filled(route.data), headers=headers, **encoding)


def _targets(route, person, method):
    # A method that the route does not take is turned away before any item is looked up.
    if not route.is_about_an_item or (route.get if method == "GET" else route.post) == 405:
        return ["readable"]
    return ["readable", "absent", "trashed", *([] if person == "root" else ["hidden"])]


def _all_of(response, body):
    lines = [f"{name}: {value}" for name, value in response.items() if name != "Content-Length"]
    for name, cookie in response.cookies.items():
        if name == CookieStorage.cookie_name:
            # Compressed and signed, but its holder can read it.
            lines += map(str, CookieStorage(response.wsgi_request)._decode(cookie.value) or ())
        else:
            lines.append(cookie.OutputString())
    return "\n".join([*lines, body])


def _wrong_with(reply, route, person, method, is_fragment, target):
    if reply.status != (expected := route.status(person, method, is_fragment, target)):
        yield f"status {reply.status}, not {expected}"
    text = unquote(html.unescape(reply.text + reply.afterwards)).lower()
    sees_all = (person, method, target, reply.status) == ("root", "GET", "readable", 200)
    for kind, planted in PLANTED.items():
        found = [word for word in planted.words if word.lower() in text and word not in words_for(person)]
        if found and person not in planted.known_to | set(route.reveals.get(kind, ())):
            yield f"gives away {', '.join(found)}"
        if not found and sees_all and kind in route.shows.split():
            yield f"does not show the planted {kind}"
    if reply.status in DONE and "nothing changed" in text:
        yield "the entry's data changes nothing"
