import re
from datetime import timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from participants.actors import operator
from shibumi_roles.scim import activity, tokens
from shibumi_roles.scim.models import ScimToken
from shibumi_roles.status import report
from shibumi_roles.status.findings import Verdict
from tests.factories import by
from tests.pages import Visitor
from tests.scim import Directory
from tests.shibumi_roles.api.calling import Caller
from workitems.errors import Forbidden


def finding():
    return report.findings().get("Directory")


def days_later(days):
    return time_machine.travel(timezone.now() + timedelta(days=days))


def test_an_enterprise_admin_makes_and_revokes_a_token_that_opens_scim_alone(scene):
    root = Visitor(scene.root, htmx=False)
    [secret] = re.findall(r"shd_\w+", root.post("directory", name="Entra", days="").text)
    token = ScimToken.objects.get()
    assert secret not in root.get("directory").text + repr(ScimToken.objects.values())
    assert Directory(secret).get("Users").status_code == 200
    assert "Last used" in root.reads("directory")
    assert Caller(secret=secret).post("{ __typename }").status_code == 401
    assert Client(headers={"Authorization": f"Bearer {secret}"}).get("/admin/directory/").status_code == 302

    with pytest.raises(Forbidden):
        tokens.create("Mine", actor=by(scene.owner))
    with pytest.raises(Forbidden):
        tokens.revoke(token.pk, actor=by(scene.owner))
    refused = root.post("directory", name="Okta", days="soon")
    assert (refused.status_code, 'value="Okta"' in refused.text, ScimToken.objects.count()) == (422, True, 1)
    reloaded = root.post("directory", name="Entra", days="")
    assert (reloaded.status_code, ScimToken.objects.count()) == (409, 1)

    for _ in range(2):
        assert root.post("revoke_scim_token", token).status_code == 302
    assert "may have been revoked already" in root.reads("directory")
    assert Directory(secret).get("Users").status_code == 401
    history = root.reads("all_history")
    assert "Ruth Adler made the directory token “Entra”" in history
    assert "Ruth Adler revoked the directory token “Entra”" in history


def test_the_command_prints_a_token_alone_and_status_warns_before_it_expires(db, capsys):
    call_command("create_scim_token", "--days", "30")
    [secret] = capsys.readouterr().out.splitlines()
    with pytest.raises(CommandError, match="from 1 to 3,650 days"):
        call_command("create_scim_token", "--days", "0")
    with days_later(20):
        assert Directory(secret).get("Users").status_code == 200
        assert "expires within 14 days" in finding().text
    with days_later(31):
        assert Directory(secret).get("Users").status_code == 401
        assert finding().is_trouble


def test_status_shows_the_last_request_and_the_last_error(db, monkeypatch):
    monkeypatch.setattr(activity, "SECONDS_BETWEEN_NOTES", 0)
    assert finding() is None
    entra = Directory()
    assert finding().text == "No request has come."
    entra.add_user("ann@example.com")
    assert finding().verdict is Verdict.FINE
    assert "The last request was" in finding().text

    Directory("made-up").get("Users")
    assert "revoked token was refused" in finding().text
    entra.post("Users", {"userName": "ann@example.com"})
    Directory("made-up").get("Users")
    assert finding().verdict is Verdict.NOTE
    assert "POST /Users was answered 409." in finding().text

    activity.note_error("GET /Users", 500, "Something went wrong.")
    assert finding().is_trouble
    with days_later(2):
        assert (finding().verdict, "answered 500" in finding().text) == (Verdict.FINE, True)
    tokens.revoke(ScimToken.objects.get().pk, actor=operator())
    assert "There is no token" in finding().text
