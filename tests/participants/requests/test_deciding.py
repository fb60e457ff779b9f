import html
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection
from django.utils.html import strip_tags

from participants import actions
from participants.consistency import check_access
from participants.ends.instants import in_days, shown
from participants.history import entries, scopes
from participants.models import AccessRequest, Assignment, Change, Message, Summaries, User
from participants.requests import asking, deciding
from participants.requests.deciding import AlreadyClosed
from shibumi_roles.lifecycle.undoing import undo
from tests.factories import by, give, mention, roles_on
from tests.participants.requests.steps import ask, state, waiting_for
from tests.participants.traces import refused
from tests.smtp import html_of, text_of
from workitems.errors import Forbidden, Invalid, NotFound
from workitems.models import AccessLevel


def test_only_someone_who_can_grant_it_decides_and_never_the_asker(scene):
    give(scene.guest, "owner", scene.program)
    request = ask(scene.outsider, scene.project)
    for_admin = ask(scene.collaborator, scene.project)
    for user, request_id, refusal, reason in [
        (scene.outsider, request, NotFound, "This request does not exist"),
        (scene.outsider, for_admin, NotFound, "This request does not exist"),
        (scene.root, 10**30, NotFound, "This request does not exist"),
        (scene.viewer, request, Forbidden, "View access"),
        (scene.guest, request, Forbidden, "Guests"),
        (scene.collaborator, for_admin, Forbidden, "their own request"),
        (
            scene.collaborator,
            ask(scene.viewer, scene.project, level=AccessLevel.ADMIN),
            Forbidden,
            "cannot give",
        ),
    ]:
        with refused(refusal, reason):
            deciding.approve(request_id, ["Viewer"], actor=by(user))
        with refused(refusal, reason):
            deciding.decline(request_id, actor=by(user))
    assert deciding.approve(for_admin, ["Admin"], actor=by(scene.owner)).change_id
    assert deciding.decline(request, actor=by(scene.collaborator))


def test_approving_is_an_add_under_the_ceiling_of_that_moment_and_the_first_decision_stands(scene):
    request, manager = ask(scene.outsider, scene.project), by(scene.collaborator)
    offered = deciding.roles_to_offer(scene.collaborator, deciding.find(scene.collaborator, request))
    assert [role.name for role in offered] == ["Viewer", "Collaborator"]
    with refused(Forbidden, "admin-level"):
        deciding.approve(request, ["Viewer", "Owner"], actor=manager)
    actions.set_roles(scene.workstream.pk, mention(scene.collaborator), ["Viewer"], actor=by(scene.owner))
    with refused(Forbidden):
        deciding.approve(request, ["Viewer"], actor=manager)
    assert deciding.approve(request, ["Viewer"], actor=by(scene.owner), dry_run=True).plan.add
    assert waiting_for(scene.owner) == [request]

    outcome = deciding.approve(request, ["Collaborator"], until=in_days(9), actor=by(scene.owner))
    assert Assignment.objects.get(item=scene.project, user=scene.outsider).until == in_days(9)
    assert asking.awaited(scene.outsider, scene.project.pk) is None
    with refused(AlreadyClosed, "It was approved by Olivia Marsh."):
        deciding.decline(request, actor=by(scene.root))
    undo(outcome.change_id, actor=by(scene.owner))
    assert roles_on(scene.project) == set()
    with refused(AlreadyClosed, "undone later"):
        deciding.approve(request, ["Viewer"], actor=by(scene.root))


def test_more_time_is_approved_with_a_later_end(scene, smtp):
    give(scene.outsider, "viewer", scene.project, until=in_days(3))
    request = ask(scene.outsider, scene.project, more_time=True)
    assert f"They are Viewer until {shown(in_days(3))}." in text_of(smtp.deliver()[0])
    for options in ({}, {"until": in_days(2)}):
        with refused(Invalid, "nothing more than they have"):
            deciding.approve(request, ["Viewer"], actor=by(scene.owner), **options)
    deciding.approve(request, ["Viewer"], until=in_days(30), actor=by(scene.owner))
    [answer] = smtp.deliver()
    assert answer["Subject"] == "Olivia Marsh approved your request for more time on “Billing”"
    assert f"You are now Viewer until {shown(in_days(30))}." in text_of(answer)


