"""Two servers, two workers and a mail server, which share nothing but PostgreSQL and a secret key."""

import asyncio
import threading
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from django.db import connection, connections
from django.db.utils import ConnectionHandler
from django.utils import timezone
from environ import Env

from participants.consistency import check_access
from participants.mail import pacing
from participants.models import Assignment, Change, Event, Message, MessageState, User
from shibumi_roles.sheets.models import WORKING, ImportJob
from tests.factories import give, make_app, make_item
from tests.faults.browsing import Browser, account
from tests.faults.cluster import running_cluster
from tests.faults.machines import Machine, Server, eventually
from tests.smtp import MailServer
from workitems.models import Ancestry, WorkItem


class HesitantMailServer(MailServer):
    """It can take a mail and keep the sender waiting for the word that it has."""

    def __init__(self):
        super().__init__()
        self._silent = threading.Event()

    @contextmanager
    def hesitating(self):
        self._silent.set()
        try:
            yield
        finally:
            self._silent.clear()

    async def handle_DATA(self, server, session, envelope):
        reply = await super().handle_DATA(server, session, envelope)
        while self._silent.is_set():
            await asyncio.sleep(0.02)
        return reply


@contextmanager
def models_on(url):
    """The test's own queries go to this database instead of the suite's."""
    usual, own = connections["default"], ConnectionHandler({"default": Env.db_url_config(url)})["default"]
    connections["default"] = own
    try:
        yield
    finally:
        own.close()
        connections["default"] = usual


def everything():
    """Equal before and after a change that left no trace."""
    tables = (User, WorkItem, Ancestry, Assignment, Change, Event, Message)
    return {model.__name__: model.objects.count() for model in tables} | {
        "roles": set(Assignment.objects.values_list("item", "role", "user"))
    }


def let_leases_run_out(cache_connection=connection):
    past = timezone.now() - timedelta(seconds=1)
    Message.objects.filter(state=MessageState.QUEUED).update(next_try=past)
    pacing.end_pause()
    ImportJob.objects.filter(state__in=WORKING).update(next_try=past)
    cache_connection.cursor().execute(
        "UPDATE shibumi_cache SET expires = '2000-01-01' WHERE cache_key LIKE '%import:%'"
    )


def wait_for_mail():
    eventually(lambda: not Message.objects.exclude(state=MessageState.SENT).exists())


class Installation:
    def __init__(self, folder, cluster, smtp):
        self.cluster, self.smtp = cluster, smtp
        shared = {
            "DATABASE_URL": cluster.url,
            "EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}",
            "SECRET_KEY": "the same on every machine, and long enough for no warning",
            "SITE_URL": "http://127.0.0.1",
        }
        self.servers = [Server(folder / name, **shared) for name in ("east", "west")]
        self.workers = [Machine(folder / name, **shared) for name in ("north", "south")]
        self.machines = {machine.name: machine for machine in [*self.servers, *self.workers]}
        self.east, self.west = self.servers

    def start(self, *machines):
        """Those that are not running, all at once."""
        stopped = [machine for machine in machines or self.machines.values() if not machine.is_running]
        since = timezone.now()
        for machine in stopped:
            machine.start()
        for machine in stopped:
            if machine in self.servers:
                machine.wait_until_up()
            else:
                eventually(lambda worker=machine: _has_looked_for_work(worker, since))

    def open(self):
        self.start()
        self.app, self.owner, self.browser = make_app(), account("olivia"), Browser()
        assert self.browser.sign_in(self.east, self.owner).status_code == 302

    def program(self, name):
        give(self.owner, "owner", program := make_item(self.app, "Program", name))
        return program

    def require_at_rest(self):
        wait_for_mail()
        assert not ImportJob.objects.filter(state__in=WORKING).exists()
        assert not check_access()


def _has_looked_for_work(worker, since):
    assert worker.is_running, worker.log.read_text()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_stat_activity WHERE application_name = %s AND backend_start > %s"
            " AND query LIKE '%%next_try%%'",
            [worker.name, since],
        )
        return cursor.fetchone()


@contextmanager
def installed(folder):
    with running_cluster() as cluster, models_on(cluster.url), ExitStack() as cleanup:
        smtp = HesitantMailServer()
        smtp.start()
        cleanup.callback(smtp.stop)
        installation = Installation(folder, cluster, smtp)
        for machine in installation.machines.values():
            cleanup.callback(machine.kill)
        installation.open()
        yield installation
