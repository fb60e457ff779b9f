from datetime import timedelta

import pytest
from django.db import transaction

from participants.consistency import check_access
from participants.models import User
from tests import replaying
from tests.factories import give, make_app, make_item, person, roles_on


@pytest.mark.parametrize(("before", "builds"), [(lambda: None, 1), (lambda: person("bo"), 2)])
def test_a_scene_is_copied_only_into_an_empty_database_and_keeps_no_change(db, monkeypatch, before, builds):
    monkeypatch.setattr(replaying, "FRESH_FOR", timedelta(hours=1))
    built = []

    def build():
        give(person("ada"), "owner", item := make_item(make_app(), "Program", "Apollo"))
        built.append(item)
        return item

    with transaction.atomic():
        replaying.replayed(build).name = "Changed"
        User.objects.update(name="Changed")
        transaction.set_rollback(True)
    before()
    item = replaying.replayed(build)

    assert len(built) == builds
    assert (item.name, User.objects.get(email="ada@example.com").name) == ("Apollo", "Ada")
    assert roles_on(item) == {("ada@example.com", "Owner")}
    assert not check_access()
