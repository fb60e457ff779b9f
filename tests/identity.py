"""A small OpenID Connect provider on loopback, and an authenticator app."""

import base64
import hashlib
import hmac
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

import jwt
import pytest
import requests
from django.contrib.auth import get_user
from django.test import Client

from shibumi_roles.accounts.provider import button, from_environment
from tests.pages import text_of

CLIENT_ID, SECRET = "roles", "a secret that the two of them share"


class Provider(ThreadingHTTPServer):
    """Signs in whoever `claims` describes. `id_token` changes that token's claims; None leaves it out."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Endpoints)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.claims, self.id_token, self.requests = {}, {}, {}
        self.is_down = False
        self.takes = {"post"}  # The ways in which the client may send its secret.

    def knows(self, email, **claims):
        self.claims = {
            "sub": f"first seen as {email.lower()}",
            "email": email,
            "email_verified": True,
            **claims,
        }


class Endpoints(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if provider.is_down:
            self.send_error(503)
        elif url.path == "/.well-known/openid-configuration":
            names = ["authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri"]
            self.answer({"issuer": provider.issuer} | {name: f"{provider.issuer}/{name}" for name in names})
        elif url.path == "/authorization_endpoint":
            asked = provider.requests[code := secrets.token_hex()] = dict(parse_qsl(url.query))
            back = urlencode({"code": code, "state": asked["state"]})
            self.send_response(302)
            self.send_header("Location", f"{asked['redirect_uri']}?{back}")
            self.end_headers()
        else:
            self.answer(provider.claims)

    def do_POST(self):
        provider = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        basic = base64.b64decode(self.headers.get("Authorization", "").removeprefix("Basic ")).decode()
        shown = {
            "post": f"{sent.get('client_id')}:{sent.get('client_secret')}",
            "basic": unquote_plus(basic) if " " not in basic else "",
            "basic, not decoded": basic,
        }
        if not any(shown[way] == f"{CLIENT_ID}:{SECRET}" for way in provider.takes):
            self.answer({"error": "invalid_client", "error_description": "The secret is wrong"}, 401)
            return
        asked = provider.requests.pop(sent["code"], {})
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest())
        if (
            asked.get("code_challenge") != proof.decode().rstrip("=")
            or asked["redirect_uri"] != sent["redirect_uri"]
        ):
            self.answer({"error": "invalid_grant"}, 400)
            return
        tokens = {"access_token": secrets.token_hex(), "token_type": "Bearer"}
        if provider.id_token is not None:
            usual = {"iss": provider.issuer, "aud": CLIENT_ID, "exp": int(time.time()) + 60}
            tokens["id_token"] = jwt.encode(provider.claims | usual | provider.id_token, SECRET)
        self.answer(tokens)

    def answer(self, document, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *line):
        pass


@pytest.fixture
def provider(settings, monkeypatch):
    with Provider() as provider:
        threading.Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        named = {"ISSUER": provider.issuer, "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": SECRET, "LABEL": "Acme"}
        for name, value in named.items():
            monkeypatch.setenv(f"SHIBUMI_OIDC_{name}", value)
        settings.SOCIALACCOUNT_PROVIDERS = from_environment()
        settings.SSO_BUTTONS = {**settings.SSO_BUTTONS, **button(settings.SOCIALACCOUNT_PROVIDERS)}
        yield provider
        provider.shutdown()


def way_back(client, **fields):
    """Begin a sign-in. Returns the address that the provider sends the browser back to."""
    there = client.post("/accounts/sso/", fields)["Refresh"].removeprefix("0; url=")
    return requests.get(there, allow_redirects=False, timeout=10).headers["Location"]


def arrive(client, **fields):
    return client.get(way_back(client, **fields))


def signed_in():
    """The user whom the provider signs in to a new browser."""
    arrive(client := Client())
    return get_user(client)


def refusal(status=403):
    page = arrive(client := Client())
    assert (page.status_code, get_user(client).is_authenticated) == (status, False)
    return text_of(page)


def code_for(key):
    """What an authenticator app shows now for a key, by RFC 6238."""
    step = (int(time.time()) // 30).to_bytes(8)
    digest = hmac.digest(base64.b32decode(key.replace(" ", "")), step, "sha1")
    number = int.from_bytes(digest[digest[-1] % 16 :][:4]) % 2**31
    return f"{number % 10**6:06}"


def enrol(client):
    """Turn two-step sign-in on through the pages. Returns the key and the recovery codes."""
    key = client.get("/accounts/two-step/on/").context["key"]
    page = client.post("/accounts/two-step/on/", {"code": code_for(key)}, follow=True)
    return key, page.context["unused_codes"]
