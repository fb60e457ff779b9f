from typing import Any

from django.core.management.base import CommandParser

from participants.actors import operator
from shibumi_roles.erasure import erasing
from shibumi_roles.management import base
from shibumi_roles.management.arguments import user_at
from shibumi_roles.sheets.models import ImportJob


class Command(base.Command):
    help = "Erase a deactivated person's names and addresses from every table."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--yes", action="store_true", help="Erase. Without it, only list what would go.")
        parser.add_argument(
            "--every-name", action="store_true", help="Also replace names that may mean something else."
        )

    def handle(self, *, email: str, yes: bool, every_name: bool, **options: Any) -> None:
        user = user_at(email)
        traces = erasing.preview(user.pk, actor=operator())
        names = [name.text for name in traces.names] if every_name else traces.certain_names
        for address in traces.addresses:
            self.stdout.write(f"Address: {address}")
        for address in traces.passed_on:
            self.stdout.write(f"Address: {address} (Another user has it now, so it stays in text.)")
        for name in traces.names:
            stays = "" if name.text in names else f" ({name.doubt} It stays in text without --every-name.)"
            self.stdout.write(f"Name: {name.text}{stays}")
        self.stdout.write(f"Stored imports to discard, whoever made them: {ImportJob.objects.count()}")
        if not yes:
            self.stdout.write("Nothing was erased. Add --yes to go ahead; it cannot be undone.")
            return
        former = erasing.erase(user.pk, actor=operator(), names=names, expect=traces.fingerprint)
        self.stdout.write(f"Erased. Their records now stand under “{former}”.")
