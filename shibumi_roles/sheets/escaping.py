"""Keeps text from being read as a formula, or as the word that clears a cell."""

import re

NONE = "(none)"
SIGNS = "=+-@＝＋－＠"
# The apostrophes that a text has of its own count too, or `'=x` and `=x` would be written alike.
SPECIAL = re.compile(rf"'*(?:[{re.escape(SIGNS)}]|{re.escape(NONE)}\Z)", re.IGNORECASE)
# Where a spreadsheet that splits on semicolons or tabs would begin a cell with a sign, inside one of ours.
INNER_FORMULA = re.compile(rf'(?<=[;\t\r\n])(?="*[{re.escape(SIGNS)}])')
# Stored text never holds one, and an import drops it. An apostrophe there could be the text's own.
ZERO_WIDTH_SPACE = "\u200b"


def clears(cell: str) -> bool:
    return cell.casefold() == NONE


def escape(text: str, *, formulas: bool = True) -> str:
    """Put an apostrophe before text that would be read as a formula, or as the word that clears a cell.

    Turn `formulas` off for a workbook, whose cells are marked as text and can start with any sign.
    """
    return f"'{text}" if SPECIAL.match(text) and (formulas or text[0] not in SIGNS) else text


def csv_safe(text: str) -> str:
    """No part of the text is a formula, whichever separator the file is opened with."""
    return INNER_FORMULA.sub(ZERO_WIDTH_SPACE, escape(text))


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and SPECIAL.match(cell) else cell
