"""Settles whom each name and address in the role columns stands for.

A user's name is never taken for that user unless the importer says so, since anyone can change their own.
"""

import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from participants.mentions import Form, Mention
from shibumi_roles.sheets.matching import Matches
from shibumi_roles.sheets.options import Options
from shibumi_roles.sheets.people import ends, former, role_cells, spellings
from shibumi_roles.sheets.people.ends import CellHolders
from shibumi_roles.sheets.people.findings import FileName, keep_findings
from shibumi_roles.sheets.people.namesakes import Namesakes
from shibumi_roles.sheets.people.role_cells import Holders
from shibumi_roles.sheets.people.spellings import key_of
from shibumi_roles.sheets.reading import Column
from shibumi_roles.sheets.work import Work
from workitems.errors import Invalid
from workitems.text import listed, one_line, quoted

MOST_EXAMPLES = 5
# None is nobody.
Identity = Mention | Invalid | None


def holders_by_cell(work: Work, columns: Sequence[Column], matches: Matches) -> dict[Column, Holders]:
    """Whom each cell of the role columns names.

    A cell whose names were all left out is not listed, so it changes nothing, like an empty one.
    """
    return _Identities(work, columns, matches).holders() if columns else {}


def _answers(options: Options) -> dict[str, Mention | None]:
    """By the name without letter case. The page sends names as they were found, and a flag as typed."""
    answers: dict[str, Mention | None] = {}
    for name, who in options.people.items():
        try:
            typed = name if name.startswith("@") else one_line(spellings.without_units(name))
            key = name.casefold() if options.attended else key_of(spellings.holder(typed))
            meant = spellings.one_holder(who) if who else None
        except Invalid as refusal:
            raise Invalid(f"{quoted(name)} cannot stand for {quoted(who)}. {refusal}") from None
        if answers.setdefault(key, meant) != meant:
            raise Invalid(f"There are two different answers for {quoted(name)}.")
    return answers


