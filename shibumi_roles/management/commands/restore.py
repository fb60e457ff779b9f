from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from shibumi_roles.backups.restoring import restore
from shibumi_roles.management import base


class Command(base.Command):
    help = "Load a backup into an installation that has no data."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="what `backup` wrote, on either database")

    def handle(self, *, file: Path, **options: Any) -> None:
        self.stdout.write(f"Restored the backup made at {restore(file)}.")
