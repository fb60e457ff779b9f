"""The Not found page, and a reader's dialog for asking for more."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.ends.instants import in_days
from participants.models import AccessRequest
from participants.requests import asking, deciding
from shibumi_roles.lifecycle.deleting import delete
from tests.factories import PASSWORD, by, give
from tests.pages import Visitor, status_line, text_of, without_id_and_token
from workitems.models import AccessLevel

ABSENT = 987_654


def seen(visitor, item_id):
    with CaptureQueriesContext(connection) as queries:
        response = visitor.get("item", item_id)
    return response.status_code, without_id_and_token(response), len(queries)


def test_hidden_trashed_and_absent_items_look_alike_before_and_after_asking_and_declining(scene):
    delete(scene.sibling.pk, actor=by(scene.owner))
    otto, ids = Visitor(scene.outsider, htmx=False), (scene.workstream.pk, scene.sibling.pk, ABSENT)

    def the_one_page():
        ((status, page, _),) = {seen(otto, pk) for pk in ids}
        assert status == 404
        return page

    at_first = the_one_page()
    assert all(words in at_first for words in ("otto@example.com", "Switch account", "Ask for access"))
    for pk in ids:
        assert otto.post("ask_for_access", pk, message="<b>Monday</b>").url == f"/items/{pk}/"
    waiting = the_one_page()
    assert "You asked for access" in waiting
    assert "&lt;b&gt;Monday&lt;/b&gt;" in waiting
    deciding.decline(deciding.decidable(scene.owner).get().pk, actor=by(scene.owner))
    assert the_one_page() == waiting
    for pk in ids:
        assert (
            "Your request is withdrawn." in otto.client.post(f"/items/{pk}/ask/withdraw/", follow=True).text
        )
    assert the_one_page() == at_first


@pytest.mark.parametrize("route", ["item", "history", "participants", "ask_for_access"])
def test_each_address_of_an_item_offers_to_ask_but_no_fragment_does(scene, route):
    assert "Ask for access" in Visitor(scene.outsider, htmx=False).get(route, scene.project).text
    assert "<" not in Visitor(scene.outsider).get(route, scene.project).text


def test_a_missing_tab_of_a_readable_item_does_not_offer_to_ask(scene):
    response = Visitor(scene.viewer, htmx=False).get("tab", scene.project, "nothing")
    assert response.status_code == 404
    assert "Ask for access" not in response.text


def test_switching_account_comes_back_to_the_same_address(scene):
    client, address = Visitor(scene.outsider, htmx=False).client, f"/items/{scene.project.pk}/history/"
    wanted = client.get(address).context["wanted"]
    sign_in = client.post("/accounts/logout/", {"next": wanted}, follow=True).redirect_chain[-1][0]
    assert client.post(sign_in, {"login": scene.viewer.email, "password": PASSWORD}).url == address


def test_a_refused_request_keeps_its_message(scene):
    otto = Visitor(scene.outsider, htmx=False)
    response = otto.post("ask_for_access", scene.project, message="x" * 1_001)
    assert response.status_code == 422
    assert "at most 1,000 characters" in response.text
    assert "x" * 1_001 in response.text
    assert not AccessRequest.objects.exists()


def test_a_not_found_page_that_was_left_open_asks_for_nothing_once_access_has_come(scene):
    response = Visitor(scene.viewer, htmx=False).client.post(f"/items/{scene.project.pk}/ask/", follow=True)
    assert "You have access already" in text_of(response)
    assert not AccessRequest.objects.exists()


def test_your_access_offers_to_ask_unless_there_is_nothing_more(scene):
    give(scene.outsider, "admin", scene.workstream, until=in_days(5))
    people = [scene.viewer, scene.guest, scene.outsider, scene.owner, scene.root]
    offered = ["Ask for more" in Visitor(one).reads("item", scene.project) for one in people]
    assert offered == [True, True, True, False, False]
    assert "nothing more to ask for" in Visitor(scene.owner).reads("ask_for_access", scene.project)


def test_a_reader_asks_for_a_higher_level_and_withdraws(scene):
    vera = Visitor(scene.viewer)
    assert vera.post("ask_for_access", scene.project, wish="level-view").status_code == 422
    said = status_line(vera.post("ask_for_access", scene.project, wish="level-edit", message="To plan"))
    assert said.startswith("You asked for Edit access.")
    asked = asking.awaited(scene.viewer, scene.project.pk)
    assert (asked.level, asked.message) == (AccessLevel.EDIT, "To plan")
    assert "You asked for Edit access" in vera.reads("ask_for_access", scene.project)
    assert status_line(vera.post("withdraw_request", scene.project)) == "Your request is withdrawn."
    assert status_line(vera.post("withdraw_request", scene.project)) == "Your request was closed already."


def test_more_time_is_asked_for_where_the_role_is_held(scene):
    give(scene.outsider, "collaborator", scene.project, until=in_days(3))
    give(scene.outsider, "viewer", scene.workstream, until=in_days(5))
    otto = Visitor(scene.outsider)
    dialog = otto.get("ask_for_access", scene.project, role="viewer")
    assert dialog.context["preselected"].label == "More time as Viewer on Technology"
    status_line(otto.post("ask_for_access", scene.project, wish="time-viewer"))
    request = AccessRequest.objects.get()
    assert (request.item, request.role.name, request.ends_at) == (scene.workstream, "Viewer", in_days(5))
    assert f"/items/{scene.workstream.pk}/ask/withdraw/" in otto.get("ask_for_access", scene.project).text
