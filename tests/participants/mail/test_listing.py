import re

import pytest
from django.test import Client

from participants import actions
from participants.models import Message
from tests.factories import PASSWORD, by, give, make_item, mention, roles_on
from tests.pages import Visitor
from tests.smtp import html_of, link_in, text_of
from workitems.models import WorkItem

NEW = "nina@example.com"
FORM = {"name": "Nina Okafor", "password": PASSWORD}


def add(scene, who, item):
    actions.add(item.pk, [mention(who)], ["owner"], actor=by(scene.owner))


@pytest.fixture
def item_links(scene, smtp):
    """An invitation's links to Billing and to People."""
    give("Test lead", "viewer", scene.project, scene.sibling)
    actions.assign_all(scene.program.pk, mention("Test lead"), mention(NEW), actor=by(scene.owner))
    [mail] = smtp.deliver()
    links = re.findall(re.escape(link_in(mail)) + r"\?\S+", text_of(mail))
    assert all(f'href="{link}"' in html_of(mail) for link in links)
    return links


def test_an_item_says_where_it_stands_as_far_as_its_reader_may_see(scene, smtp):
    add(scene, scene.viewer, scene.milestone)
    [mail] = smtp.deliver()
    for part in text_of(mail), html_of(mail):
        assert "Milestone in Technology › Billing" in part
        assert "Apollo" not in part


def test_a_deep_path_keeps_its_ends_and_long_names_are_cut(scene, smtp):
    item = scene.project
    for name in ("A", "B", "C" * 500, "D"):
        item = make_item(item, "Project", name)
    add(scene, scene.viewer, item)
    assert f"Project in Technology › … › A › B › {'C' * 59}…)" in text_of(smtp.deliver()[0])


def test_an_invitations_item_leads_to_accepting_and_then_to_itself(scene, item_links, client):
    billing, people = item_links
    assert "Set up your account" in client.get(people).text
    assert client.post(people, FORM).url == scene.sibling.get_absolute_url()
    assert client.get(billing).url == scene.project.get_absolute_url()
    assert f"/accounts/login/?next={scene.project.get_absolute_url()}" in Client().get(billing).text


def test_an_item_that_is_no_longer_theirs_leads_to_the_rest_of_their_work(scene, item_links, client):
    actions.remove_all(scene.sibling.pk, mention(NEW), actor=by(scene.owner))
    assert client.post(item_links[1], FORM).url == scene.project.get_absolute_url()


@pytest.mark.parametrize(("notify", "mails"), [(["off", "on"], 1), (["off"], 0), ([], 1)])
def test_copy_mails_the_copied_participants_unless_switched_off(scene, notify, mails):
    give(scene.outsider, "viewer", scene.project)
    form = {"under": scene.workstream.pk, "name": "Twin", "with_participants": "on", "notify": notify}
    Visitor(scene.owner).post("copy", scene.project, **form)
    assert (scene.outsider.email, "Viewer") in roles_on(WorkItem.objects.get(name="Twin"))
    assert Message.objects.count() == mails


@pytest.mark.parametrize("name", ["Billing", "Zürich " * 10 + "Nord", "請求" * 30])
def test_a_long_subject_arrives_as_it_was_written(scene, smtp, name):
    add(scene, scene.viewer, make_item(scene.workstream, "Project", name))
    assert smtp.deliver()[0]["Subject"] == f"Olivia Marsh gave you a new role on “{name}”"
