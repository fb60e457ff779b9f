from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from participants.actors import operator
from shibumi_roles.configuration.exposure import Exposure
from shibumi_roles.configuration.faults import WouldDropValues
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.tables import LARGEST_FILE, decode
from shibumi_roles.management import base
from workitems.errors import Invalid
from workitems.models import App


class Command(base.Command):
    help = "Create or update an app from its definition file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="the app's definition, in TOML")
        parser.add_argument(
            "--drop-values", action="store_true", help="drop stored values that no longer fit their attribute"
        )

    def handle(self, *args: Any, file: Path, drop_values: bool, **options: Any) -> None:
        with file.open("rb") as stream:
            text = decode(stream.read(LARGEST_FILE + 1))
        revisions = dict(App.objects.values_list("pk", "revision"))
        exposures: list[Exposure] = []
        try:
            app = load_app(text, actor=operator(), drop_values=drop_values, on_exposure=exposures.append)
        except WouldDropValues as refusal:
            raise Invalid(f"{refusal} To go ahead, add --drop-values.") from None
        for exposure in exposures:
            self.stderr.write(f"Warning: {exposure}")
        if app.pk not in revisions:
            self.stdout.write(f"Created {app.name} ({app.api_name}).")
        elif app.revision != revisions[app.pk]:
            self.stdout.write(f"Updated {app.name} ({app.api_name}).")
        else:
            self.stdout.write(f"{app.name} already matches the file.")
