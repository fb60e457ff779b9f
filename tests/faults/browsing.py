"""Someone's browser, behind a load balancer that sends each request where the test says."""

import re
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import requests
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.urls import reverse

from shibumi_roles.sheets.models import ImportJob, State
from tests.factories import PASSWORD, UserFactory
from tests.faults.machines import PATIENCE_SECONDS, eventually

HTMX = {"HX-Request": "true"}


def account(handle):
    """The real settings do not know the tests' quick hash."""
    return UserFactory(
        email=f"{handle}@example.com", password=PBKDF2PasswordHasher().encode(PASSWORD, handle, 1)
    )


def meanwhile(function, *arguments, **named):
    pool = ThreadPoolExecutor(1)
    future = pool.submit(function, *arguments, **named)
    pool.shutdown(wait=False)
    return future


def sheet(owners):
    """A workstream for each address."""
    lines = [f"Workstream,Stream {number},{owner}" for number, owner in enumerate(owners)]
    return "\n".join(["Type,Name,Owner", *lines]).encode()


def reaches(job, state):
    eventually(ImportJob.objects.filter(pk=job.pk, state=state).exists)
    job.refresh_from_db()


class Browser:
    def __init__(self):
        self.cookies = {}

    def ask(self, method, server, route, args, **options):
        url = server.url + reverse(route, args=[arg.pk for arg in args])
        with requests.Session() as session:
            session.trust_env = False
            reply = session.request(
                method, url, cookies=self.cookies, allow_redirects=False, timeout=PATIENCE_SECONDS, **options
            )
        self.cookies = self.cookies | reply.cookies.get_dict()
        return reply

    def get(self, server, route, *args):
        return self.ask("GET", server, route, args)

    def post(self, server, route, *args, files=None, headers=HTMX, **fields):
        keys = {"csrfmiddlewaretoken": self.cookies["csrftoken"], "submission": uuid4()}
        return self.ask("POST", server, route, args, data=keys | fields, files=files, headers=headers)

    def sign_in(self, server, user, password=PASSWORD):
        self.get(server, "account_login")
        return self.post(server, "account_login", login=user.email, password=password, headers={})

    def turn(self, server, route, job):
        page = self.get(server, route, job)
        assert page.status_code == 200, page.text
        return re.search(r'name="turn" value="(.+?)"', page.text)[1]

    def prepare_import(self, item, content, *, uploading_to, previewing_on):
        """The job, and the key in its Apply form."""
        reply = self.post(uploading_to, "upload", item, files={"file": ("plan.csv", content)})
        assert reply.status_code == 204, reply.text
        job = ImportJob.objects.get(under_id=item.pk)
        form = {"column-1": "Type", "column-2": "Name", "column-3": "owner", "sends_mail": "on"}
        turn = self.turn(previewing_on, "import_columns", job)
        self.post(previewing_on, "import_columns", job, turn=turn, **form)
        reaches(job, State.CHECKED)
        assert "summary" in job.report, job.report
        return job, self.turn(previewing_on, "import_preview", job)
