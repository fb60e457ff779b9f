from typing import Any

from django.core.management.base import CommandParser

from participants import standing
from participants.actors import operator
from participants.mentions import clean_address
from participants.models import User
from shibumi_roles.management import base
from shibumi_roles.management.arguments import app_named
from shibumi_roles.management.passwords import check_password, read_password
from workitems.locks import writing


class Command(base.Command):
    help = "Create a user who can sign in. Sends nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--name", default="", help="the name that others see")
        parser.add_argument("--password-stdin", action="store_true", help="read the password from a pipe")
        parser.add_argument("--superuser", action="store_true", help="an enterprise admin")
        parser.add_argument("--guest", action="store_true", help="a user who sees no other people")
        parser.add_argument(
            "--app-admin", action="append", default=[], metavar="APP", help="an app for them to configure"
        )

    def handle(self, *, email: str, name: str, app_admin: list[str], **options: Any) -> None:
        email = clean_address(email)
        apps = [app_named(app) for app in app_admin]
        password = read_password(piped=options["password_stdin"])
        if password is not None:
            check_password(password, User(email=email, name=name))
        with writing():
            user = standing.create_user(
                email,
                name=name,
                password=password,
                is_superuser=options["superuser"],
                is_guest=options["guest"],
                actor=operator(),
            )
            for app in apps:
                standing.set_app_admin(app, user, actor=operator())
        self.stdout.write(f"Created {user.email}.")
        if password is None:
            self.stdout.write("They have no password yet, and can set one from the sign-in page.")
