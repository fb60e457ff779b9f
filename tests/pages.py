"""Asking for pages as someone, without a browser."""

import html
import json
import re

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse


class Visitor:
    """Sends what HTMX would, unless told otherwise."""

    def __init__(self, user, htmx=True):
        self.client = Client(headers={"HX-Request": "true"} if htmx else {})
        if user:
            self.client.force_login(user)

    def get(self, route, *args, **query):
        return self.client.get(_url(route, args), query)

    def post(self, route, *args, **fields):
        return self.client.post(_url(route, args), fields)

    def reads(self, route, *args, **query):
        response = self.get(route, *args, **query)
        assert response.status_code == 200, response.text
        return text_of(response)

    def queries(self, route, *args, **query):
        """How many a page takes, once the app's configuration is cached."""
        self.reads(route, *args, **query)
        with CaptureQueriesContext(connection) as captured:
            self.get(route, *args, **query)
        return len(captured)


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def without_id_and_token(response):
    """The Not found page of an item, less the two things in which any two differ."""
    return re.sub(r'(?<=/items/)\d+|(?<=name="csrfmiddlewaretoken" value=")\w+', "", response.text)


def status_line(response):
    assert response.status_code == 204, text_of(response)
    return json.loads(response["HX-Trigger"])["done"]["message"]


def _url(route, args):
    return reverse(route, args=[getattr(arg, "pk", arg) for arg in args])
