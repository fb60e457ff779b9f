"""Reads the cells of the role columns into the names and addresses that they hold, and their ends."""

from collections.abc import Collection

from participants import mentions
from participants.ends.instants import KEEP
from participants.mentions import Mention
from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.escaping import NONE, clears
from shibumi_roles.sheets.people import commas, ends, spellings
from shibumi_roles.sheets.people.ends import CellHolders, CutCell
from shibumi_roles.sheets.people.namesakes import Namesakes
from shibumi_roles.sheets.reading import Column
from shibumi_roles.sheets.work import Work
from workitems.errors import Invalid
from workitems.text import quoted

# From each cell's text to its holders, of which a cell that clears has none.
Holders = dict[str, CellHolders | Invalid]


def read(work: Work, column: Column, cells: Collection[str], answered: Collection[str]) -> Holders:
    """Whom each cell of one role column names.

    `answered` are the names, without letter case, that the user has said something about.
    """
    holders: Holders = {}
    cuts: dict[str, CutCell] = {}
    for cell in cells:
        try:
            cuts[cell] = ends.cut(work, cell)
        except Invalid as refusal:
            holders[cell] = Invalid(str(refusal))
    people = _People(work, column, list(dict.fromkeys(cut.text for cut in cuts.values())), answered)
    for cell, cut in cuts.items():
        try:
            holders[cell] = people.with_ends(cut)
        except Invalid as refusal:
            holders[cell] = Invalid(str(refusal))
    return ends.without_ended(work, column, holders)


class _People:
    """Whom the cells of one column name, once their ends are taken out."""

    def __init__(self, work: Work, column: Column, cells: list[str], answered: Collection[str]) -> None:
        self._surname_first = work.options.surname_first
        self._plain = {cell: some for cell in cells if (some := spellings.plain_holders(cell))}
        others = (cell for cell in cells if not (cell in self._plain or clears(cell)))
        apart = {cell: spellings.groups_apart(cell) for cell in others}
        if example := next(
            (c for c, (_, rest) in apart.items() if spellings.without_units(rest) != rest), ""
        ):
            text = f"Column {column} gives shares or amounts, as in {quoted(example)}. They are left out."
            work.notice(text)
        self._tidied = {cell: (groups, self._tidy(rest)) for cell, (groups, rest) in apart.items()}
        self._whole = _names_with_a_comma(work, column, [text for _, text in self._tidied.values()], answered)

    def with_ends(self, cut: CutCell) -> CellHolders:
        holders: CellHolders = dict.fromkeys(self._named_in(cut.text), KEEP)
        for piece, until in cut.ends:
            who = self._last_in(piece, is_plain=cut.text in self._plain)
            if who is None or who not in holders:
                raise Invalid(f"It is not clear whose end follows {quoted(piece)}. Put ; between holders.")
            ends.add(holders, who, until)
        return holders

    def _tidy(self, text: str) -> str:
        text = spellings.respelled(spellings.without_units(text))
        return commas.in_twos(text) if self._surname_first else text

    def _named_in(self, cell: str) -> tuple[Mention, ...]:
        if cell not in self._tidied:
            return self._plain.get(cell, ())
        groups, text = self._tidied[cell]
        if holders := (
            *map(mentions.parse_one, groups),
            *spellings.holders_in(commas.keeping_whole(text, self._whole)),
        ):
            return holders
        raise Invalid(f"This names nobody. Leave the cell empty, or write {NONE} to remove every holder.")

    def _last_in(self, piece: str, *, is_plain: bool) -> Mention | None:
        if is_plain:
            return mentions.parse_one(mentions.entries(piece)[-1])
        groups, rest = spellings.groups_apart(piece)
        if groups and piece.endswith(groups[-1]):
            return mentions.parse_one(groups[-1])
        entries = mentions.entries(commas.keeping_whole(self._tidy(rest), self._whole))
        return spellings.holder(spellings.with_commas(entries[-1])) if entries else None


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
