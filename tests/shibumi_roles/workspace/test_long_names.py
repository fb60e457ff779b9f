"""Proxies allow a response 4 KB of headers in all, and a name may have 500 characters of any script."""

import random

import pytest

from tests.pages import Visitor, status_line, text_of
from workitems.models import WorkItem


def header_bytes(response):
    return len(response.serialize_headers()) + len(response.cookies.output())


@pytest.mark.parametrize("first", [0x61, 0x4E00, 0x20000], ids=["latin", "chinese", "astral"])
def test_the_longest_name_fits_the_headers_and_is_still_announced(plan, first):
    chance = random.Random(1)
    name = "".join(chr(first + chance.randrange(26 if first < 128 else 9000)) for _ in range(500))
    WorkItem.objects.filter(pk=plan.billing.pk).update(name=name)
    owner, at = Visitor(plan.owner), plan.keys["Propose"]

    saved = owner.post("edit_field", plan.billing, "Notes__c", **{f"{plan.billing.pk}-Notes__c": "Late"})
    created = owner.post("add_item", plan.program, at, **{f"{at}-name": name})
    arrived = owner.client.get(created["HX-Redirect"], headers={"HX-Request": ""})
    exports = [owner.get("export", plan.billing, format=kind) for kind in ("csv", "xlsx")]
    deleted = owner.post("delete", plan.billing)

    assert status_line(saved).startswith(f"Saved {name[:30]}")
    assert status_line(saved).endswith(f"{name[-30:]}.")
    assert f"Created {name[:30]}" in text_of(arrived)
    for response in (saved, created, *exports, deleted):
        assert response.status_code < 300
        assert header_bytes(response) < 3_500
