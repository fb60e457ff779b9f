import pytest
from asgiref.sync import async_to_sync
from django.contrib.auth import aauthenticate
from django.contrib.auth.models import Group
from guardian.models import GroupObjectPermission
from guardian.shortcuts import assign_perm, remove_perm

from tests.participants.traces import refused
from workitems.errors import Invalid
from workitems.models import WorkItem

VIEW = "workitems.view_workitem"


def test_the_async_calls_answer_as_the_plain_ones_do(scene):
    item = scene.milestone
    for user, may in (scene.owner, True), (scene.viewer, True), (scene.outsider, False):
        assert async_to_sync(user.ahas_perm)(VIEW, item) is user.has_perm(VIEW, item) is may
        assert async_to_sync(user.ahas_perms)([VIEW], item) is may
        for name in "get_all_permissions", "get_user_permissions", "get_group_permissions":
            assert async_to_sync(getattr(user, f"a{name}"))(item) == getattr(user, name)(item)


def test_async_sign_in_with_an_unknown_address_is_a_plain_no(db):
    assert async_to_sync(aauthenticate)(username="nobody@example.com", password="wrong") is None


@pytest.mark.parametrize("write", [assign_perm, remove_perm])
def test_guardian_cannot_write_permissions_on_items(scene, write):
    item, items = scene.project, WorkItem.objects.all()
    for who in scene.viewer, scene.outsider, Group.objects.create(name="Staff"):
        for holders, target in (who, item), (who, [item]), (who, items), ([who], item):
            with refused(Invalid, "participants.actions.add"):
                write(VIEW, holders, target)
    assert not GroupObjectPermission.objects.exists()
    assert (scene.viewer.has_perm(VIEW, item), scene.outsider.has_perm(VIEW, item)) == (True, False)


def test_guardian_still_writes_a_groups_permissions_on_other_models(db):
    group = Group.objects.create(name="Staff")
    assign_perm("auth.view_group", group, group)
    assert GroupObjectPermission.objects.count() == 1
