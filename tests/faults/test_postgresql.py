"""Each test takes the installation as the last one left it, and starts only the machines that it needs."""

import time
from collections import Counter
from urllib.parse import urlsplit
from uuid import uuid4

import pytest
import requests
from django.db import connection

from participants.mail import delivery, links
from participants.models import Action, Assignment, Change, Event, MailServer, Message, MessageState, User
from shibumi_roles.serving.supervisor import THREADS
from shibumi_roles.sheets.jobs import SMALL_ROWS
from shibumi_roles.sheets.models import State
from tests.factories import UserFactory, give, make_items
from tests.faults.browsing import Browser, account, meanwhile, reaches, sheet
from tests.faults.installation import everything, installed, let_leases_run_out, wait_for_mail
from tests.faults.machines import eventually
from tests.smtp import link_in
from workitems.models import App, WorkItem

pytestmark = pytest.mark.postgresql


@pytest.fixture(scope="module")
def installation(tmp_path_factory, django_db_blocker):
    """All four machines start together on an empty database, and so race to migrate it."""
    with django_db_blocker.unblock(), installed(tmp_path_factory.mktemp("machines")) as installation:
        yield installation


@pytest.fixture
def site(installation):
    yield installation
    for machine in installation.machines.values():
        print(f"--- {machine.name}\n{machine.log.read_text()}")
    installation.require_at_rest()


def staffed(site, name):
    """A program, and someone with a role on each of its 20 workstreams."""
    program, leaver = site.program(name), UserFactory()
    give(leaver, "collaborator", *make_items(program, "Workstream", map(str, range(20))))
    return program, leaver


def roles_of(address):
    return Assignment.objects.filter(user__email=address).count()


def children_of(item):
    return WorkItem.objects.filter(parent=item).count()


def invite(site, server, program, *addresses):
    reply = site.browser.post(server, "add_participants", program, who=addresses, roles="viewer")
    assert reply.status_code == 204, reply.text


def opens_an_account(mail):
    return links.find_invitation(urlsplit(link_in(mail)).path.split("/")[3]) is not None


def test_two_servers_share_sign_ins_and_rate_limits(site):
    site.start(*site.servers)
    user, browser = account("sam"), Browser()
    assert browser.sign_in(site.east, user).status_code == 302
    assert browser.get(site.west, "home").status_code == 200
    cookies = browser.cookies
    browser.post(site.west, "account_logout", headers={})
    browser.cookies = cookies
    assert browser.get(site.east, "home").status_code == 302

    # Five failures are the limit, and neither server sees more than three.
    for server in [site.east, site.west, site.east, site.west, site.east]:
        assert "Too many" not in browser.sign_in(server, user, "a wrong guess").text
    for server in site.servers:
        assert "Too many" in browser.sign_in(server, user).text


def test_an_upload_to_one_server_is_applied_through_the_other_and_each_mail_goes_once(site):
    site.start()
    program, addresses = site.program("Shared"), [f"shared{number}@example.com" for number in range(60)]
    job, turn = site.browser.prepare_import(
        program, sheet(addresses), uploading_to=site.east, previewing_on=site.west
    )
    with site.smtp.hesitating():
        before = len(site.smtp.messages)
        site.browser.post(site.west, "import_apply", job, turn=turn)
        # A worker sends one at a time, so both are now at work on the same batch.
        eventually(lambda: len(site.smtp.messages) == before + 2)
    assert site.browser.get(site.east, "import_result", job).status_code == 200
    assert children_of(program) == 60
    wait_for_mail()
    assert Counter(mail["To"] for mail in site.smtp.messages[before:]) == Counter(addresses)


