from typing import Any

from django.core.management.base import CommandParser

from participants.actors import operator
from shibumi_roles.accounts import credentials
from shibumi_roles.management import base
from shibumi_roles.management.arguments import user_at


class Command(base.Command):
    help = "Remove a user's authenticator and recovery codes, and sign them out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")

    def handle(self, *, email: str, **options: Any) -> None:
        user = user_at(email)
        credentials.reset_second_factor(user.pk, actor=operator())
        self.stdout.write(f"{user.email} can sign in without a code, and set up a new authenticator.")
