from datetime import timedelta

import pytest
from django.db.models import F

from participants import actions, invitations
from participants.models import Change, Message, Via
from shibumi_roles.lifecycle import copying
from tests.factories import by, give, mention, roles_on
from tests.pages import Visitor
from tests.participants.traces import refused
from tests.smtp import link_in, text_of
from workitems.errors import LimitExceeded

NEW = "nina@example.com"


def add(scene, who=NEW, via=Via.PAGE):
    return actions.add(scene.project.pk, [mention(who)], ["Viewer"], actor=by(scene.owner, via))


def remove(scene, who=NEW):
    return actions.remove_all(scene.project.pk, mention(who), actor=by(scene.owner))


def remove_and_add(scene, who):
    remove(scene, who)
    add(scene, who)


def remove_and_undo(scene, who):
    assert Visitor(scene.owner).post("undo", remove(scene, who).change_id).status_code == 204


def replace_and_back(scene, who):
    for old, new in (who, "Architect"), ("Architect", who):
        actions.replace_all(scene.project.pk, mention(old), mention(new), actor=by(scene.owner))


def change_role(scene, who):
    role = "Collaborator" if (who, "Viewer") in roles_on(scene.project) else "Viewer"
    actions.set_roles(scene.project.pk, mention(who), [role], actor=by(scene.owner))


def copy(scene, who):
    copying.copy(scene.project.pk, scene.project.parent_id, actor=by(scene.owner), with_participants=True)


def minutes_pass(count):
    span = timedelta(minutes=count)
    Message.objects.update(queued_at=F("queued_at") - span, next_try=F("next_try") - span)
    Change.objects.update(at=F("at") - span)


def an_hour_passes():
    minutes_pass(61)


each_way = pytest.mark.parametrize(
    "give_again", [remove_and_add, remove_and_undo, replace_and_back, change_role, copy]
)


@each_way
def test_an_address_gets_three_invitations_an_hour_and_the_rest_as_one_later(scene, smtp, give_again):
    add(scene)
    for _ in range(6):
        smtp.deliver()
        minutes_pass(6)
        give_again(scene, NEW)
    smtp.deliver()
    assert len(smtp.messages) == 3

    an_hour_passes()
    [mail] = smtp.deliver()
    assert "Billing (Project): Viewer" in text_of(mail)
    assert invitations.opened(link_in(mail).split("/")[-2]).user.email == NEW


def test_resend_does_not_wait_for_an_invitation_that_is_held_back(scene, smtp):
    add(scene)
    for _ in range(4):
        smtp.deliver()
        minutes_pass(6)
        remove_and_add(scene, NEW)
    assert not smtp.deliver()
    invitations.resend(scene.project.pk, mention(NEW), actor=by(scene.owner))
    assert len(smtp.deliver()) == 1


@pytest.mark.parametrize("give_again", [remove_and_add, replace_and_back, change_role])
def test_addresses_that_are_known_already_count_toward_the_senders_limit(scene, settings, give_again):
    settings.INVITATIONS_PER_HOUR = 2
    addresses = [f"{name}@example.com" for name in "abc"]
    give(addresses, "viewer", scene.project)
    for address in (*addresses[:2], addresses[0]):
        give_again(scene, address)
    with pytest.raises(LimitExceeded, match="would make 3"):
        give_again(scene, addresses[2])


def test_the_senders_limit_refuses_whole_spares_imports_and_ends_with_the_hour(scene, settings):
    settings.INVITATIONS_PER_HOUR = 1
    give([NEW, "abe@example.com", "ida@example.com"], "viewer", scene.sibling)
    add(scene)
    with refused(LimitExceeded):
        add(scene, "abe@example.com")
    assert add(scene, "ida@example.com", Via.IMPORT).change_id
    an_hour_passes()
    assert add(scene, "abe@example.com").change_id
