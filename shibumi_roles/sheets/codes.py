"""Reads a WBS column. Its codes number the rows (1.0, 1.1, A.2), or name the branch that each row is in."""

import re
from collections.abc import Collection, Sequence

from workitems.limits import DEPTH

Code = tuple[str, ...]
PART = re.compile(r"\w+(?:[-/ &]+\w+)*")
# As the 1 of A1, or the a of 1a.
LAST_RUN = re.compile(r"(.*[^\W\d])[-_ ]?([0-9]+)|(.*[0-9])([^\W\d]+)")
LONGEST = 500


def parts_of(texts: Sequence[str]) -> list[Code]:
    """Each code split into its parts, as they are written. A text that is no code has none."""
    mark = r"\." if any("." in text for text in texts) else "[-/]"
    codes = [
        tuple(part.strip() for part in re.split(mark, text.rstrip(".)"))) if len(text) <= LONGEST else ()
        for text in texts
    ]
    # Among numbers, a word such as “TBD” is no code.
    is_numbered = 2 * sum(text[:1].isdecimal() for text in texts) > len(texts)
    return [
        code
        if len(code) <= DEPTH and all(map(PART.fullmatch, code)) and not (is_numbered and _is_word(code))
        else ()
        for code in codes
    ]


def plain(code: Code) -> Code:
    """The form in which codes are compared: 01.a is 1.A."""
    return tuple((part.lstrip("0") or "0") if part.isdecimal() else part.casefold() for part in code)


def are_branches(codes: Sequence[Code]) -> bool:
    """Whether plain codes name branches that have no rows of their own, as HBR.02C.01 does in Primavera."""
    distinct = set(codes)
    if all(part.isdecimal() for code in distinct for part in code):
        return False
    repeat = len(distinct) < len(codes)
    if not any(len(code) > 1 for code in distinct):
        return repeat and all(map(_is_word, distinct))
    numbering = Numbering(distinct)
    nested = [code for code in distinct if numbering.parent_of(code)]
    if repeat:
        return not any(len(_without_zeros(numbering.parent_of(code) or ())) == 1 for code in nested)
    return not nested and not all(code[0].isdecimal() for code in distinct)


class Numbering:
    """The plain codes of a file in which each row has its own."""

    def __init__(self, codes: Collection[Code]) -> None:
        # 1.0 stands for 1, unless a row has that number.
        self._rows = {_without_zeros(code): code for code in sorted(codes, reverse=True) if code[-1] == "0"}
        self._rows |= {code: code for code in codes}
        firsts = {code[0] for code in codes}
        # A project's own code, as in PRJ.1 and PRJ.2, needs no row.
        self._prefix = tuple(firsts) if len(firsts) == 1 and not min(firsts).isdecimal() else ()

    def parent_of(self, code: Code) -> Code | None:
        runs = None if code[-1].isdecimal() else LAST_RUN.fullmatch(code[-1])
        if runs and (found := self._rows.get((*code[:-1], *plain((runs[1] or runs[3],))))):
            return found
        above = self._above(code)
        return self._rows.get(above) or self._rows.get(_without_zeros(above))

    def missing_above(self, code: Code) -> int:
        """For a code without a parent: how many of its parts another row should have had, if any."""
        above = self._above(code)
        return 0 if above == self._prefix else len(above)

    def _above(self, code: Code) -> Code:
        short = _without_zeros(code)
        return short[:-1] if self._rows.get(short) == code else code[:-1]


def _without_zeros(code: Code) -> Code:
    while len(code) > 1 and code[-1] == "0":
        code = code[:-1]
    return code


def _is_word(code: Code) -> bool:
    return not any(character.isdecimal() for part in code for character in part)
