"""What all of the product's commands share: a ready database, and errors without a traceback."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError, OperationalError

from shibumi_roles.management.migrating import migrate_if_needed
from workitems.errors import Refusal


class Command(BaseCommand):
    migrates = True
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--skip-checks",
        "--traceback",
        "--verbosity",
        "--version",
    }

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            if self.migrates:
                migrate_if_needed()
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal
        except DatabaseError as error:
            # The other kinds are faults in this program, whose traceback is worth having.
            if type(error) not in (DatabaseError, OperationalError):
                raise
            raise CommandError(database_trouble(error)) from error
        except OSError as error:
            if error.filename is None:
                raise
            raise CommandError(f"{error.filename}: {error.strerror}.") from error


def database_trouble(error: Exception) -> str:
    cause = str(error).strip().partition("\n")[0]
    return f"The database cannot be used: {cause}"
