"""The flags of `import_items` that become its options."""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Mapping
from typing import Any

from shibumi_roles.sheets import percentages
from shibumi_roles.sheets.mapping import Choice
from shibumi_roles.sheets.options import Options
from workitems.errors import Invalid
from workitems.notations import durations
from workitems.text import listed, quoted


def add_flags(parser: ArgumentParser) -> None:
    def switch(flag: str, meaning: str) -> None:
        parser.add_argument(flag, action="store_true", help=meaning)

    def repeatable(flag: str, shape: str, meaning: str, kind: type = str) -> None:
        parser.add_argument(flag, action="append", default=[], type=kind, metavar=shape, help=meaning)

    parser.add_argument("--under", type=int, metavar="ID", help="the item for rows that give no parent")
    repeatable(
        "--map",
        "COLUMN=TARGET",
        "a header or #N, and its field, role, attribute or type; no target ignores the column",
    )
    parser.add_argument("--sheet", default="", metavar="NAME", help="the worksheet that holds the data")
    parser.add_argument("--encoding", default="", metavar="NAME", help="such as windows-1250, for text")
    parser.add_argument("--header-row", type=int, metavar="N", help="the row that holds the headers")
    repeatable(
        "--date-order",
        "[COLUMN=]dmy|mdy",
        "whether the day or the month comes first, in one column or in all",
    )
    repeatable("--decimal-mark", "[COLUMN=].|,", "the mark before the decimals, in one column or in all")
    repeatable("--duration-unit", "[COLUMN=]UNIT", "store lengths of time as hours, days or another unit")
    repeatable("--percentages", "[COLUMN=]whole|fractions", "whether a workbook has 50 or 0.5 for a half")
    switch("--as-new", "the ids are the file's own: read ID as Key")
    switch("--update-ids", "the ids in ID and Parent are this installation's")
    parser.add_argument("--tree", choices=["indent"], help="read the tree from row grouping or indents")
    switch("--fill-down", "an empty level column repeats the one above")
    switch("--join-rows", "rows that repeat an item are one item, with all their people")
    repeatable("--skip-row", "N", "leave this row out", int)
    repeatable("--no-parent", "TEXT", "a Parent cell with this text means no parent")
    switch("--match-names", "a user's exact, unique name is that user")
    repeatable("--person", "NAME=WHO", "this name in the file is that participant; with no WHO, nobody")
    parser.add_argument("--surname-first", action=BooleanOptionalAction, help="“Doe, Jane” is one person")
    switch("--skip-ended", "leave out the roles whose end has passed")
    switch("--matrix", "columns that map to nothing are participants, and their cells name roles")
    repeatable("--letter", "LETTER=ROLE", "the role that a letter in the matrix stands for")
    switch("--skip-invalid", "treat cells that do not fit their attribute as empty")
    switch("--no-mail", "send no invitations or summaries")


def options_from(given: Mapping[str, Any]) -> Options:
    if given["as_new"] and given["update_ids"]:
        raise Invalid("--as-new and --update-ids are opposites. Give one of them.")
    if given["header_row"] is not None and given["header_row"] < 1:
        raise Invalid("--header-row takes a row's number, from 1.")
    return Options(
        under_id=given["under"],
        choices=[Choice.parse(text) for text in given["map"]],
        as_new=given["as_new"],
        skip_invalid=given["skip_invalid"],
        sends_mail=not given["no_mail"],
        sheet=given["sheet"],
        encoding=given["encoding"],
        date_order=_by_column("--date-order", given["date_order"], ["dmy", "mdy"]),
        decimal_mark=_by_column("--decimal-mark", given["decimal_mark"], [".", ","]),
        duration_unit=_by_column("--duration-unit", given["duration_unit"], list(durations.MINUTES)),
        percentages=_by_column("--percentages", given["percentages"], list(percentages.WAYS)),
        update_ids=given["update_ids"],
        tree=given["tree"] or "",
        fill_down=given["fill_down"],
        header_row=given["header_row"] or 0,
        join_rows=given["join_rows"],
        skip_rows=given["skip_row"],
        no_parent=given["no_parent"],
        match_names=given["match_names"],
        people=_pairs("--person", given["person"], "Ann Lee=ann@example.com"),
        surname_first=given["surname_first"],
        skip_ended=given["skip_ended"],
        matrix=given["matrix"],
        letters=_pairs("--letter", given["letter"], "R=Responsible"),
    )


def _by_column(flag: str, texts: list[str], allowed: list[str]) -> dict[str, str]:
    answers: dict[str, str] = {}
    for text in texts:
        column, _, answer = text.rpartition("=")
        answer = answer.strip().lower()
        if answer not in allowed:
            options = listed([quoted(option) for option in allowed], "or")
            raise Invalid(f"{flag} takes {options}, alone or after COLUMN=, and not {quoted(text)}.")
        if answers.setdefault(column.strip(), answer) != answer:
            raise Invalid(f"{flag} has two different answers for the same column.")
    return answers


def _pairs(flag: str, texts: list[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, meaning = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise Invalid(f"{flag} is written like {quoted(example)}, and not {quoted(text)}.")
        if pairs.setdefault(name, meaning) != meaning:
            raise Invalid(f"{flag} has two different answers for {quoted(name)}.")
    return pairs
