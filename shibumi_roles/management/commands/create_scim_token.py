from typing import Any

from django.core.management.base import CommandParser

from participants.actors import operator
from shibumi_roles.management import base
from shibumi_roles.scim import tokens


class Command(base.Command):
    help = "Print a new token with which a directory can use /scim/v2/."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--name", default="From the command line", help="how the configuration lists it")
        parser.add_argument("--days", type=int, help="let it expire after this many days")

    def handle(self, *, name: str, days: int | None, **given: Any) -> None:
        self.stdout.write(tokens.create(name, days=days, actor=operator()))
