import pytest
from django.core.management import call_command

from participants import actions
from participants.ends.instants import in_days
from participants.models import Assignment, Invitation, Message, MessageKind, User
from participants.requests.deciding import decidable
from shibumi_roles.demo import cast
from shibumi_roles.demo.filling import fill_once
from workitems.access import access_to_each
from workitems.errors import Busy
from workitems.models import App, WorkItem


def highest_items(handle):
    parents = dict(WorkItem.objects.values_list("pk", "parent_id"))
    access = access_to_each(cast.acting(handle).user, parents)
    readable = {pk for pk in parents if access[pk].level}
    return {item.name for item in WorkItem.objects.filter(pk__in=readable).exclude(parent__in=readable)}


def test_the_sample_is_made_once_and_each_person_sees_what_the_sign_in_page_says(db):
    assert fill_once()
    assert not fill_once()

    northstar = {"Northstar Transformation"}
    assert {persona.title: highest_items(persona.handle) for persona in cast.PERSONAS} == {
        "Program owner": northstar,
        "Collaborator": {"Supply Chain"},
        "Viewer": northstar,
        "Group member": northstar,
        "Finance Team": northstar,
        "Guest": {"Rotterdam warehouse automation", "Poznań cross-dock"},
        "App admin": set(),
        "Enterprise admin": {*northstar, "Juniper Acquisition"},
    }
    assert not Assignment.objects.filter(user__email="amara@example.com", role__restricted=True).exists()
    assert not Assignment.objects.filter(user__email=cast.email(cast.AUDITOR)).exists()
    assert 250 < WorkItem.objects.count() < 400
    assert Assignment.objects.filter(open_resource__name="Change Lead").count() >= 30
    assert Assignment.objects.filter(user__is_active=False).exists()
    assert User.objects.get(email="ines@example.com").invitation == Invitation.INVITED
    about_roles = Message.objects.exclude(kind=MessageKind.REQUEST)
    assert {message.user.name for message in about_roles} == {"Inês Carvalho", "Jiří Novák"}
    amara = cast.acting("amara").user
    assert [request.user.name for request in decidable(amara)] == ["Marcus Bell"]
    assert Assignment.objects.get(end_set_by=amara, until__lt=in_days(7)).user.is_guest
    call_command("check_access")


def test_a_failure_in_the_last_step_leaves_nothing_behind(db, monkeypatch):
    def fail(*arguments, **options):
        raise Busy

    monkeypatch.setattr(actions, "assign_all", fail)
    with pytest.raises(Busy):
        fill_once()
    assert not User.objects.exists()
    assert not App.objects.exists()
