from participants import handover, loose_ends, standing
from participants.actors import directory
from tests.factories import by, give, make_group, mention, person
from tests.pages import Visitor
from tests.shibumi_roles.lifecycle.test_rule_leavers import works_with


def deactivate(*users, actor=None):
    for user in users:
        standing.set_standing(user.pk, is_active=False, actor=actor or directory())


def test_leavers_and_items_without_an_admin_are_listed_until_handed_over(scene):
    root = Visitor(scene.root, htmx=False)
    standing.set_app_admin(scene.app, scene.owner, actor=by(scene.root))
    make_group("Board", scene.owner, managers=[scene.owner])
    make_group("Staff", scene.owner, scene.outsider, is_synced=True)
    assert "something to hand over" not in root.reads("admin:index")

    deactivate(scene.viewer, actor=by(scene.root))
    deactivate(scene.owner, scene.outsider)
    assert [(one.who.name, one.holds, one.deactivation.author) for one in loose_ends.leavers()] == [
        (
            "Olivia Marsh",
            "1 role, 1 app admin right, 1 group membership and 1 group manager right",
            "the directory",
        ),
        ("Vera Lind", "1 role", "Ruth Adler"),
    ]
    assert list(loose_ends.items_without_admin()) == [scene.program]
    notice = "2 deactivated people have something to hand over 1 top-level item has no admin"
    assert notice in root.reads("admin:index")
    standing.set_app_admin(scene.app, scene.collaborator, actor=by(scene.root))
    assert "Loose ends" not in Visitor(scene.collaborator, htmx=False).reads("admin:index")

    handover.hand_over(scene.owner.email, mention(scene.collaborator), actor=by(scene.root))
    standing.set_standing(scene.viewer.pk, is_active=True, actor=directory())
    page = root.reads("loose_ends")
    assert "No deactivated person holds anything" in page
    assert "Every top-level item has an admin" in page


def test_someone_who_is_only_named_in_a_rule_is_listed(db):
    works_with(to='to = "nina@example.com"')
    deactivate(person("nina"))
    assert [one.holds for one in loose_ends.leavers()] == ["1 business rule mention"]


def test_more_leavers_take_no_more_queries(scene):
    root = Visitor(scene.root, htmx=False)
    deactivate(scene.owner)
    with_one = root.queries("loose_ends")
    give(scene.outsider, "viewer", scene.project, scene.sibling)
    deactivate(scene.viewer, scene.outsider, scene.guest, actor=by(scene.root))
    assert root.queries("loose_ends") == with_one
