from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from participants import actions, standing
from participants.actors import operator
from participants.models import Change, Message, User, Via
from shibumi_roles.configuration.admin import people
from tests.factories import UserFactory, by, give, make_app, mention
from tests.pages import Visitor, text_of

USERS = "admin:participants_user_changelist"
ADD = "admin:participants_user_add"
USER = "admin:participants_user_change"


@pytest.fixture
def root(scene):
    return Visitor(scene.root, htmx=False)


def opened(visitor, user):
    """What a browser would send for the user's form as it stands."""
    initial = visitor.get(USER, user).context["adminform"].form.initial
    fields = initial | {"apps": [app.pk for app in initial["apps"]]}
    return fields | {f"initial-{name}": value for name, value in fields.items()}


def save(visitor, user, **changes):
    return visitor.post(USER, user, **opened(visitor, user) | changes)


def act(visitor, action, *users):
    chosen = {"action": action, "_selected_action": [user.pk for user in users]}
    return text_of(visitor.client.post(reverse(USERS), chosen, follow=True))


def listed(visitor, **query):
    return {user.email.partition("@")[0] for user in visitor.get(USERS, **query).context["cl"].result_list}


def now(user):
    return User.objects.get(pk=user.pk)


def test_the_admin_has_no_sign_in_or_password_page_of_its_own(scene, root, client):
    assert client.get("/admin/")["Location"] == "/accounts/login/?next=/admin/"
    for page in ("login/", "password_change/", "auth/group/", f"participants/user/{scene.owner.pk}/delete/"):
        assert root.client.get(f"/admin/{page}").status_code == 404
    assert scene.owner.password not in root.get(USER, scene.owner).text
    assert root.get(USERS, password__startswith="md5").status_code == 400
    assert root.get(USERS, q="a\0b").status_code == 422


def test_only_admins_get_the_link_and_only_enterprise_admins_the_people(scene, root):
    otto = Visitor(scene.outsider, htmx=False)
    assert "Configuration" not in otto.reads("home")
    assert "Only app admins and enterprise admins" in text_of(otto.get("admin:index"))
    save(root, scene.outsider, apps=[scene.app.pk])
    assert "Configuration" in otto.reads("home")
    assert "Invitations" in root.reads("admin:index")
    assert "Invitations" not in otto.reads("admin:index")
    assert otto.post(USER, scene.outsider, email=scene.outsider.email, is_superuser="on").status_code == 403
    assert not now(scene.outsider).is_superuser


def test_the_index_leaves_out_an_app_that_is_no_longer_theirs(scene):
    merger = make_app("Merger")
    for app in (scene.app, merger):
        standing.set_app_admin(app, scene.outsider, actor=operator())
    otto = Visitor(scene.outsider, htmx=False)
    assert "Merger" in otto.reads("admin:index")
    standing.set_app_admin(merger, scene.outsider, False, actor=operator())
    assert "Merger" not in otto.reads("admin:index")


def test_a_form_is_saved_whole_through_the_admin_or_not_at_all(scene, root):
    edits = {"name": "Gus Tan", "email": "Tan@example.com", "apps": [scene.app.pk]}
    before = Change.objects.latest("pk").pk
    assert "cannot be an app admin" in text_of(save(root, scene.guest, **edits))
    assert "belongs to another user" in text_of(save(root, scene.guest, email=scene.owner.email))
    assert (now(scene.guest).email, Change.objects.latest("pk").pk) == ("gus@example.com", before)

    assert save(root, scene.guest, **edits, is_guest=False).status_code == 302
    gus = now(scene.guest)
    assert (gus.name, gus.email, gus.is_guest, gus.is_staff) == ("Gus Tan", "tan@example.com", False, True)
    made = Change.objects.filter(pk__gt=before)
    assert set(made.values_list("actor", "via")) == {(scene.root.pk, Via.ADMIN)}
    assert listed(root, administers=scene.app.pk) == listed(root, administers="any") == {"tan"}
    save(root, gus, apps=[], is_guest=True)
    assert now(gus).is_guest
    assert not listed(root, administers="any")


def test_a_form_left_open_does_not_undo_a_deactivation(scene, root):
    stale = opened(root, scene.viewer)
    act(root, "deactivate", scene.viewer)
    root.post(USER, scene.viewer, **stale | {"name": "Vera Holm"})
    assert (now(scene.viewer).name, now(scene.viewer).is_active) == ("Vera Holm", False)


