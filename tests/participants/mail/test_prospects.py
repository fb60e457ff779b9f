"""No page says that mail has gone, and none promises mail that cannot go."""

import pytest

from participants.models import User
from tests.factories import give
from tests.pages import Visitor, status_line, text_of

NEW = "nina@example.com"


@pytest.fixture(params=[True, False], ids=["set up", "not set up"])
def agrees(request, settings):
    if not request.param:
        settings.EMAIL_BACKEND = "shibumi_roles.mail_folder.FolderBackend"
    expected = (request.param, not request.param)
    return lambda text, promise="queued": (promise in text, "Mail is not set up" in text) == expected


def test_adding_and_resending(scene, agrees):
    page = Visitor(scene.owner)
    assert agrees(status_line(page.post("add_participants", scene.project, who=NEW, roles="viewer")))
    assert agrees(status_line(page.post("resend_invitation", scene.project, who=NEW)))


def test_asking_for_a_reset_link(db, agrees):
    assert agrees(Visitor(None, htmx=False).reads("account_reset_password_done"))


def test_inviting_from_the_list_of_users(scene, agrees):
    give(NEW, "viewer", scene.project)
    page, chosen = Visitor(scene.root, htmx=False), User.objects.get(email=NEW).pk
    route = "admin:participants_user_changelist"
    assert agrees(
        text_of(page.client.get(page.post(route, action="send_invitations", _selected_action=chosen).url))
    )
