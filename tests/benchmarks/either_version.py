"""Runs in this checkout or in the first release's, so it uses only what both have.

It builds an installation and prints its clients. Then it times the floor once for each line that it reads.
"""

import json
import sys
import time
from dataclasses import replace

import django
from django.http import HttpResponse
from django.urls import include, path

django.setup()

from django.conf import settings  # noqa: E402

from participants.models import User  # noqa: E402
from shibumi_roles.management.migrating import migrate_if_needed  # noqa: E402
from tests.benchmarks import pages, processes, scales  # noqa: E402
from tests.benchmarks.portfolio import Portfolio  # noqa: E402
from tests.factories import give  # noqa: E402
from workitems.models import WorkItem  # noqa: E402

migrate_if_needed()
fan, programs, users, clients = map(int, sys.argv[1:])
portfolio = Portfolio(replace(scales.USUAL, fan=fan, users=users, busy_roles=2))
portfolio.grow_to(programs)
projects = list(WorkItem.objects.filter(parent__parent__in=portfolio.programs[:5]).order_by("pk"))
signed_in = []
for number, user in enumerate(User.objects.filter(id__among=portfolio.user_ids[:clients]).order_by("pk")):
    item = projects[number * 7 % len(projects)]
    give(user, "collaborator", item)
    signed_in.append((processes.signed_in(user), item.pk))

urlpatterns = [path("floor", lambda _: HttpResponse(), name="floor"), path("", include("shibumi_roles.urls"))]
settings.ROOT_URLCONF, settings.ALLOWED_HOSTS = __name__, ["testserver"]
ask_floor = pages.opener(portfolio.narrow, "floor")
print(json.dumps(signed_in), flush=True)
for _ in sys.stdin:
    start = time.perf_counter()
    ask_floor()
    print((time.perf_counter() - start) * 1000, flush=True)
