from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from django.db import connections

from participants.models import Membership, User
from shibumi_roles import rate_limit
from shibumi_roles.api import tokens as personal_tokens
from shibumi_roles.scim import endpoint, users
from tests.factories import person
from tests.scim import Directory, listing
from workitems.errors import Busy


def error(response):
    body = response.json()
    assert response["Content-Type"] == "application/scim+json"
    assert body["schemas"] == ["urn:ietf:params:scim:api:messages:2.0:Error"]
    assert body["status"] == str(response.status_code)
    assert body["detail"]
    return response.status_code


def test_only_a_directory_token_opens_it(directory, client):
    root = person("root", is_superuser=True)
    client.force_login(root)
    assert directory.get("Users").status_code == 200
    for response in (
        client.get("/scim/v2/Users"),
        Directory("made-up").get("Users"),
        Directory(personal_tokens.create(root, "Mine")).get("ServiceProviderConfig"),
    ):
        assert error(response) == 401
        assert response["WWW-Authenticate"].startswith("Bearer")


def test_bad_input_gets_a_scim_error_and_changes_nothing(directory):
    user = f"Users/{directory.add_user('ann@example.com')}"
    new = {"userName": "bob@example.com"}
    rename = {"op": "replace", "path": "displayName", "value": "Ann"}
    for status, method, path, body in [
        (400, "POST", "Users", b"{"),
        (400, "POST", "Users", b"\xff"),
        (400, "POST", "Users", b"[" * 100_000),
        (400, "POST", "Users", []),
        (400, "POST", "Users", {"userName": " "}),
        (400, "POST", "Users", {"userName": "x" * 256}),
        (400, "POST", "Users", {"userName": "a\0b"}),
        (400, "POST", "Users", {"userName": "a\ud800"}),
        (400, "POST", "Users", new | {"externalId": "x" * 256}),
        (400, "POST", "Users", new | {"active": "perhaps"}),
        (400, "POST", "Users", new | {"emails": [{"value": "no address"}]}),
        (400, "POST", "Groups", {"displayName": "x" * 151}),
        (400, "POST", "Groups", {"displayName": "Nested", "members": listing("7")}),
        (400, "POST", "Users/.search", {"filter": 'userName eq "\\u0000"'}),
        (400, "POST", "Users/.search", {"filter": "userName eq"}),
        (400, "PATCH", user, {"Operations": []}),
        (400, "PATCH", user, {"Operations": [7]}),
        (400, "PATCH", user, {"Operations": [rename, {"op": "move"}]}),
        (400, "PATCH", user, {"Operations": [rename | {"path": "emails[type"}]}),
        (400, "PATCH", user, {"Operations": [rename] * 201}),
        (404, "PUT", "Users/7%00", new),
        (404, "GET", "Roles", None),
        (405, "DELETE", "Users", None),
        (501, "POST", "Bulk", {}),
    ]:
        assert error(directory.send(method, path, body)) == status, (path, body)
    assert error(directory.send("POST", "Users", new, "text/xml")) == 415
    assert list(User.objects.values_list("email", "name")) == [("ann@example.com", "")]


def test_a_request_has_a_largest_size(directory):
    body = b'{"userName": "ann@example.com"}'.ljust(endpoint.MOST_MEGABYTES * 2**20)
    assert error(directory.post("Users", body + b" ")) == 413
    assert directory.post("Users", body).status_code == 201


def test_each_token_has_a_rate_above_entras_25_a_second(directory, settings, monkeypatch):
    assert settings.SCIM_REQUESTS_PER_MINUTE > 25 * 60
    settings.SCIM_REQUESTS_PER_MINUTE = 1
    monkeypatch.setattr(rate_limit, "time", SimpleNamespace(time=lambda: 6020))
    assert directory.get("Users").status_code == 200
    refused = directory.get("Users")
    assert (error(refused), refused["Retry-After"]) == (429, "40")
    assert Directory().get("Users").status_code == 200


@pytest.mark.parametrize(("failure", "status"), [(Busy(), 429), (RuntimeError("secret"), 500)])
def test_a_failure_half_way_saves_nothing(directory, monkeypatch, failure, status):
    def fail(*_):
        raise failure

    monkeypatch.setattr(users, "_store", fail)
    response = directory.post("Users", {"userName": "ann@example.com"})
    assert error(response) == status
    assert "secret" not in response.text
    assert not User.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_requests_at_the_same_moment_lose_nothing_and_double_nobody():
    directory = Directory()
    group = f"Groups/{directory.add_group('Finance')}"

    def provision(name):
        own = Directory(directory.token)
        try:
            if (made := own.post("Users", {"userName": f"{name}@example.com"})).status_code != 201:
                return made.status_code
            joining = {"op": "add", "path": "members", "value": listing(made.json()["id"])}
            return own.patch(group, joining).status_code
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(provision, "aabc")) == [204, 204, 204, 409]
    assert Membership.objects.count() == User.objects.count() == 3
