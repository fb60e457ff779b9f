"""A program that calls the API with a token."""

import json

from django.test import Client

from shibumi_roles.api import tokens

URL = "/api/graphql"
APP = 'app: "Portfolio__app"'


class Caller:
    def __init__(self, user=None, *, secret=None, **options):
        self.secret = secret or tokens.create(user, "Test", **options)
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})

    def post(self, query, **variables):
        return self.client.post(URL, json.dumps({"query": query, "variables": variables}), "application/json")

    def ask(self, query, **variables):
        return self.post(query, **variables).json()

    def data(self, query, **variables):
        reply = self.ask(query, **variables)
        assert "errors" not in reply, reply["errors"]
        return reply["data"]

    def code(self, query, **variables):
        return code_of(self.ask(query, **variables))

    def app(self, fields):
        return self.data(in_app(fields))["app"]

    def read(self, item, fields):
        return self.app(f"workItem({at(item)}) {{ {fields} }}")["workItem"]


def code_of(reply):
    return reply["errors"][0]["extensions"]["code"] if "errors" in reply else None


def in_app(fields):
    return f'{{ app(apiName: "Portfolio__app") {{ {fields} }} }}'


def at(item, pk=None):
    return f'type: "{item.template.api_name}", id: "{pk or item.pk}"'


def rename(item, name, fields="id"):
    attributes = f'[{{attribute: "name", value: "{name}"}}]'
    return f"updateWorkItem({APP}, {at(item)}, attributes: {attributes}) {{ {fields} }}"


def name_of(item):
    item.refresh_from_db()
    return item.name
