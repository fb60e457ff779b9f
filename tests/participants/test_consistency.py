import pytest

from participants.consistency import check_access
from participants.models import Assignment
from workitems.models import Ancestry, Grant, WorkItem

links, grants = Ancestry.with_trashed, Grant.objects
# Each kind of damage, and the table that it shows in.
DAMAGE = {
    "link missing": (
        "ancestry",
        lambda s: links.filter(descendant=s.milestone, ancestor=s.workstream).delete(),
    ),
    "link unfounded": (
        "ancestry",
        lambda s: links.create(descendant=s.sibling, ancestor=s.workstream, depth=1),
    ),
    "depth wrong": ("ancestry", lambda s: links.filter(depth=2).update(depth=7)),
    "marked deleted": ("ancestry", lambda s: links.filter(descendant=s.project).update(trashed=True)),
    "grant missing": ("grants", lambda s: grants.filter(user=s.viewer).delete()),
    "all grants missing": ("grants", lambda s: grants.all().delete()),
    "grant misplaced": ("grants", lambda s: grants.filter(user=s.viewer).update(content_object=s.sibling)),
    "grant too high": (
        "grants",
        lambda s: grants.filter(user=s.viewer).update(permission=grants.get(user=s.owner).permission),
    ),
}


def derived():
    return (
        set(links.values_list("descendant", "ancestor", "depth", "trashed")),
        set(grants.values_list("content_object", "user", "permission")),
    )


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_found_and_repaired_only_on_request(scene, damage):
    table, do = DAMAGE[damage]
    sound = derived()
    assert not check_access()
    do(scene)

    found = check_access()
    assert (bool(found.ancestry), bool(found.grants)) == (table == "ancestry", table == "grants")
    assert derived() != sound

    assert check_access(repair=True) == found
    assert derived() == sound


def test_repair_follows_parents_and_assignments(scene):
    WorkItem.objects.filter(pk=scene.project.pk).update(parent=scene.sibling)
    Assignment.objects.filter(user=scene.owner).delete()
    assert check_access(repair=True)
    assert not check_access()
    for user in (scene.viewer, scene.owner):
        assert not user.has_perm("workitems.view_workitem", scene.milestone)
