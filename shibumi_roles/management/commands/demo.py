import os
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from shibumi_roles.demo.filling import fill_once
from shibumi_roles.management import base
from shibumi_roles.management.migrating import migrate_if_needed
from shibumi_roles.serving.addresses import free_address, port_number
from shibumi_roles.serving.supervisor import serve

HOST = "127.0.0.1"


class Command(base.LastingCommand):
    help = "Serve a sample portfolio on this machine, with one-click sign-in."
    migrates = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=port_number, default=8000, help="default: %(default)s")

    def handle(self, *, port: int, **options: Any) -> None:
        if settings.SETTINGS_MODULE != "shibumi_roles.demo.settings":
            raise CommandError(
                "Start the demo with `shibumi-roles demo`, which keeps it apart from real data."
            )
        free_address(HOST, port)
        migrate_if_needed()
        if fill_once():
            self.stdout.write("Made the sample portfolio.")
        self.stdout.write(f"To start afresh, stop the demo and delete {settings.DATA_DIR}.")
        os.environ.pop("SITE_URL", None)
        serve(host=HOST, port=port)
