from argparse import ArgumentParser
from typing import Any

from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.management import base
from shibumi_roles.management.arguments import app_named


class Command(base.Command):
    help = "Print an app's definition file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("app", metavar="APP", help="its name or API name")

    def handle(self, *args: Any, app: str, **options: Any) -> None:
        self.stdout.write(dump_app(app_named(app)))
