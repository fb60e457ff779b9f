from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from tqdm import tqdm

from participants.actors import Actor
from participants.mail import prospects
from participants.mentions import clean_address
from participants.models import User, Via
from shibumi_roles.management import base
from shibumi_roles.management.arguments import app_named
from shibumi_roles.sheets import flags, importing
from shibumi_roles.sheets.dialogue import Dialogue
from shibumi_roles.sheets.differences import Line
from shibumi_roles.sheets.escaping import NONE
from shibumi_roles.sheets.importing import Progress, Step
from shibumi_roles.sheets.options import Options
from shibumi_roles.sheets.reading import Table
from shibumi_roles.sheets.summary import Summary
from workitems.errors import NotFound
from workitems.text import counted, listed, one_line, quoted

MOST_NAMES = 20


class Command(base.Command):
    help = "Create and update items from a spreadsheet, with one user's rights. All or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV, XLSX, XLS or ODS")
        parser.add_argument("--app", required=True, help="its name or API name")
        parser.add_argument("--as", required=True, dest="email", help="the user whose rights apply")
        flags.add_flags(parser)
        parser.add_argument("--dry-run", action="store_true", help="say what would change, and save nothing")

    def handle(self, *, file: Path, email: str, dry_run: bool, **given: Any) -> None:
        app, user = app_named(given["app"]), _user(email)
        options, dialogue = flags.options_from(given), Dialogue()
        with _progress_bar([step for step in Step if not (dry_run and step is Step.SAVING)]) as progress:
            with file.open("rb") as stream:
                table = importing.read(stream, app, options)
            # Said at once, since a wrong choice here explains the problems that follow.
            self._say(_how_it_was_read(table))
            try:
                if dry_run:
                    summary = importing.preview(
                        table, app, options, user=user, progress=progress, dialogue=dialogue
                    )
                else:
                    actor = Actor(user, Via.IMPORT)
                    summary = importing.run(
                        table, app, options, actor=actor, progress=progress, dialogue=dialogue
                    )
            finally:
                self._say(_notes(dialogue))
        if not summary.changes_something:
            self.stdout.write("Nothing to change.")
        else:
            self.stdout.write("Dry run: nothing was saved." if dry_run else "Imported.")
        self._say(_report(summary, options))
        self._say(_tree(summary.tree))

    def _say(self, lines: Iterator[str]) -> None:
        with tqdm.external_write_mode():
            for line in lines:
                self.stdout.write(line)


def _user(email: str) -> User:
    if user := User.objects.filter(email=clean_address(email)).first():
        return user
    raise NotFound(f"There is no user {quoted(email)}. Add one with create_user.")


def _notes(dialogue: Dialogue) -> Iterator[str]:
    for text, flag in dialogue.notices.items():
        yield f"Note: {text} Use {flag}." if flag else f"Note: {text}"


def _how_it_was_read(table: Table) -> Iterator[str]:
    if others := [quoted(name) for name in table.sheets if name != table.sheet]:
        yield f"Worksheet: {quoted(table.sheet)}. Use --sheet for {listed(others, 'or')}."
    elif table.sheet:
        yield f"Worksheet: {quoted(table.sheet)}."
    if table.encoding_is_guessed:
        yield f"Encoding: {table.encoding}, a guess. If letters look wrong, use --encoding."
    if table.header.number > 1:
        yield f"Headers: row {table.header.number}."


@contextmanager
def _progress_bar(steps: list[Step]) -> Iterator[Progress]:
    shape = "{desc:<8} {bar} step {n} of {total}, {elapsed}"
    # With `disable=None`, tqdm draws on a terminal only.
    with tqdm(
        desc=steps[0].value, total=len(steps), initial=1, bar_format=shape, disable=None, leave=False
    ) as bar:

        def begin(step: Step) -> None:
            bar.n = steps.index(step) + 1
            bar.set_description_str(step.value)

        yield begin


def _report(summary: Summary, options: Options) -> Iterator[str]:
    lines = {
        "Items created": _tally(summary.created),
        "Items updated": _tally(summary.updated),
        "Items unchanged": f"{summary.unchanged:,}" if summary.unchanged else "",
        "Roles added": _tally(summary.roles_added),
        "Roles added with an end": f"{summary.added_with_end:,}" if summary.added_with_end else "",
        "Roles removed": _tally(summary.roles_removed),
        "Ends changed": _tally(summary.ends_changed),
        "People invited" if options.sends_mail else "People added without mail": _names(summary.invited),
        "Groups given roles": _names(summary.groups),
        "New open resources": _names(summary.new_open_resources),
        "By business rules": ", ".join(f"{label} {count:,}" for label, count in summary.by_rules.items()),
        "Ignored columns": ", ".join(map(str, summary.ignored)),
    }
    yield from (f"{label}: {text}" for label, text in lines.items() if text)
    if summary.invited and options.sends_mail and not prospects.is_set_up():
        yield prospects.of_invitations()
    if summary.admin_kept:
        items = counted(summary.admin_kept, "top-level item")
        yield f"You keep the Admin role on {items}. To give it up, use the Participant window."
    if summary.skipped:
        yield f"Cells skipped: {len(summary.skipped):,}"
        yield from map(str, summary.skipped)
    if summary.change_id:
        yield f"Change: {summary.change_id}"


def _tree(lines: list[Line]) -> Iterator[str]:
    if lines:
        yield ""
        yield "The tree afterwards (+ new, ~ changed):"
    for line in lines:
        indent, mark = "  " * line.depth, {"new": "+", "changed": "~"}.get(line.status, " ")
        yield f"{indent}{mark} {line.name} ({line.kind})"
        for subject, old, new in line.differences:
            before = f"{one_line(old) or NONE} → " if line.status == "changed" else ""
            yield f"{indent}      {subject}: {before}{one_line(new) or NONE}"


def _tally(counts: Counter[str]) -> str:
    parts = ", ".join(f"{name} {count:,}" for name, count in counts.items())
    return f"{counts.total():,} ({parts})" if counts else ""


def _names(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMES:,} more" if len(names) > MOST_NAMES else ""
    return f"{len(names):,} ({', '.join(names[:MOST_NAMES])}{more})" if names else ""
