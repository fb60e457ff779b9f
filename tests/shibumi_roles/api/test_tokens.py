import re
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from participants import standing
from participants.actors import operator
from shibumi_roles.api.models import Token
from tests.shibumi_roles.api.calling import URL, Caller, code_of, name_of, rename

ME = "{ me { name } }"


def test_a_token_is_shown_once_stored_hashed_and_revoked_only_by_its_owner(scene, client):
    client.force_login(scene.owner)
    made = client.post(reverse("tokens"), {"name": "Nightly sync", "days": "30"})
    olivia, token = Caller(secret=re.search(r"shr_\w+", made.text)[0]), Token.objects.get()

    assert "no-store" in made["Cache-Control"]
    assert olivia.secret[4:] not in str(Token.objects.values().get()) + client.get(reverse("tokens")).text
    assert "Not used yet" in made.text
    assert olivia.data(ME) == {"me": {"name": "Olivia Marsh"}}
    assert "Last used" in client.get(reverse("tokens")).text

    client.force_login(scene.root)
    assert "Nightly sync</b>" not in client.get(reverse("tokens")).text
    assert client.post(reverse("revoke_token", args=[token.pk])).status_code == 404
    assert olivia.code(ME) is None
    client.force_login(scene.owner)
    client.post(reverse("revoke_token", args=[token.pk]))
    assert olivia.code(ME) == "UNAUTHENTICATED"


def test_expired_unknown_and_deactivated_tokens_answer_alike(scene):
    callers = [Caller(scene.owner, days=1), Caller(scene.viewer)]
    assert [caller.code(ME) for caller in callers] == [None, None]

    expiry = Token.objects.get(user=scene.owner).expires_at
    assert timedelta(hours=23) < expiry - timezone.now() <= timedelta(days=1)
    Token.objects.filter(user=scene.owner).update(expires_at=timezone.now())
    standing.set_standing(scene.viewer.pk, is_active=False, actor=operator())

    replies = [caller.post(ME) for caller in (*callers, Caller(secret="shr_unknown"))]
    assert len({reply.text for reply in replies}) == 1
    assert {(one.status_code, code_of(one.json())) for one in replies} == {(401, "UNAUTHENTICATED")}


def test_the_command_prints_the_token_alone_and_a_read_only_one_cannot_write(scene, capsys):
    call_command("create_token", "Olivia@example.com", "--read-only")
    printed = capsys.readouterr().out
    reader = Caller(secret=printed.strip())

    assert re.fullmatch(r"shr_\w{48}\n", printed)
    assert reader.code(ME) is None
    assert reader.code(f"mutation {{ {rename(scene.project, 'New')} }}") == "FORBIDDEN"
    assert name_of(scene.project) == "Billing"
    with pytest.raises(CommandError, match="no user"):
        call_command("create_token", "nobody@example.com")
    with pytest.raises(CommandError, match="from 1 to"):
        call_command("create_token", "olivia@example.com", "--days", "0")


def test_a_signed_in_browser_needs_its_csrf_token(scene):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(scene.owner)
    proof = {"X-CSRFToken": re.search(r'data-csrf-token="(\w+)"', browser.get(URL).text)[1]}

    def status(headers):
        return browser.post(URL, {"query": ME}, "application/json", headers=headers).status_code

    assert status(proof) == 200
    assert status({}) == status(proof | {"Origin": "https://elsewhere.example.com"}) == 403
    assert status(proof | {"Authorization": "Bearer shr_unknown"}) == 401
