from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from shibumi_roles import data_folder
from shibumi_roles.accounts import authenticator_keys
from shibumi_roles.management import base
from shibumi_roles.serving.addresses import port_number
from shibumi_roles.serving.supervisor import serve


class Command(base.LastingCommand):
    help = "Run the web server and the background worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="where to listen (default: %(default)s)")
        parser.add_argument("--port", type=port_number, default=8000, help="default: %(default)s")
        parser.add_argument("--workers", type=int, default=2, help="web processes (default: %(default)s)")
        parser.add_argument("--no-worker", action="store_true", help="leave out the background worker")

    def handle(self, *, host: str, port: int, workers: int, no_worker: bool, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be 1 or more.")
        if data_folder.is_open_to_all(settings.DATA_DIR):
            self.warn(f"Every user of this machine may replace the files in {settings.DATA_DIR}.")
        # Here and in no other command, which might be run from a shell that has another SECRET_KEY.
        authenticator_keys.encrypt_stored()
        if lock_out := authenticator_keys.lock_out():
            self.warn(f"{lock_out} {authenticator_keys.WAY_OUT}")
        serve(host=host, port=port, web_workers=workers, worker=not no_worker)
