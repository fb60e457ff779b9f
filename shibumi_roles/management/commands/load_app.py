from argparse import ArgumentParser
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from participants.actors import operator
from participants.models import Via
from shibumi_roles.configuration.faults import WouldDropValues
from shibumi_roles.configuration.starters.adding import NameTaken, never_overwriting
from shibumi_roles.configuration.starters.catalogue import STARTERS, starter_called
from shibumi_roles.configuration.tables import LARGEST_FILE, decode
from shibumi_roles.configuration.versions import telling
from shibumi_roles.configuration.versions.outcomes import Outcome, load_file, on_trial
from shibumi_roles.management import base
from workitems.errors import Invalid
from workitems.text import listed


class Command(base.Command):
    help = "Create or update an app from its definition file, or add a starter app."

    def add_arguments(self, parser: ArgumentParser) -> None:
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument(
            "file", metavar="FILE", nargs="?", type=Path, help="the app's definition, in TOML"
        )
        keys = listed([starter.key for starter in STARTERS], "or")
        source.add_argument("--starter", metavar="NAME", help=f"a ready-made app: {keys}")
        parser.add_argument(
            "--name", default="", help="what to call the starter app, in place of its own name"
        )
        parser.add_argument(
            "--drop-values", action="store_true", help="drop stored values that no longer fit their attribute"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="say what would change, and change nothing"
        )

    def handle(self, *args: Any, file: Path | None, starter: str | None, name: str, **options: Any) -> None:
        text = _app_file(file, starter, name)
        try:
            with nullcontext() if file else never_overwriting(text, actor=operator()):
                self.load(text, **options)
        except NameTaken as refusal:
            raise Invalid(
                f"{refusal} To add the starter beside it, give it another name with --name."
            ) from None

    def load(self, text: str, *, drop_values: bool, dry_run: bool, **options: Any) -> None:
        try:
            with on_trial() as accept:
                outcome = load_file(text, actor=operator(), drop_values=drop_values)
                if not dry_run:
                    accept()
        except WouldDropValues as refusal:
            if dry_run:
                with on_trial():
                    outcome = load_file(text, actor=operator(), drop_values=True)
                self.foretell(outcome)
            raise Invalid(f"{refusal} To go ahead, add --drop-values.") from None
        if dry_run:
            self.foretell(outcome)
        else:
            self.report(outcome)

    def foretell(self, outcome: Outcome) -> None:
        self.stdout.write("\n".join([*telling.what_would_change(outcome), "Dry run: nothing was changed."]))

    def report(self, outcome: Outcome) -> None:
        app = outcome.app
        if outcome.exposure:
            self.stderr.write(f"Warning: {outcome.exposure}")
        # A file that is edited and loaded again and again would otherwise warn of its own earlier loads.
        if edits := [edit for edit in outcome.edits if edit.via != Via.COMMAND]:
            self.stderr.write(f"Warning: {telling.edits_since_download(edits)}")
        if outcome.version:
            self.stdout.write(f"{'Created' if outcome.is_new else 'Updated'} {app.name} ({app.api_name}).")
        else:
            self.stdout.write(f"{app.name} already matches the file.")


def _app_file(file: Path | None, starter: str | None, name: str) -> str:
    if file is None:
        return starter_called(starter or "").app_file(name)
    if name:
        raise Invalid("--name goes with --starter. A file names its own app.")
    with file.open("rb") as stream:
        return decode(stream.read(LARGEST_FILE + 1))
