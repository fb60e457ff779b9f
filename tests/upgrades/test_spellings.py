"""Addresses and names as an earlier release stored them."""

from importlib import import_module
from pkgutil import iter_modules

import pytest
from allauth.account.models import EmailAddress
from django.apps import apps
from django.contrib.auth import get_user
from django.db import connection
from django.test import Client

from participants import duplicates, handover, migrations, standing, suggestions
from participants.actors import operator
from participants.consistency import check_access
from participants.models import SearchWord, User
from tests.factories import PASSWORD, by, give, mention, person, roles_on
from tests.pages import text_of
from tests.shibumi_roles.accounts.test_sign_in import ask_for_reset, sign_in

IDA = "ida@müller.example"
OTHER_PASSWORD = "a second long phrase"


def stored_as(user, email):
    User.objects.filter(pk=user.pk).update(email=email)
    EmailAddress.objects.filter(user=user).update(email=email)


def upgrade():
    [name] = [one.name for one in iter_modules(migrations.__path__) if one.name.endswith("_respell")]
    for step in import_module(f"participants.migrations.{name}").Migration.operations:
        step.code(apps, connection.schema_editor())


def signed_in(address, password):
    sign_in(client := Client(), address, password)
    return get_user(client).pk


@pytest.fixture
def twins(scene):
    """The second could never sign in, so an admin made the first."""
    second = standing.create_user("old@example.com", name="Ida M", password=OTHER_PASSWORD, actor=operator())
    first = person("ida", "Ida Müller")
    give(first, "viewer", scene.project)
    give(second, "collaborator", scene.project)
    stored_as(first, "ida@xn--mller-kva.example")
    stored_as(second, IDA)
    upgrade()
    return User.objects.get(pk=first.pk), User.objects.get(pk=second.pk)


def test_two_accounts_at_one_address_keep_their_roles_passwords_and_mail(scene, twins, smtp):
    first, second = twins
    assert roles_on(scene.project) == {
        (IDA, "Viewer"),
        (f"ida@duplicate-{second.pk}.invalid", "Collaborator"),
    }
    assert not check_access(repair=False)
    assert [signed_in(IDA, one) for one in (PASSWORD, OTHER_PASSWORD, "wrong")] == [first.pk, second.pk, None]
    ask_for_reset(second.email)
    assert [mail["To"] for mail in smtp.deliver()] == ["ida@xn--mller-kva.example"]
    standing.set_standing(first.pk, is_active=False, actor=operator())
    assert signed_in(IDA, OTHER_PASSWORD) is None


def test_only_enterprise_admins_are_shown_them_until_one_is_handed_over(scene, twins, client):
    first, second = twins
    standing.set_app_admin(scene.app, scene.owner, actor=operator())
    client.force_login(scene.owner)
    assert IDA not in text_of(client.get("/admin/"))
    client.force_login(scene.root)
    assert f"{IDA} has a second account" in text_of(client.get("/admin/"))
    assert set(client.get("/admin/participants/user/?standing=duplicate").context["cl"].result_list) == {
        *twins
    }
    handover.hand_over(second.email, mention(first), actor=by(scene.root))
    assert roles_on(scene.project) == {(IDA, "Viewer"), (IDA, "Collaborator")}
    assert IDA not in text_of(client.get("/admin/"))


@pytest.mark.parametrize(
    ("old", "new"), [("ida@example.com\u2060", "ida@example.com"), ("ida@☃.example", "ida@xn--n3h.example")]
)
def test_a_single_account_is_respelled_and_signs_in(db, old, new):
    stored_as(ida := person("ida"), old)
    upgrade()
    assert User.objects.get().email == EmailAddress.objects.get().email == new
    assert signed_in(old, PASSWORD) == ida.pk
    assert not duplicates.unsettled()


def test_stored_names_are_found_and_sorted_afresh(db):
    for at, name in enumerate(["Team 10", "Team 9", "山田太郎"]):
        person(f"u{at}", name)
    User.objects.update(sort_name="")
    SearchWord.objects.all().delete()
    upgrade()
    assert [who.name for who in suggestions.users_matching("team")] == ["Team 9", "Team 10"]
    assert [who.name for who in suggestions.users_matching("太郎")] == ["山田太郎"]


def test_someone_deactivated_before_the_upgrade_gets_no_session_back(db, client):
    client.force_login(vera := person("vera"))
    User.objects.update(is_active=False)
    upgrade()
    standing.set_standing(vera.pk, is_active=True, actor=operator())
    assert client.get("/").status_code == 302
