from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from shibumi_roles import databases
from shibumi_roles.backups import tables
from shibumi_roles.database_faults import require_reachable
from shibumi_roles.management import base
from shibumi_roles.status import mail, report
from workitems.text import listed


class Command(base.Command):
    help = "Report on the database, the worker, mail, imports and backups. Exits 1 if any needs attention."
    migrates = False  # A monitor may run it in the middle of an upgrade, before the backup is taken.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--test-mail", metavar="ADDRESS", help="first send a test mail to this address")

    def handle(self, *, test_mail: str | None, **options: Any) -> None:
        require_reachable()
        _require_up_to_date()
        if test_mail is not None:
            self.stdout.write(mail.send_test(test_mail) + "\n\n")
        found = report.findings()
        for subject, finding in found.items():
            self.stdout.write(f"{subject:<14}{finding.verdict.value:<17}{finding.text}")
            if finding.advice:
                self.stdout.write(f"{'':<31}{finding.advice}")
        if trouble := report.trouble_in(found):
            raise CommandError(f"Needs attention: {listed(list(trouble))}.")


def _require_up_to_date() -> None:
    name = databases.described(connection.settings_dict)
    if not tables.applied_migrations():
        raise CommandError(f"There is no installation in {name}. Check SHIBUMI_DATA_DIR and DATABASE_URL.")
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError(f"{name} is from an older version. Back it up; then `serve` migrates it.")
