from typing import Any

from django.core.management.base import CommandParser

from participants import passwords
from participants.actors import operator
from shibumi_roles.accounts import credentials
from shibumi_roles.management import base
from shibumi_roles.management.arguments import user_at
from shibumi_roles.management.passwords import check_password, read_password
from workitems.errors import Invalid


class Command(base.Command):
    help = "Set a user's password, and sign them out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--password-stdin", action="store_true", help="read the password from a pipe")

    def handle(self, *, email: str, password_stdin: bool, **options: Any) -> None:
        user = user_at(email)
        if (password := read_password(piped=password_stdin)) is None:
            raise Invalid("There is no terminal to ask at. Pipe the password in, with --password-stdin.")
        check_password(password, user)
        credentials.set_password(user.pk, password, actor=operator())
        self.stdout.write(f"Set the password of {user.email}.")
        if not passwords.are_open_to(user):
            self.warn(
                "It will not sign them in while single sign-on is required. "
                "Only guests, and the enterprise admins in SHIBUMI_PASSWORD_ADMINS, may use one."
            )
