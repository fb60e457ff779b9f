from typing import Any

from django.core.management.base import CommandParser

from participants.actors import operator
from shibumi_roles.accounts import ties
from shibumi_roles.management import base
from shibumi_roles.management.arguments import user_at
from workitems.errors import Conflict, Invalid
from workitems.text import counted


class Command(base.Command):
    help = "Untie accounts from their identity at the sign-in service, and sign them out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("emails", metavar="EMAIL", nargs="*")
        parser.add_argument("--everyone", action="store_true", help="for a move to another provider")

    def handle(self, *, emails: list[str], everyone: bool, **options: Any) -> None:
        if bool(emails) == everyone:
            raise Invalid("Give either addresses or --everyone.")
        named = [user_at(email) for email in emails]
        if loose := [user.email for user in named if not ties.tie_of(user)]:
            raise Conflict(f"Nothing was changed. Not tied to single sign-on: {', '.join(loose)}.")
        untied = ties.untie([user.pk for user in named or ties.tied_users()], actor=operator())
        self.stdout.write(f"Untied {counted(len(untied), 'account')}. Each is tied anew at its next sign-in.")