def test_deactivating_or_making_a_guest_lists_the_items_left_without_an_admin(scene, root):
    assert "Apollo" not in act(root, "deactivate", scene.viewer)
    assert "Apollo" in act(root, "deactivate", scene.owner)
    assert listed(root, standing="deactivated") == {"olivia", "vera"}
    act(root, "reactivate", scene.owner)
    assert "Apollo" in text_of(save(root, scene.owner, is_guest=True))
    act(root, "make_members", scene.owner)
    assert listed(root, standing="guest") == {"gus"}


def test_a_bulk_action_changes_everyone_or_nobody(scene, root, monkeypatch):
    assert "Nothing was changed. A guest" in act(root, "make_guests", scene.viewer, scene.root)
    monkeypatch.setattr(people, "MOST_AT_ONCE", 1)
    assert "at most 1" in act(root, "make_guests", scene.viewer, scene.owner)
    assert listed(root, standing="guest") == {"gus"}


@pytest.mark.parametrize("flag", ["is_active", "is_superuser"])
def test_the_last_enterprise_admin_steps_down_only_knowingly(scene, root, flag):
    root.post(ADD, email="heir@example.com", is_superuser="on")
    assert "last enterprise admin" in act(root, "deactivate", scene.root, scene.viewer)
    assert "Leave this installation without" in text_of(save(root, scene.root, **{flag: False}))
    assert getattr(now(scene.root), flag)
    assert now(scene.viewer).is_active
    assert save(root, scene.root, lock_out="on", **{flag: False})["Location"] == "/"
    assert not getattr(now(scene.root), flag)


def test_an_enterprise_admin_with_a_successor_steps_down_unasked(scene, root):
    save(root, scene.viewer, is_superuser=True)
    assert save(root, scene.root, is_superuser=False)["Location"] == "/"


def test_a_new_admin_is_invited_at_once_and_anyone_else_with_their_first_role(scene, root, settings):
    root.post(ADD, email="Ada@example.com", name="Ada", apps=[scene.app.pk])
    root.post(ADD, email="ben@example.com", is_guest="on")
    assert listed(root, invitation="invited") == {"ada"}
    assert listed(root, invitation="not_sent", standing="guest") == {"ben"}
    assert Message.objects.filter(user__email="ada@example.com").count() == 1
    actions.add(scene.program.pk, [mention("ben@example.com")], ["viewer"], actor=by(scene.owner))
    assert listed(root, invitation="invited") == {"ada", "ben"}

    assert "belongs to another user" in text_of(root.post(ADD, email="ADA@example.com"))
    assert "not a valid email address" in text_of(root.post(ADD, email="ada"))
    settings.INVITATION_DOMAINS = ["example.com"]
    assert "cannot be invited" in text_of(root.post(ADD, email="cy@example.org"))


def test_expired_and_undelivered_invitations_are_listed_and_sent_again(scene, root):
    give(["late@example.com", "lost@example.com"], "viewer", scene.program)
    late, lost = User.objects.filter(accepted_at=None).order_by("email")
    User.objects.filter(pk=late.pk).update(invited_at=timezone.now() - timedelta(days=15))
    User.objects.filter(pk=lost.pk).update(undelivered=True)
    lost.messages.create(kind="invitation", state="failed", error="550 <no such mailbox>")
    assert listed(root, invitation="expired") == {"late"}
    assert "550 <no such mailbox>" in root.reads(USERS, invitation="not_delivered")

    assert "signed up already" in act(root, "send_invitations", late, scene.owner)
    assert not listed(root, invitation="invited")
    act(root, "send_invitations", late)
    save(root, lost, _invite="1")
    assert listed(root, invitation="invited") == {"late", "lost"}


def test_the_invitations_page_offers_to_queue_failed_mail_while_there_is_any(scene, root, smtp):
    actions.add(scene.program.pk, [mention("lost@example.com")], ["viewer"], actor=by(scene.root))
    assert "Queue failed mail again" not in root.get(USERS, invitation="open").text
    smtp.refuse()
    smtp.deliver()
    smtp.accept_all()
    assert "Queue failed mail again" in root.get(USERS, invitation="open").text
    root.post("admin:participants_user_requeue")
    assert "Queued 1 failed mail again." in root.reads(USERS, invitation="open")
    assert [mail["To"] for mail in smtp.deliver()] == ["lost@example.com"]


def test_the_search_finds_the_starts_of_words_and_the_list_takes_no_query_per_user(scene, root):
    assert listed(root, q="nunez CAR") == listed(root, q="carlos@ex") == {"carlos"}
    assert not listed(root, q="%")
    standing.set_app_admin(scene.app, scene.outsider, actor=operator())
    few = root.queries(USERS)
    for user in UserFactory.create_batch(5):
        standing.set_app_admin(scene.app, user, actor=operator())
    assert root.queries(USERS) == few
