"""Turns the columns of a matrix, one for each participant, into a column for each role."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from participants import mentions
from shibumi_roles.sheets.escaping import NONE, clears, unescape
from shibumi_roles.sheets.faults import Fault, Faults
from shibumi_roles.sheets.matrix import questions, spotting
from shibumi_roles.sheets.matrix.columns import MatrixColumn
from shibumi_roles.sheets.matrix.letters import CUSTOMARY, Letters
from shibumi_roles.sheets.people import spellings
from shibumi_roles.sheets.structure.rows import offer_to_leave_out
from shibumi_roles.sheets.tables import Column, Row, row_numbers
from shibumi_roles.sheets.work import Work
from workitems.errors import Forbidden, Invalid
from workitems.models import Role
from workitems.text import listed, name_key, quoted

NAME_AND_ADDRESS = re.compile(r"([^@<>()\[\]]*[^@<>()\[\]\s,:-])[\s,:-]* ([^\s@<>()\[\]]+@[^\s@<>()\[\]]+)")
LEGEND_TITLE = re.compile(r"(?:raci )?(?:legend|key)\b:? ?", re.IGNORECASE)
LEGEND_ENTRY = re.compile(r"(\w)(?: ?[-=:\u2013] ?| )(\w+)")
LEGEND_ROWS = 12


def read_matrix(work: Work) -> None:
    options = work.options
    if options.letters and not options.matrix:
        raise Invalid("--letter says what the letters of a matrix mean. Add --matrix.")
    if work.user.is_guest:
        if options.matrix:
            raise Forbidden("Guests cannot import roles.")
        return
    letters = Letters(work.schema, options.letters)
    if not options.matrix:
        if likely := spotting.likely_columns(work, letters):
            words = _words(work.table.rows, likely, letters)
            questions.offer_matrix(work, letters, likely, {w: at for w, at in words.items() if len(w) < 30})
        return
    if not (columns := spotting.participant_columns(work, letters)):
        raise Invalid(
            "This is not a matrix: no column has a participant as its header and roles in its cells."
        )
    _point_to_legend(work, letters)
    people, words = _participants(work, columns), _words(work.table.rows, columns, letters)
    questions.settle_words(work, letters, words)
    _fold(work, people, letters)
    meanings = [
        f"{word} is {questions.described(roles[0]) if (roles := letters.candidates(word)) else 'no role'}"
        for word in words
        if not letters.is_name(word) or name_key(word) in letters.given
    ]
    work.notice(
        f"Read as a matrix: {questions.named(columns)}." + (f" {listed(meanings)}." if meanings else "")
    )


def _words(rows: Sequence[Row], columns: Sequence[Column], letters: Letters) -> questions.Words:
    cells: dict[str, tuple[Row, Column]] = {}
    for row in rows:
        for column in columns:
            if (cell := row.cell(column)) and cell not in cells:
                cells[cell] = row, column
    words: dict[str, tuple[str, tuple[Row, Column]]] = {}
    for cell, place in cells.items():
        for word in () if clears(cell) else letters.words(cell):
            words.setdefault(name_key(word), (word, place))
    return dict(words.values())


def _point_to_legend(work: Work, letters: Letters) -> None:
    def is_legend(row: Row) -> bool:
        text = " ".join(row.filled)
        title = LEGEND_TITLE.match(text)
        if not (rest := text[title.end() :] if title else text):
            return True
        if not (entry := LEGEND_ENTRY.match(rest)):
            return False
        letter, word = entry[1].casefold(), entry[2].casefold()
        return word[0] == letter and (word.startswith(CUSTOMARY.get(letter, " ")) or letters.is_name(word))

    if numbers := [row.number for row in work.table.rows[-LEGEND_ROWS:] if is_legend(row)]:
        text = f"The matrix seems to have its legend in {row_numbers(numbers)}."
        offer_to_leave_out(work, "legend", "Is this a legend?", text, numbers)


def _participants(work: Work, columns: Sequence[Column]) -> dict[Column, str]:
    people, faults = {}, []
    for column in columns:
        try:
            people[column] = _entry(unescape(column.header))
        except Invalid as refusal:
            faults.append(Fault(work.table.header, column, str(refusal)))
    if faults:
        raise Faults(faults)
    return people


def _entry(header: str) -> str:
    """The header as one entry of a role cell, whatever commas it has."""
    if header.startswith("@"):
        group = mentions.parse_one(header) if header.startswith('@"') else mentions.group(header[1:])
        return mentions.group_written(group.text)
    if "@" not in header and not (header.startswith("[") and header.endswith("]")):
        entry = '"{}"'.format(header.replace('"', "'"))
    elif named := NAME_AND_ADDRESS.fullmatch(header):
        entry = f"{named[1]} <{named[2]}>"
    else:
        entry = header
    holders = spellings.plain_holders(entry) or spellings.holders_in(spellings.respelled(entry))
    if len(holders) != 1:
        raise Invalid(f"{quoted(header)} is not one participant. Give each a column.")
    if holders[0].form is not mentions.Form.ADDRESS:
        return entry
    name, address = holders[0].name.replace('"', "'"), holders[0].text
    return f'"{name}" <{address}>' if name else address if address[0].isalnum() else f"<{address}>"


def _fold(work: Work, people: Mapping[Column, str], letters: Letters) -> None:
    table = work.table
    last = max(table.columns[-1].number, max((len(row.cells) for row in table.rows), default=0))
    last = max(last, *(column.number for column in work.columns.mapped))
    made: dict[Role | None, MatrixColumn] = {}
    # For each cell's text, the columns that its participant goes to, each with the end as it is written.
    targets: dict[str, list[tuple[MatrixColumn, str]]] = {}

    def column_for(role: Role | None) -> MatrixColumn:
        column = MatrixColumn(last + len(made) + 1, role.name if role else NONE, clears=role is None)
        return made.setdefault(role, column)

    rows = []
    for row in table.rows:
        holders: dict[Column, list[str]] = defaultdict(list)
        for column, entry in people.items():
            if not (cell := row.cell(column)):
                continue
            if cell not in targets:
                roles = [(r, end) for w, end in letters.words_and_ends(cell) for r in letters.candidates(w)]
                targets[cell] = (
                    [(column_for(None), "")] if clears(cell) else [(column_for(r), end) for r, end in roles]
                )
            for target, end in targets[cell]:
                holders[target].append(f"{entry} {end}" if end else entry)
        rows.append(row.with_cells({column: "; ".join(entries) for column, entries in holders.items()}))
    kept = {column: role for column, role in work.columns.roles.items() if column not in people}
    work.table = replace(table, columns=[*table.columns, *made.values()], rows=rows)
    work.columns = replace(
        work.columns,
        roles=kept | {column: role or work.schema.admin for role, column in made.items()},
        ignored=[column for column in work.columns.ignored if column not in people],
    )
    work.matrix_headers = list(people.values())
