"""Short ways to change a group and to see what came of it."""

import pytest

from participants.groups import actions
from participants.models import User
from tests.factories import by, give, make_group, mention
from workitems.access import access_to


@pytest.fixture
def team(scene):
    """Finance: no members yet, Viewer on Billing, and managed by the workstream's Collaborator."""
    group = make_group("Finance", managers=[scene.collaborator])
    give(group, "viewer", scene.project)
    return group


def add(group, *users, actor, **options):
    return actions.change_members(group.pk, add=list(map(mention, users)), actor=by(actor), **options)


def remove(group, *users, actor, **options):
    return actions.change_members(group.pk, remove=list(map(mention, users)), actor=by(actor), **options)


def members_of(group):
    return set(User.objects.filter(memberships__group=group).values_list("email", flat=True))


def level_of(user, item):
    return access_to(user, item.pk).level
