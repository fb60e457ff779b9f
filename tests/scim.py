"""A directory that talks to /scim/v2/ through all the middleware."""

import json

from django.test import Client

from participants.actors import operator
from shibumi_roles.scim import tokens

USER = "urn:ietf:params:scim:schemas:core:2.0:User"
GROUP = "urn:ietf:params:scim:schemas:core:2.0:Group"
PATCH = "urn:ietf:params:scim:api:messages:2.0:PatchOp"


def listing(*ids):
    return [{"value": one} for one in ids]


class Directory:
    def __init__(self, token=None):
        self.token = token or tokens.create("Entra", actor=operator())
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.token}"})

    def send(self, method, path, body=None, content_type="application/scim+json", **query):
        data = body if isinstance(body, bytes) else b"" if body is None else json.dumps(body)
        return self.client.generic(method, f"/scim/v2/{path}", data, content_type, query_params=query)

    def get(self, path, **query):
        return self.send("GET", path, **query)

    def post(self, path, body):
        return self.send("POST", path, body)

    def put(self, path, body):
        return self.send("PUT", path, body)

    def patch(self, path, *operations):
        return self.send("PATCH", path, {"schemas": [PATCH], "Operations": operations})

    def delete(self, path):
        return self.send("DELETE", path)

    def add_user(self, user_name, **attributes):
        return self._add("Users", {"schemas": [USER], "userName": user_name, "active": True, **attributes})

    def add_group(self, name, *member_ids):
        return self._add("Groups", {"schemas": [GROUP], "displayName": name, "members": listing(*member_ids)})

    def _add(self, path, body):
        response = self.post(path, body)
        assert response.status_code == 201, response.text
        return response.json()["id"]
