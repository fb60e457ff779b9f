from typing import Any

from shibumi_roles.management import base
from shibumi_roles.stopping import stop_requests
from shibumi_roles.worker import work_on_all


class Command(base.LastingCommand):
    help = "Run the background worker alone."
    checks_secret_key = False  # `serve`, which starts one, has done so.

    def handle(self, **options: Any) -> None:
        with stop_requests() as stopping:
            work_on_all(stopping)