def test_a_form_sent_to_both_servers_at_once_is_saved_once(site):
    site.start()
    program, leaver = staffed(site, "Twice")

    def twice(route, target, **fields):
        changes, fields = Change.objects.count(), fields | {"submission": uuid4()}
        with site.cluster.locking(Event):
            sent = [meanwhile(site.browser.post, server, route, target, **fields) for server in site.servers]
            assert site.cluster.waiting(2) == ["east", "west"]
        saved, refused = sorted((one.result() for one in sent), key=lambda reply: reply.status_code)
        assert (saved.status_code, refused.status_code) == (204, 409)
        assert "sent twice" in refused.text
        assert Change.objects.count() == changes + 1

    twice("add_participants", program, who="added@example.com", roles="viewer")
    twice("hand_on", program, who=leaver.email, successor="heir@example.com")
    twice("copy", WorkItem.objects.filter(parent=program).first(), under=program.pk)
    assert (roles_of("added@example.com"), roles_of("heir@example.com"), children_of(program)) == (1, 20, 21)

    job, turn = site.browser.prepare_import(
        program, sheet(["imported@example.com"]), uploading_to=site.east, previewing_on=site.east
    )
    with site.cluster.locking(type(job)):
        sent = [
            meanwhile(site.browser.post, server, "import_apply", job, turn=turn) for server in site.servers
        ]
        assert site.cluster.waiting(2) == ["east", "west"]
    assert [one.result().status_code for one in sent] == [204, 204]
    job.refresh_from_db()
    assert (job.state, job.attempts, children_of(program)) == (State.DONE, 1, 22)
    wait_for_mail()
    assert [len(site.smtp.to(f"{name}@example.com")) for name in ("added", "heir", "imported")] == [1, 1, 1]


def test_mail_waits_while_the_mail_server_is_down(site):
    site.start()
    addresses = ["patient@example.com", "calm@example.com"]
    queued = Message.objects.filter(user__email__in=addresses, state=MessageState.QUEUED)
    site.smtp.stop()
    try:
        invite(site, site.east, site.program("Outage"), *addresses)
        for attempt in range(1, delivery.TRIES_BEFORE_UNDELIVERED + 1):
            if attempt > 1:
                let_leases_run_out()
            eventually(lambda least=attempt: MailServer.current().failures >= least)
        eventually(lambda: queued.filter(user__undelivered=True).exclude(error="").count() == 2)
    finally:
        site.smtp.start()
    let_leases_run_out()
    wait_for_mail()
    for address in addresses:
        (mail,) = site.smtp.to(address)
        assert opens_an_account(mail)
    assert not User.objects.filter(undelivered=True).exists()


def test_everything_carries_on_after_postgresql_crashes_in_the_middle_of_changes(site):
    site.start()
    (program, leaver), target = staffed(site, "Crash"), site.program("Crash import")
    job, turn = site.browser.prepare_import(
        target,
        sheet(["bulk@example.com"] * (SMALL_ROWS + 1)),
        uploading_to=site.east,
        previewing_on=site.west,
    )
    # A busy server has a connection for each thread, and the crash will leave them all dead in its pool.
    with site.cluster.locking(App, "ACCESS EXCLUSIVE"):
        probes = [meanwhile(Browser().get, site.west, "healthz") for _ in range(THREADS)]
        site.cluster.waiting(THREADS)
    assert {probe.result().status_code for probe in probes} == {200}

    before, form = everything(), {"who": leaver.email, "successor": "next@example.com", "submission": uuid4()}
    with site.cluster.locking(Event):
        site.browser.post(site.east, "import_apply", job, turn=turn)
        site.cluster.waiting(1, having_written=Assignment)
        replacing = meanwhile(site.browser.post, site.east, "hand_on", program, **form)
        site.cluster.waiting(2, having_written=Assignment)
        site.cluster.crash()
    connection.close()
    site.cluster.start()
    assert replacing.result().status_code == 503
    assert everything() == before

    assert site.browser.post(site.west, "hand_on", program, **form).status_code == 204
    assert site.browser.get(site.east, "participants", program).status_code == 200
    assert (roles_of(leaver.email), roles_of("next@example.com")) == (0, 20)
    eventually(lambda: _is_taken_up_again(job))
    reaches(job, State.DONE)
    assert children_of(target) == roles_of("bulk@example.com") == SMALL_ROWS + 1
    wait_for_mail()
    assert len(site.smtp.to("next@example.com")) == len(site.smtp.to("bulk@example.com")) == 1
    assert all(machine.is_running for machine in site.machines.values())


