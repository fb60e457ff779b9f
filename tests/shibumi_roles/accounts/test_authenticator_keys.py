import gzip
from io import StringIO
from unittest.mock import patch

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import call_command

from shibumi_roles.status import authenticators
from shibumi_roles.status.findings import Verdict
from tests.factories import person
from tests.identity import code_for, enrol
from tests.shibumi_roles.accounts.test_second_factor import ASK, VERA, gets_in_with, signed_in

FIRST, SECOND = "1" * 50, "2" * 50


@pytest.fixture(autouse=True)
def vera(db, settings):
    settings.SECRET_KEY, settings.ENCRYPTS_AUTHENTICATORS = FIRST, True
    return person("vera")


def enrolled():
    key, codes = enrol(signed_in())
    return key.replace(" ", ""), codes


def stored():
    return str(list(Authenticator.objects.order_by("pk").values_list("data")))


def warnings_of(*command):
    with patch("shibumi_roles.management.commands.serve.serve"):
        call_command(*command, stdout=StringIO(), stderr=(errors := StringIO()))
    return errors.getvalue()


def test_plain_keys_go_on_working_and_are_encrypted_when_the_server_starts(settings):
    settings.ENCRYPTS_AUTHENTICATORS = False
    key, codes = enrolled()
    seed = Authenticator.objects.get(type="recovery_codes").data["seed"]
    assert key in stored()
    assert "Set `SECRET_KEY`" in authenticators.keys().advice
    settings.ENCRYPTS_AUTHENTICATORS = True
    assert gets_in_with(codes[0])
    assert authenticators.keys().verdict is Verdict.NOTE

    assert warnings_of("serve") == ""
    assert [key in stored(), seed in stored()] == [False, False]
    assert authenticators.keys().verdict is Verdict.FINE
    assert [gets_in_with(code) for code in (code_for(key), codes[0], codes[1])] == [True, False, True]


def test_a_changed_secret_key_is_told_to_everyone_and_mended_with_the_old_one(settings):
    key, codes = enrolled()
    assert key not in (before := stored())
    settings.SECRET_KEY = SECOND
    assert "secret key has changed" in signed_in().post(ASK, {"code": code_for(key)}).text
    assert not gets_in_with(codes[0])
    assert authenticators.keys().is_trouble
    assert VERA in warnings_of("serve")
    assert stored() == before

    settings.OLD_SECRET_KEY = FIRST
    assert warnings_of("serve") == ""
    settings.OLD_SECRET_KEY = ""
    assert [gets_in_with(code_for(key)), gets_in_with(codes[0])] == [True, True]

    settings.SECRET_KEY = FIRST
    warnings_of("reset_mfa", VERA)
    assert authenticators.keys() is None


@pytest.mark.django_db(transaction=True)
def test_a_backup_needs_no_secret_key_or_says_that_it_does(settings, tmp_path):
    key, _ = enrolled()
    file = tmp_path / "backup.gz"
    assert warnings_of("backup", file) == ""
    text = gzip.decompress(file.read_bytes()).decode()
    assert [key in text, "encrypted:" in text] == [True, False]

    settings.SECRET_KEY = SECOND
    assert "stay encrypted" in warnings_of("backup", file)
    assert Authenticator.objects.get(type="totp").data["secret"].encode() in gzip.decompress(
        file.read_bytes()
    )
