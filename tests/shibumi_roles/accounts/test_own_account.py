from datetime import UTC, datetime

from django.contrib.auth import get_user
from django.test import Client

from participants import actions
from tests.factories import PASSWORD, by, mention, person
from tests.pages import Visitor
from tests.shibumi_roles.accounts.test_sign_in import NEW_PASSWORD


def test_a_user_changes_their_name_and_zone_but_not_their_address(db):
    page = Visitor(vera := person("vera"), htmx=False)
    for wrong in ({"name": "\a", "time_zone": "UTC"}, {"name": "Vera L", "time_zone": "../etc"}):
        assert page.post("account", **wrong).status_code == 422
    assert page.post("account", name=" Vera  Berg ", time_zone="Asia/Tokyo", email="x@example.com").url
    vera.refresh_from_db()
    assert (vera.name, vera.time_zone, vera.email) == ("Vera Berg", "Asia/Tokyo", "vera@example.com")


def test_history_and_as_of_keep_each_readers_time(scene, time_machine):
    time_machine.move_to(datetime(2100, 1, 4, 20, 30, tzinfo=UTC))
    actions.add(scene.project.pk, [mention(scene.outsider)], ["viewer"], actor=by(scene.owner))
    tokyo, london = Visitor(scene.owner, htmx=False), Visitor(scene.root, htmx=False)
    tokyo.post("account", name="Olivia", time_zone="Asia/Tokyo")
    assert "05:30" in tokyo.reads("history", scene.project)
    assert "20:30" in london.reads("history", scene.project)
    assert "Otto Berg" not in tokyo.reads("as_of", scene.project, at="2100-01-05T05:29")
    assert "Otto Berg" in tokyo.reads("as_of", scene.project, at="2100-01-05T05:30")


def test_changing_the_password_takes_the_present_one_and_signs_other_browsers_out(db, client):
    client.force_login(vera := person("vera"))
    (elsewhere := Client()).force_login(vera)
    path = "/accounts/password/change/"
    assert "not your present password" in client.post(path, {"oldpassword": "no", **NEW_PASSWORD}).text
    assert client.post(path, {"oldpassword": PASSWORD, **NEW_PASSWORD}).url == "/accounts/"
    assert get_user(client).check_password(NEW_PASSWORD["password1"])
    assert not get_user(elsewhere).is_authenticated