class _Identities:
    def __init__(self, work: Work, columns: Sequence[Column], matches: Matches) -> None:
        self.work, self.answers = work, _answers(work.options)
        self.written: dict[Column, Holders] = {}
        self.counts: Counter[Mention] = Counter()
        for column in columns:
            cells = Counter(cell for row in work.table.rows if (cell := row.cell(column)))
            self.written[column] = role_cells.read(work, column, cells, self.answers)
            for cell, holders in self.written[column].items():
                for holder in () if isinstance(holders, Invalid) else holders:
                    self.counts[holder] += cells[cell]
        everyone = [*self.counts, *filter(None, self.answers.values())]
        names = {one.text for one in everyone if one.form is Form.BARE_NAME}
        self.namesakes = Namesakes(work.user, work.schema.app.pk, names)
        addresses = {one.text for one in self.counts if one.form is Form.ADDRESS}
        self.former = former.among(addresses, self._stated_roles(matches))

    def holders(self) -> dict[Column, Holders]:
        identities = {one: self._identity(one) for one in self.counts}
        self._give_notices(identities)
        if self.work.options.attended:
            keep_findings(self.work, self._file_names())
        changed = {one: identity for one, identity in identities.items() if identity is not one}
        return {column: _with(changed, cells) for column, cells in self.written.items()}

    def _stated_roles(self, matches: Matches) -> Iterator[former.StatedRole]:
        for column, cells in self.written.items():
            role_id = self.work.columns.roles[column].pk
            for node, place in matches.places.items():
                if place.item and isinstance(holders := cells.get(node.row.cell(column)), dict):
                    yield place.item.id, role_id, [one.text for one in holders if one.form is Form.ADDRESS]

    def _identity(self, one: Mention) -> Identity:
        if (key := key_of(one)) in self.answers:
            return self._answered(one, self.answers[key])
        if one.form is Form.BARE_NAME:
            return None if self._is_no_person(one) else self._by_name(one)
        if one.form is Form.ADDRESS and (old := self.former.get(one.text)):
            if old.is_certain:
                return Mention(Form.ADDRESS, old.now[0])
            advice = self._advice(one.text, {old.now[0]: "for that person", one.text: "to take it as it is"})
            return Invalid(f"{one.text} is the former address of {listed(old.now, 'or')}. {advice}")
        return one

    def _answered(self, one: Mention, meant: Mention | None) -> Identity:
        if meant is None:
            return None
        if meant.form is Form.BARE_NAME:
            return self._by_name(meant)
        # A newcomer gets the name that the file has for them. One word is more often a job than a name.
        name = one.text if one.form is Form.BARE_NAME and " " in one.text else one.name
        return replace(meant, name=meant.name or name) if meant.form is Form.ADDRESS else meant

    def _is_no_person(self, one: Mention) -> bool:
        return spellings.is_no_person(one.text) and not self.namesakes.called(one.text)

    def _by_name(self, one: Mention) -> Identity:
        name, matches_names = one.text, self.work.options.match_names
        users, user = self.namesakes.called(name), self.namesakes.exactly(name)
        if user and matches_names:
            return Mention(Form.ADDRESS, user.email)
        if not users or (self.namesakes.is_stored_resource(name) and not matches_names):
            return one
        suggested = self.namesakes.suggested(name)[:MOST_EXAMPLES] or ["ADDRESS"]
        ways = {who: "for that group" if who.startswith("@") else "for that user" for who in suggested}
        advice = self._advice(name, ways | {f"[{name}]": "for an open resource"})
        if user and not self.work.options.attended:
            advice += " With --match-names, every exact, unique name is that user."
        whose = "a user's name" if len(users) == 1 else f"the name of {len(users):,} users"
        return Invalid(f"{quoted(name)} is {whose}. {advice}")

    def _advice(self, name: str, ways: Mapping[str, str]) -> str:
        if self.work.options.attended:
            return "Say who is meant in the People step."
        return f"Add {listed([f'{_flag(name, who)} {label}' for who, label in ways.items()], 'or')}."

    def _give_notices(self, identities: Mapping[Mention, Identity]) -> None:
        notice = self.work.notice
        unanswered = {one: who for one, who in identities.items() if key_of(one) not in self.answers}
        if words := [quoted(one.text) for one, who in unanswered.items() if who is None]:
            notice(f"Left out of the role columns, as naming nobody: {_some(words)}.")
        matched = {one: who for one, who in unanswered.items() if isinstance(who, Mention) and who != one}
        for form, lead in ((Form.ADDRESS, "Former addresses"), (Form.BARE_NAME, "Matched by name")):
            if some := [f"{one.text} is {who.text}" for one, who in matched.items() if one.form is form]:
                notice(f"{lead}: {_some(some)}.")
        if self.work.options.attended:
            return
        kept = [one.text for one, who in unanswered.items() if who is one and one.form is Form.BARE_NAME]
        alike = {name: users[0] for name in kept if (users := self.namesakes.suggested(name))}
        for name, address in list(alike.items())[:MOST_EXAMPLES]:
            notice(f"{quoted(name)} is an open resource, but could be {address}.", flag=_flag(name, address))
        if absent := self.answers.keys() - set(map(key_of, identities)):
            notice(f"No role column has {_some(sorted(map(quoted, absent)))}, which --person names.")

    def _file_names(self) -> list[FileName]:
        """Each name once, whatever its letter case."""
        given = {one.name.casefold(): one.text for one in self.counts if one.name}
        found: dict[str, FileName] = {}
        for one, count in self.counts.items():
            name, key = one.text, one.text.casefold()
            if one.form is Form.ADDRESS and (old := self.former.get(name)):
                entry = FileName(name, 0, old.now, default=old.now[0] if old.is_certain else None)
                entry.is_new = not old.is_certain
            elif one.form is not Form.BARE_NAME:
                continue
            elif self._is_no_person(one):
                entry = FileName(name, 0, [], default="")
            else:
                suggested = self.namesakes.suggested(name) or ([given[key]] if key in given else [])
                is_open = bool(suggested or self.namesakes.called(name))
                entry = FileName(name, 0, suggested, default=None if is_open else f"[{name}]")
                entry.is_new = is_open or not self.namesakes.is_resource_in_sight(name)
            entry.is_new &= key not in self.answers
            found.setdefault(key, entry).count += count
        return list(found.values())


def _with(identities: Mapping[Mention, Identity], cells: Holders) -> Holders:
    settled: Holders = {}
    for cell, holders in cells.items():
        if isinstance(holders, Invalid) or identities.keys().isdisjoint(holders):
            settled[cell] = holders
            continue
        meant = [identities.get(holder, holder) for holder in holders]
        if refusals := [str(one) for one in meant if isinstance(one, Invalid)]:
            settled[cell] = Invalid(" ".join(refusals[:MOST_EXAMPLES]))
            continue
        people: CellHolders = {}
        try:
            for one, until in zip(meant, holders.values(), strict=True):
                if isinstance(one, Mention):
                    ends.add(people, one, until)
        except Invalid as refusal:
            settled[cell] = Invalid(str(refusal))
        else:
            if people:
                settled[cell] = people
    return settled


def _flag(name: str, who: str) -> str:
    """Safe to paste into a shell, whatever the file calls someone."""
    text = f"{name}={who}"
    return f"--person {shlex.quote(text)}" if set(text) & set('"$`\\!') else f'--person "{text}"'


def _some(words: list[str]) -> str:
    more = len(words) - MOST_EXAMPLES
    return listed([*words[:MOST_EXAMPLES], f"{more:,} more"] if more > 0 else words)
