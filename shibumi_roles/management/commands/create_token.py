from typing import Any

from django.core.management.base import CommandParser

from shibumi_roles.api import tokens
from shibumi_roles.management import base
from shibumi_roles.management.arguments import user_at


class Command(base.Command):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--name", default="From the command line", help="how their account page lists it")
        parser.add_argument("--days", type=int, help="let it expire after this many days")
        parser.add_argument("--read-only", action="store_true", help="allow queries, and no mutations")

    def handle(self, *, email: str, name: str, days: int | None, read_only: bool, **given: Any) -> None:
        self.stdout.write(tokens.create(user_at(email), name, days=days, read_only=read_only))
