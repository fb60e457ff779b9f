import pytest

from participants import handover, standing
from participants.actors import operator
from participants.consistency import check_access
from participants.models import Action, Assignment, Change, Message, User
from tests.factories import by, give, make_app, make_item, mention, roles_on
from tests.pages import Visitor, text_of
from workitems.access import access_to_each
from workitems.errors import Forbidden, Invalid, NotFound
from workitems.models import AppGrant, WorkItem


def rights(user):
    found = access_to_each(User.objects.get(pk=user.pk), WorkItem.objects.values_list("pk", flat=True))
    return [access.right for _, access in sorted(found.items())]


@pytest.fixture
def elsewhere(scene):
    item = make_item(make_app("Other"), "Program", "Borealis")
    give(scene.owner, "owner", item)
    standing.set_app_admin(item.app, scene.owner, actor=operator())
    return item


def test_a_handover_is_one_change_with_one_mail_and_does_what_its_preview_says(scene, elsewhere):
    olivia, vera = scene.owner, scene.viewer
    give([olivia, vera], "sponsor", scene.project)
    before = rights(vera)
    done = handover.hand_over(olivia.email, mention(vera), actor=by(scene.root))

    assert sum(now > was for was, now in zip(before, rights(vera), strict=True)) == 4
    assert [(e.who.email, e.rises_on, e.falls_on) for e in done.effects] == [
        (vera.email, 4, 0),
        (olivia.email, 0, 6),
    ]
    assert not done.orphans
    assert not Assignment.objects.filter(user=olivia).exists()
    assert not User.objects.get(pk=olivia.pk).is_active
    assert [grant.user for grant in AppGrant.objects.all()] == [vera]
    change = Change.objects.get(action=Action.HANDOVER)
    assert list(Message.objects.values_list("user", "change")) == [(vera.pk, change.pk)]
    assert not check_access()


def test_an_open_resource_takes_over_in_each_app_and_leaves_items_without_an_admin(scene, elsewhere):
    done = handover.hand_over(scene.owner.email, mention("Next lead"), actor=by(scene.root))
    assert done.orphans == [scene.program, elsewhere]
    assert roles_on(scene.program) == roles_on(elsewhere) == {("Next lead", "Owner")}
    assert all(held.open_resource.app == held.item.app for held in Assignment.objects.filter(user=None))
    assert not AppGrant.objects.exists()
    assert not Message.objects.exists()


def test_a_newcomer_who_takes_over_only_an_app_is_invited(scene):
    standing.set_app_admin(scene.app, scene.outsider, actor=operator())
    done = handover.hand_over(scene.outsider.email, mention("new@example.com"), actor=by(scene.root))
    assert [who.email for who in done.mailed] == [Message.objects.get().user.email] == ["new@example.com"]
    assert AppGrant.objects.get().user.email == "new@example.com"


def test_a_handover_needs_an_enterprise_admin_someone_else_and_a_fit_successor(scene):
    root, vera = scene.root, scene.viewer
    standing.set_standing(scene.collaborator.pk, is_active=False, actor=operator())
    for actor, leaving, successor, refusal, reason in [
        (scene.owner, vera.email, scene.outsider, Forbidden, "enterprise admin"),
        (root, root.email, vera, Invalid, "your own"),
        (root, "nobody@example.com", vera, NotFound, "No one has"),
        (root, scene.outsider.email, vera, Invalid, "holds nothing"),
        (root, vera.email, vera, Invalid, "other than"),
        (root, vera.email, scene.collaborator, Invalid, "deactivated"),
    ]:
        with pytest.raises(refusal, match=reason):
            handover.hand_over(leaving, mention(successor), actor=by(actor))
    handover.hand_over(scene.collaborator.email, mention(root), actor=by(root))
    assert (root.email, "Collaborator") in roles_on(scene.workstream)
    assert not Message.objects.exists()


def test_the_page_does_nothing_unseen_and_shows_a_changed_plan_again(scene):
    visitor, sent = Visitor(scene.root), {"who": scene.viewer.email, "successor": scene.outsider.email}
    seen = visitor.post("handover", **sent).context["preview"].fingerprint
    give(scene.viewer, "owner", scene.sibling)
    stale = visitor.post("handover", **sent, expect=seen)
    assert stale.status_code == 409
    assert "2 roles will move to Otto Berg" in text_of(stale)
    assert visitor.post("handover", who=scene.viewer.email, successor="Ott", expect=seen).status_code == 422
    assert not Change.objects.filter(action=Action.HANDOVER).exists()
    assert visitor.post("handover", **sent, expect=stale.context["preview"].fingerprint).status_code == 204
    assert roles_on(scene.sibling) == {(scene.outsider.email, "Owner")}
