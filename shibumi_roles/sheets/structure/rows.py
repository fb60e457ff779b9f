"""Before the columns are mapped: says how the rows were read, and leaves out those that the user named."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

from shibumi_roles.sheets import second_header
from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.mapping import Target, chosen_targets, target_named
from shibumi_roles.sheets.suggestions import suggest
from shibumi_roles.sheets.tables import Column, row_numbers
from shibumi_roles.sheets.work import Work
from workitems.errors import Invalid
from workitems.models import Role
from workitems.text import listed, name_key, quoted


def settle_rows(work: Work) -> None:
    for remark in work.table.layout.remarks:
        work.notice(remark)
    table, skipped = work.table, set(work.options.skip_rows)
    if skipped:
        last = table.rows[-1].number if table.rows else table.header.number
        if beyond := sorted(number for number in skipped if not 0 < number <= last):
            raise Invalid(f"The file has no {row_numbers(beyond)} to leave out. Its last row is {last}.")
        if table.header.number in skipped:
            raise Invalid(f"Row {table.header.number} holds the headers, so it cannot be left out.")
        work.table = replace(table, rows=[row for row in table.rows if row.number not in skipped])
        work.notice(f"Left out, as you chose: {row_numbers(sorted(skipped))}.")
    likeness = second_header.judge(table.header, table.rows, lambda _: False)
    if likeness is not second_header.Likeness.DATA and (first := table.rows[0]).number not in skipped:
        words = listed([quoted(cell) for cell in first.filled[:4]])
        text = f"Row {first.number} looks like a second row of headers: {words}."
        offer_to_leave_out(work, "second-header", f"Is row {first.number} an item?", text, [first.number])


def offer_to_leave_out(work: Work, key: str, title: str, text: str, numbers: Sequence[int]) -> None:
    flags = " ".join(f"--skip-row {number}" for number in numbers)
    leave = Answer(f"Leave out {row_numbers(numbers)}", {"skip_rows": list(numbers)}, flag=flags)
    keep = Answer("Import it as an item" if len(numbers) == 1 else "Import them as items")
    work.offer(Decision(key=key, title=title, text=text, answers=(leave, keep)))


def suggest_columns(work: Work) -> None:
    """Mention the unmapped columns that may stand for something here.

    On the page every column was chosen, with the suggestions in sight, so none is left to mention.
    """
    columns = work.table.columns
    chosen = chosen_targets(work.table, work.schema, work.options.choices)
    named: dict[Column, Target | None] = {c: t for c in columns if (t := target_named(work.schema, c.header))}
    found = {
        column: target
        for column, target in suggest(work.schema, columns, named | chosen).items()
        if column not in chosen and not (isinstance(target, Role) and work.user.is_guest)
    }
    if found:
        pairs = listed([f"{column} for {target}" for column, target in found.items()])
        flags = " ".join(map_flag(work, column, str(target)) for column, target in found.items())
        work.notice(f"These columns may stand for something here: {pairs}.", flag=flags)


def map_flag(work: Work, column: Column, target: str) -> str:
    """By its header, if that is the column's alone. It is quoted so that a shell takes it as text."""
    alike = [other for other in work.table.columns if name_key(other.header) == name_key(column.header)]
    is_plain = len(alike) == 1 and column.header.replace(" ", "").replace("_", "").isalnum()
    return flag("--map", f"{column.header if is_plain else f'#{column.number}'}={target}")


def flag(name: str, text: str) -> str:
    return f"{name} {shlex.quote(text)}" if set(text) & set('"$`\\!') else f'{name} "{text}"'
