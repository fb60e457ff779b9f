"""Reads the cells of the role columns into the names and addresses that they hold."""

from collections.abc import Collection

from participants import mentions
from participants.mentions import Mention
from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.escaping import NONE, clears
from shibumi_roles.sheets.people import commas, spellings
from shibumi_roles.sheets.people.namesakes import Namesakes
from shibumi_roles.sheets.reading import Column
from shibumi_roles.sheets.work import Work
from workitems.errors import Invalid
from workitems.text import quoted

# From each cell's text to its holders, of which a cell that clears has none.
Holders = dict[str, tuple[Mention, ...] | Invalid]


def read(work: Work, column: Column, cells: Collection[str], answered: Collection[str]) -> Holders:
    """`answered` are the names, without letter case, that the user has said something about."""
    holders: Holders = {cell: () if clears(cell) else spellings.plain_holders(cell) for cell in cells}
    groups, rests = {}, {}
    for cell in (cell for cell in cells if not (holders[cell] or clears(cell))):
        groups[cell], rests[cell] = spellings.groups_apart(cell)
    texts = {cell: spellings.without_units(rest) for cell, rest in rests.items()}
    if example := next((cell for cell, text in texts.items() if text != rests[cell]), None):
        work.notice(f"Column {column} gives shares or amounts, as in {quoted(example)}. They are left out.")
    texts = {cell: spellings.respelled(text) for cell, text in texts.items()}
    if work.options.surname_first:
        texts = {cell: commas.in_twos(text) for cell, text in texts.items()}
    whole = _names_with_a_comma(work, column, list(texts.values()), answered)
    return holders | {
        cell: _holders(groups[cell], commas.keeping_whole(text, whole)) for cell, text in texts.items()
    }


def _holders(groups: list[str], text: str) -> tuple[Mention, ...] | Invalid:
    try:
        if holders := (*map(mentions.parse_one, groups), *spellings.holders_in(text)):
            return holders
    except Invalid as refusal:
        return Invalid(str(refusal))
    return Invalid(f"This names nobody. Leave the cell empty, or write {NONE} to remove every holder.")


def _names_with_a_comma(work: Work, column: Column, cells: list[str], answered: Collection[str]) -> set[str]:
    if not (pairs := commas.pairs_in(cells)):
        return set()
    if work.options.surname_first is not None:
        return set(pairs) if work.options.surname_first else set()
    namesakes = Namesakes(work.user, work.schema.app.pk, pairs)
    known = {
        pair
        for pair in pairs
        if pair.casefold() in answered or namesakes.suggested(pair) or namesakes.is_resource_in_sight(pair)
    }
    reading = commas.read(cells, known)
    if guessed := next((pair for pair in pairs if pair in reading.whole and pair not in known), None):
        text = f"In column {column}, a name like {quoted(guessed)} is read as one person, surname first."
        work.notice(text if work.options.attended else f"{text} With --no-surname-first, it is two.")
    if reading.doubtful:
        example = quoted(reading.doubtful[0])
        answers = (
            Answer("One person, surname first", {"surname_first": True}, flag="--surname-first"),
            Answer("Two, with a comma between them", {"surname_first": False}),
        )
        text = f"In column {column}, {example} is read as two names, but could be one."
        work.offer(Decision("surname_first", f"Is {example} one person?", text, answers))
    return reading.whole