def _is_taken_up_again(job):
    """A worker that outlives its attempt may renew its lease once more."""
    job.refresh_from_db()
    if job.attempts == 1:
        let_leases_run_out()
    return job.attempts > 1


def test_a_server_killed_in_replace_all_and_in_an_import_leaves_no_trace_of_either(site):
    site.start()
    (program, leaver), target = staffed(site, "Killed"), site.program("Killed import")
    job, turn = site.browser.prepare_import(
        target, sheet(["small@example.com"] * 5), uploading_to=site.east, previewing_on=site.east
    )
    before, form = (
        everything(),
        {"who": leaver.email, "successor": "after@example.com", "submission": uuid4()},
    )
    # Mail is the last thing that a change writes.
    with site.cluster.locking(Message):
        sent = [
            meanwhile(site.browser.post, site.east, "hand_on", program, **form),
            meanwhile(site.browser.post, site.east, "import_apply", job, turn=turn),
        ]
        assert site.cluster.waiting(2, having_written=Event) == ["east", "east"]
        site.east.kill()
    assert all(isinstance(one.exception(), requests.ConnectionError) for one in sent)
    assert everything() == before

    assert site.browser.post(site.west, "hand_on", program, **form).status_code == 204
    assert (roles_of(leaver.email), roles_of("after@example.com")) == (0, 20)
    let_leases_run_out()
    reaches(job, State.DONE)
    assert children_of(target) == roles_of("small@example.com") == 5
    wait_for_mail()
    assert len(site.smtp.to("after@example.com")) == len(site.smtp.to("small@example.com")) == 1


def test_the_other_worker_finishes_the_import_of_one_that_is_killed(site):
    site.start(site.west, *site.workers)
    target = site.program("Taken over")
    job, turn = site.browser.prepare_import(
        target,
        sheet(["large@example.com"] * (SMALL_ROWS + 1)),
        uploading_to=site.west,
        previewing_on=site.west,
    )
    before = everything()
    with site.cluster.locking(Message):
        site.browser.post(site.west, "import_apply", job, turn=turn)
        (name,) = site.cluster.waiting(1, having_written=Event)
        site.machines[name].kill()
    assert everything() == before
    let_leases_run_out()
    reaches(job, State.DONE)
    assert job.attempts == 2
    assert children_of(target) == roles_of("large@example.com") == SMALL_ROWS + 1
    assert Change.objects.filter(action=Action.IMPORT, item=target).count() == 1
    wait_for_mail()
    assert len(site.smtp.to("large@example.com")) == 1


def test_a_worker_that_is_stopped_repeats_no_mail_and_one_that_is_killed_repeats_one(site):
    site.start(site.west, *site.workers)
    stopped, killed = site.workers
    addresses, before = [f"queue{number}@example.com" for number in range(4)], len(site.smtp.messages)
    with site.smtp.hesitating():
        invite(site, site.west, site.program("Queue"), *addresses)
        eventually(lambda: len(site.smtp.messages) == before + 2)
        stopped.process.terminate()
        killed.kill()
        time.sleep(delivery.BATCH_SECONDS)
    # With a slow mail server, the rest of its batch would outlast the time that it is given to stop.
    assert stopped.process.wait(60) == 0
    assert len(site.smtp.messages) == before + 2
    interrupted = Message.objects.get(state=MessageState.QUEUED, attempts=1).user.email

    let_leases_run_out()
    site.start(stopped)
    wait_for_mail()
    assert Counter(mail["To"] for mail in site.smtp.messages[before:]) == Counter([*addresses, interrupted])
    first, second = site.smtp.to(interrupted)
    assert first["Message-ID"] == second["Message-ID"]
    assert opens_an_account(first)
    assert opens_an_account(second)
