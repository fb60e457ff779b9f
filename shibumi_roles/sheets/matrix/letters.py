"""Reads a matrix's cell, such as `R/A` or `Owner; Viewer`, into the roles that it names."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from shibumi_roles.sheets.escaping import unescape
from workitems.errors import Invalid
from workitems.models import Role
from workitems.schema import Schema, find
from workitems.text import name_key, one_line, quoted

# The words behind RACI and its variants.
CUSTOMARY = {"r": "responsible", "a": "accountable", "c": "consulted", "i": "informed", "s": "support"}
TICKS = {"x", "✓", "✔", "●", "•"}
NO_ROLE = {"-", "--", "\u2013", "\u2014", ".", "n/a", "0"}
# The widest gap comes first, so that a role's name may hold the others.
SEPARATORS = (re.compile(r"[;\r\n]"), re.compile(r"[/,+&|\\]| and "), re.compile(r"[\s-]+"))
# Only where it stands. The role cell that it is copied to reads the date.
END = re.compile(r'(?<=\S)\s\(?(until (?:\(none\)|[0-9][^,@<>"()\[\]]*))\)?', re.IGNORECASE)
FOOTNOTE_MARKS = "*†¹²³"
LONGEST_RUN = 4
LONGEST_CELL = 2_000


class Letters:
    """What the words of a matrix mean in one app. `given` holds what the user said, with "" for no role."""

    def __init__(self, schema: Schema, given: Mapping[str, str]) -> None:
        enabled = {role for pk in schema.templates for role in schema.roles_on(pk)}
        self.enabled = [role for role in schema.roles.values() if role in enabled]
        self._all = list(schema.roles.values())
        names = (name for r in self._all for name in (r.name, r.api_name, r.api_name.removesuffix(r.suffix)))
        self._names = set(map(name_key, names))
        self.given: dict[str, Role | None] = {}
        for word, name in given.items():
            role = find(self._all, name) if name else None
            if name and role is None:
                raise Invalid(
                    f"{schema.app.name} has no role {quoted(name)} for {quoted(word)} to stand for."
                )
            if self.given.setdefault(name_key(word), role) != role:
                raise Invalid(f"There are two different roles for {quoted(word)}.")

    def words(self, cell: str) -> list[str]:
        """Its letters and names. What cannot be taken apart stays whole."""
        return [word for word, _ in self.words_and_ends(cell)]

    def words_and_ends(self, cell: str) -> list[tuple[str, str]]:
        """Each word with its `until ...`, if any. In `R/A until 2027-03-31; C`, only C has none."""
        if len(cell) > LONGEST_CELL:
            return [(cell, "")]
        text = unescape(cell)
        if "until" not in text.lower() or self.is_likely(text):
            return [(word, "") for word in self._split(text, SEPARATORS)]
        found = []
        for part in map(one_line, SEPARATORS[0].split(text)):
            pieces = [part] if self.is_likely(part) else END.split(part)
            for roles, end in zip_longest(pieces[::2], pieces[1::2], fillvalue=""):
                found += [(word, end) for word in self._split(roles, SEPARATORS)]
        return found

    def candidates(self, word: str) -> list[Role]:
        """The roles that a word may mean, the customary one first."""
        key = name_key(word)
        if key in self.given:
            return [role] if (role := self.given[key]) else []
        if key in self._names and (role := find(self._all, word)):
            return [role]
        alike = [role for role in self.enabled if name_key(role.name)[:1] == key]
        return sorted(alike, key=lambda role: not self.is_customary(word, role))

    def is_settled(self, word: str) -> bool:
        return name_key(word) in self.given or len(self.candidates(word)) == 1

    def is_name(self, word: str) -> bool:
        return name_key(word) in self._names

    def is_customary(self, word: str, role: Role) -> bool:
        return name_key(role.name).startswith(CUSTOMARY.get(name_key(word), " "))

    def is_likely(self, word: str) -> bool:
        """Whether it would be at home in a matrix, even if its role is still to be chosen."""
        key = name_key(word)
        return key in self.given or key in CUSTOMARY or bool(self.candidates(word))

    def _split(self, text: str, separators: Sequence[re.Pattern[str]]) -> list[str]:
        if self.is_likely(text := text.strip()):
            return [text]
        if not (text := text.rstrip(FOOTNOTE_MARKS).strip()) or text.casefold() in NO_ROLE:
            return []
        if self.is_likely(text):
            return [text]
        if not separators:
            is_run = text.isupper() and len(set(text)) == len(text) <= LONGEST_RUN
            return list(text) if is_run and all(map(self.is_likely, text)) else [text]
        words = [word for piece in separators[0].split(text) for word in self._split(piece, separators[1:])]
        is_phrase = len(separators) == 1 and not all(map(self.is_likely, words))
        return [text] if is_phrase else words
