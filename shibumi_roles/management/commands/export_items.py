import codecs
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

from django.core.management.base import CommandParser
from tqdm import tqdm

from participants.models import User
from shibumi_roles.management import base
from shibumi_roles.management.arguments import app_named, user_at
from shibumi_roles.sheets import exporting
from workitems.errors import Invalid
from workitems.models import App


class Command(base.Command):
    help = "Write the items that one user can see as CSV or XLSX."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--app", required=True, help="its name or API name")
        parser.add_argument("--as", required=True, dest="email", help="the user whose rights apply")
        parser.add_argument("--under", type=int, metavar="ID", help="only this item and all under it")
        parser.add_argument("--format", choices=["csv", "xlsx"], help="csv, unless FILE ends in .xlsx")
        parser.add_argument("--output", type=Path, metavar="FILE", help="standard output by default")

    def handle(self, *, email: str, under: int | None, output: Path | None, **given: Any) -> None:
        app, user = app_named(given["app"]), user_at(email)
        kind = given["format"] or ("xlsx" if output and output.suffix.lower() == ".xlsx" else "csv")
        if output:
            # An export that fails halfway must not cost the file that was there.
            with TemporaryFile() as whole:
                _write(user, app, under, kind, whole)
                whole.seek(0)
                with output.open("wb") as file:
                    shutil.copyfileobj(whole, file)
            return
        try:
            self._print(user, app, under, kind)
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would flush once more on its way out.
            sys.stdout = sys.stderr

    def _print(self, user: User, app: App, under_id: int | None, kind: str) -> None:
        stream = getattr(self.stdout, "buffer", None)
        if kind == "xlsx":
            if stream is None or stream.isatty():
                raise Invalid("A workbook cannot be shown here. Add --output FILE.")
            exporting.write_xlsx(user, app, under_id, stream)
        else:
            # The byte-order mark is for Excel. It would trip the next program in a pipe.
            for chunk in exporting.csv_chunks(user, app, under_id):
                if stream:
                    stream.write(chunk.removeprefix(codecs.BOM_UTF8))
                else:
                    self.stdout.write(chunk.decode("utf-8-sig"), ending="")
        self.stdout.flush()


def _write(user: User, app: App, under_id: int | None, kind: str, file: IO[bytes]) -> None:
    with tqdm(desc="Exporting", unit=" items", disable=None, leave=False) as bar:
        if kind == "xlsx":
            exporting.write_xlsx(user, app, under_id, file, progress=bar.update)
        else:
            file.writelines(exporting.csv_chunks(user, app, under_id, progress=bar.update))
