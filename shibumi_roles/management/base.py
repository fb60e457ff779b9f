"""What all of the product's commands share: a ready database, and errors without a traceback."""

from typing import Any, Literal

from django.conf import settings
from django.core.checks import Tags
from django.core.checks.security.base import SECRET_KEY_MIN_LENGTH
from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError, connection

from shibumi_roles.database_faults import database_trouble
from shibumi_roles.databases import described
from shibumi_roles.management.migrating import migrate_if_needed
from workitems.errors import Refusal


class Command(BaseCommand):
    migrates = True
    checks_secret_key = True
    # Django's other checks load every page's code, which takes longer than most commands do.
    requires_system_checks: list[str] | tuple[str, ...] | Literal["__all__"] = [Tags.models]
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
        if self.checks_secret_key and (length := len(settings.SECRET_KEY)) < SECRET_KEY_MIN_LENGTH:
            self.warn(
                f"SECRET_KEY has {length} characters, so the key that signs sessions may be guessed. "
                f"Use {SECRET_KEY_MIN_LENGTH} or more random ones, or unset it to have one made."
            )
        try:
            if self.migrates and migrate_if_needed():
                self.warn(_new_installation_notice())
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal
        except DatabaseError as error:
            if not (trouble := database_trouble(error)):
                raise
            raise CommandError(trouble) from error
        except OSError as error:
            if error.filename is None:
                raise
            raise CommandError(f"{error.filename}: {error.strerror}.") from error

    def warn(self, text: str) -> None:
        """On standard error, which leaves the output fit for a pipe."""
        self.stderr.write(text, self.style.WARNING)

    def name_database(self) -> None:
        self.stdout.write(f"Database: {described(connection.settings_dict)}")


class LastingCommand(Command):
    """One that runs until it is stopped. It loads and checks everything before it starts any thread."""

    requires_system_checks = "__all__"


def _new_installation_notice() -> str:
    file = settings.SETTINGS_FILE
    source = f"The settings file is {file}." if file else "No settings file was read."
    return f"Created a new, empty installation: {described(connection.settings_dict)}. {source}"
