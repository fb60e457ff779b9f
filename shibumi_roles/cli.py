"""The `shibumi-roles` program, which `manage.py` and `python -m shibumi_roles` also run."""

import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.db import DatabaseError

from shibumi_roles.database_faults import database_trouble

PROGRAM = "shibumi-roles"
PACKAGES = ("shibumi_roles", "participants", "workitems")


def main() -> None:
    arguments = sys.argv[1:]
    if arguments[:1] == ["demo"]:
        os.environ["DJANGO_SETTINGS_MODULE"] = "shibumi_roles.demo.settings"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "shibumi_roles.settings")
    try:
        run(arguments)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except DatabaseError as error:
        if not (trouble := database_trouble(error)):
            raise
        sys.exit(trouble)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def run(arguments: list[str]) -> None:
    if arguments in (["--version"], ["version"]):
        print(version(PROGRAM))
        return
    # Left to itself, Django hides a bad setting behind "Unknown command".
    django.setup()
    if arguments in ([], ["-h"], ["--help"]):
        print(overview())
    else:
        execute_from_command_line([PROGRAM, *arguments])


def overview() -> str:
    lines = [
        f"  {name:<18} {load_command_class(app, name).help}"
        for name, app in sorted(get_commands().items())
        if app.startswith(PACKAGES)
    ]
    more = f"`{PROGRAM} COMMAND --help` explains one. `{PROGRAM} help` lists Django's commands too."
    return "\n".join([f"Usage: {PROGRAM} COMMAND [options]", "", *lines, "", more])
