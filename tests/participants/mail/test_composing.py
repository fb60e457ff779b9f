import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants import actions, standing
from participants.actors import operator
from participants.models import Action, Change, InvitationLink, Message, MessageState, User, Via
from tests.factories import by, give, make_item, make_items, mention
from tests.smtp import html_of, link_in, text_of
from workitems.models import Deletion, WorkItem

NEW = "nina@example.com"


def add(scene, who, item=None, roles=("viewer",)):
    return actions.add((item or scene.project).pk, [mention(who)], roles, actor=by(scene.owner))


def assign_all(scene, who, items):
    give("Test lead", "collaborator", *items)
    actions.assign_all(scene.program.pk, mention("Test lead"), mention(who), actor=by(scene.owner))


def everything_in(mail):
    return mail["Subject"] + text_of(mail) + html_of(mail)


def test_a_summary_names_the_item_and_roles_and_no_ancestor(scene, smtp, settings):
    add(scene, scene.outsider, roles=["viewer", "sponsor"])
    [mail] = smtp.deliver()
    assert (mail["To"], mail["Subject"].strip()) == (
        "otto@example.com",
        "Olivia Marsh gave you a new role on “Billing”",
    )
    for part in text_of(mail), html_of(mail):
        assert "Sponsor and Viewer" in part
        assert f"{settings.SITE_URL}/items/{scene.project.pk}/" in part
    for hidden in "Apollo", "Technology", "/accounts/":
        assert hidden not in everything_in(mail)


def test_the_actor_and_open_resources_get_no_mail(scene, smtp):
    add(scene, scene.owner)
    add(scene, "Test lead")
    assert smtp.deliver() == []


def test_a_newcomer_gets_one_invitation_whose_token_is_stored_nowhere(scene, smtp):
    assign_all(scene, NEW, make_items(scene.workstream, "Project", [f"P{n}" for n in range(30)]))
    assert not InvitationLink.objects.exists()
    [mail] = smtp.deliver()
    item_link = f"{link_in(mail)}?item="
    assert text_of(mail).count(item_link) == html_of(mail).count(item_link) == 30
    assert link_in(mail) in html_of(mail)
    assert link_in(mail).split("/")[-2] not in str(
        [*InvitationLink.objects.values(), *Message.objects.values()]
    )


def test_a_long_list_stops_at_fifty_and_takes_no_more_queries(scene, smtp, time_machine):
    counts = []
    time_machine.move_to("2100-01-04")
    for size in 51, 400:
        assign_all(scene, scene.outsider, make_items(scene.workstream, "Project", map(str, range(size))))
        with CaptureQueriesContext(connection) as queries:
            [mail] = smtp.deliver()
        counts.append(len(queries))
        time_machine.shift(600)
        assert text_of(mail).count("/items/") == 50
        assert f"And {size - 50} more item" in text_of(mail)
    assert counts[0] == counts[1] <= 23


def test_an_item_whose_role_was_taken_away_before_sending_is_left_out(scene, smtp):
    assign_all(scene, scene.outsider, [scene.project, scene.sibling])
    actions.remove_all(scene.project.pk, mention(scene.outsider), actor=by(scene.owner))
    [mail] = smtp.deliver()
    assert "People" in text_of(mail)
    assert "Billing" not in everything_in(mail)


@pytest.mark.parametrize("address", [NEW, "otto@example.com"])
@pytest.mark.parametrize("since", ["removed", "deleted", "undone", "deactivated"])
def test_a_message_with_nothing_left_to_say_is_dropped(scene, smtp, address, since):
    change_id = add(scene, address, scene.milestone).change_id
    user = User.objects.get(email=address)
    if since == "removed":
        actions.remove_all(scene.milestone.pk, mention(user), actor=by(scene.owner))
    elif since == "deleted":
        WorkItem.objects.filter(pk=scene.milestone.pk).update(
            deletion=Deletion.objects.create(top=scene.milestone)
        )
    elif since == "undone":
        Change.objects.create(via=Via.PAGE, action=Action.UNDO, undoes_id=change_id)
    else:
        standing.set_standing(user.pk, is_active=False, actor=operator())
    assert smtp.deliver() == []
    assert Message.objects.get().state == MessageState.DROPPED
    assert User.objects.get(pk=user.pk).invited_at is None


@pytest.mark.parametrize("signed_up", [True, False])
def test_a_guest_is_told_no_other_name(scene, smtp, signed_up):
    if not signed_up:
        User.objects.filter(pk=scene.guest.pk).update(accepted_at=None)
    add(scene, scene.guest)
    [mail] = smtp.deliver()
    assert "Billing" in text_of(mail)
    assert "olivia" not in everything_in(mail).lower()


def test_names_stay_text_in_headers_and_html(scene, smtp):
    name = "<b>R&D</b>\r\nBcc: x@example.com =?utf-8?q?=0A?="
    User.objects.filter(pk=scene.owner.pk).update(name="Zoë\n<i>")
    add(scene, scene.outsider, make_item(scene.workstream, "Project", name))
    [mail] = smtp.deliver()
    assert mail["Bcc"] is None
    assert mail["Subject"].strip().startswith("Zoë <i> gave you")
    assert "\n" not in mail["Subject"]
    assert "<b>R&D</b> Bcc" in text_of(mail)
    assert "&lt;b&gt;R&amp;D" in html_of(mail)
    assert "<b>" not in html_of(mail)
    assert "<i>" not in html_of(mail)
