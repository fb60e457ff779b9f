from typing import Any

from django.core.management.base import CommandError, CommandParser

from participants.consistency import check_access
from shibumi_roles.management import base


class Command(base.Command):
    help = "Check that stored access agrees with the tree and the roles."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--repair", action="store_true", help="rebuild whatever differs")

    def handle(self, *, repair: bool, **options: Any) -> None:
        if not (found := check_access(repair=repair)):
            self.stdout.write("Access agrees with the tree and the roles.")
            self.name_database()
            return
        self.name_database()
        outcome = "They are repaired now." if repair else "Run again with --repair to rebuild them."
        raise CommandError(
            f"Wrong rows: {found.ancestry:,} in the ancestry, {found.grants:,} in permissions. {outcome}"
        )
