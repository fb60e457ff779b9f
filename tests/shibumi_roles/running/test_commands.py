from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from participants.models import Message, User
from tests.factories import PASSWORD, make_app
from workitems.models import Ancestry


@pytest.fixture
def create_user(db, monkeypatch):
    def create_user(*arguments, password=PASSWORD):
        monkeypatch.setattr("sys.stdin", StringIO(f"{password}\n"))
        call_command("create_user", *arguments)

    return create_user


def test_create_user_makes_someone_who_can_sign_in_and_sends_nothing(create_user, client):
    app = make_app()
    create_user("Ada@Example.com", "--name=Ada King", "--password-stdin", "--app-admin=portfolio__app")
    user = User.objects.get(email="ada@example.com")
    assert (user.name, user.is_superuser) == ("Ada King", False)
    assert user.has_perm("workitems.configure_app", app)
    assert client.login(email="ada@example.com", password=PASSWORD)
    assert not Message.objects.exists()


def test_with_no_terminal_and_no_pipe_asked_for_there_is_no_password(create_user):
    create_user("ada@example.com", "--superuser")
    user = User.objects.get()
    assert user.is_superuser
    assert not user.has_usable_password()


@pytest.mark.parametrize(
    ("options", "password", "cause"),
    [
        ([], "", "too short"),
        ([], "password123", "too common"),
        ([], "ada@example.com", "too similar"),
        ([], "not text \udcff at all", "could not be read"),
        (["--app-admin=Payroll"], PASSWORD, "Use one of: Portfolio__app"),
        (["--guest", "--app-admin=Portfolio"], PASSWORD, "cannot be an app admin"),
        (["--guest", "--superuser"], PASSWORD, "cannot be an enterprise admin"),
    ],
)
def test_a_refused_user_is_not_created(create_user, options, password, cause):
    make_app()
    with pytest.raises(CommandError, match=cause):
        create_user("ada@example.com", "--password-stdin", *options, password=password)
    assert not User.objects.exists()


def test_an_existing_account_keeps_its_password(create_user):
    create_user("ada@example.com", "--password-stdin")
    with pytest.raises(CommandError, match="has an account already"):
        create_user("ada@example.com", "--password-stdin", password="another long phrase")
    assert User.objects.get().check_password(PASSWORD)


def test_check_access_fails_on_a_difference_until_it_is_repaired(scene, capsys):
    Ancestry.objects.filter(ancestor=scene.program, descendant=scene.milestone).delete()
    with pytest.raises(CommandError, match=r"in the ancestry.*--repair"):
        call_command("check_access")
    assert not scene.owner.has_perm("workitems.view_workitem", scene.milestone)
    with pytest.raises(CommandError, match="repaired now"):
        call_command("check_access", "--repair")
    call_command("check_access")
    assert "agrees" in capsys.readouterr().out