def test_a_message_stays_text_and_the_asker_gets_one_answer_at_once(scene, smtp):
    User.objects.update(summaries=Summaries.NEVER)
    request = ask(scene.outsider, scene.project, message='<a href="//x">Go</a>\nOpen the request: here')
    to_manager, _ = smtp.deliver()
    assert to_manager["Subject"] == "Otto Berg asks for access to “Billing”"
    assert '> <a href="//x">Go</a>\n> Open the request: here' in text_of(to_manager)
    assert f"/requests/{request}/" in text_of(to_manager)
    assert "otto@example.com asks" in text_of(to_manager)
    assert "&lt;a href=&quot;//x&quot;&gt;Go" in html_of(to_manager)
    deciding.approve(request, ["Viewer"], actor=by(scene.owner))
    [answer] = smtp.deliver()
    assert (answer["To"], scene.outsider.messages.count()) == ("otto@example.com", 1)
    assert scene.project.get_absolute_url() in text_of(answer)


def test_declining_tells_only_an_asker_who_can_read_the_item_and_names_nobody_to_a_guest(scene, smtp):
    for asker in (scene.outsider, scene.viewer, scene.guest, scene.collaborator):
        deciding.decline(ask(asker, scene.project), note="Not now", actor=by(scene.owner))
    actions.remove_all(scene.workstream.pk, mention(scene.collaborator), actor=by(scene.owner))
    # The mail to the approvers is dropped too, since there is nothing left to decide.
    to_viewer, to_guest = smtp.deliver()
    assert to_viewer["Subject"] == "Olivia Marsh declined your request for Edit access to “Billing”"
    assert "> Not now" in text_of(to_viewer)
    assert to_guest["Subject"] == "Your request for Admin access to “Billing” was declined"
    assert "Olivia" not in text_of(to_guest) + html_of(to_guest)


def test_history_links_the_request_the_decision_and_the_role(scene, client):
    request = ask(scene.outsider, scene.project, message="Between us")
    change_id = deciding.approve(request, ["Viewer"], actor=by(scene.owner)).change_id
    decision, asked = entries.page(scopes.of_item(scene.viewer, scene.project.pk), entries.Filters()).entries
    assert strip_tags(asked.headline) == (
        f"asked for access to this item (request {request}, approved by Olivia Marsh)"
    )
    assert [strip_tags(line.text) for line in decision.lines] == [
        f"approved request {request}, from Otto Berg, for access to this item",
        "gave Otto Berg the role Viewer",
    ]
    client.force_login(scene.viewer)
    for text, target in ((asked.headline, change_id), (decision.lines[0].text, asked.change.pk)):
        page = client.get(html.unescape(re.search(r'href="(.*?)"', text)[1]))
        assert page.context["page"].entries[0].change.pk == target
        assert "Between us" not in page.text

    asking.ask(10**9, actor=by(scene.outsider))
    asking.withdraw(10**9, actor=by(scene.outsider))
    withdrawn, void, *_ = entries.page(scopes.of_installation(scene.root), entries.Filters()).entries
    assert "there was no such item" in void.headline
    assert withdrawn.headline.startswith("withdrew their request")


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("other", ["approves", "declines", "withdraws"])
def test_of_two_who_settle_a_request_at_once_one_does(scene, monkeypatch, other):
    request, both_have_read = ask(scene.outsider, scene.project), threading.Barrier(2)
    before, save = Change.objects.count(), AccessRequest.save

    def save_together(self, **options):
        """Each waits for the other to get this far, which the locks must prevent."""
        with suppress(threading.BrokenBarrierError):
            both_have_read.wait(0.5)
        save(self, **options)

    def attempt(act):
        try:
            return bool(act())
        except AlreadyClosed:
            return False
        finally:
            connection.close()

    acts = {
        "approves": lambda: deciding.approve(request, ["Collaborator"], actor=by(scene.collaborator)),
        "declines": lambda: deciding.decline(request, actor=by(scene.collaborator)),
        "withdraws": lambda: asking.withdraw(scene.project.pk, actor=by(scene.outsider)),
    }
    monkeypatch.setattr(AccessRequest, "save", save_together)
    with ThreadPoolExecutor(2) as pool:
        first = [lambda: deciding.approve(request, ["Viewer"], actor=by(scene.owner))]
        assert sorted(pool.map(attempt, [*first, acts[other]])) == [False, True]
    assert Change.objects.count() == before + 1
    approvals = int(state(request) == "approved")
    assert len(roles_on(scene.project)) == Message.objects.filter(user=scene.outsider).count() == approvals
    assert not check_access()
