from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from shibumi_roles.accounts import authenticator_keys
from shibumi_roles.backups.backing_up import back_up
from shibumi_roles.management import base


class Command(base.Command):
    help = "Write the whole installation to a file, even while it runs."
    migrates = False  # A backup is what one takes before a migration.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a new file, or a backup to replace")

    def handle(self, *, file: Path, **options: Any) -> None:
        self.stdout.write(f"Backed up {back_up(file):,} rows to {file}.")
        self.name_database()
        if lock_out := authenticator_keys.lock_out():
            self.warn(f"{lock_out} They stay encrypted in this backup, so keep that key with it.")
