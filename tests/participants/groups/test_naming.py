"""A name given by hand cannot be mistaken for the mention of another group."""

import pytest

from participants.actors import operator
from participants.groups import actions
from participants.models import Group
from workitems.errors import Invalid

pytestmark = pytest.mark.django_db


def test_a_name_cannot_start_with_the_sign_that_mentions_a_group():
    with pytest.raises(Invalid, match="Leave out the @"):
        actions.create(" @Audit", actor=operator())
    group = actions.create("Audit @ Leeds", actor=operator())
    with pytest.raises(Invalid, match="Leave out the @"):
        actions.rename(group.pk, "@Audit", actor=operator())
    actions.delete(group.pk, actor=operator())
    with pytest.raises(Invalid, match="Leave out the @"):
        actions.restore(group.pk, name="@Audit", actor=operator())
    actions.restore(group.pk, actor=operator())
    assert Group.live.get().name == "Audit @ Leeds"


def test_a_directory_may_choose_such_a_name():
    assert actions.create("@All staff", is_synced=True, actor=operator()).name == "@All staff"
