"""Rewrites the ways in which other tools spell people into the one that `participants.mentions` reads."""

import re
from contextlib import suppress

from participants import mentions
from participants.mentions import Form, Mention
from workitems.errors import Invalid
from workitems.text import one_line

# Stands in for a comma that is part of a name, while a list is cut. Unicode keeps it for such uses.
INNER_COMMA = "\ufdd0"
ADDRESS = r"[^\s<>()\[\]\",;:|@]{1,254}@[^\s<>()\[\]\",;:|@]{1,254}"
REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        # A link that was pasted as text, in Markdown or by Outlook.
        (rf"\[([^\[\]]{{1,254}})\]\(mailto:({ADDRESS})\)", r"\1 <\2>"),
        (rf"(?<![^\s<(\[\"',;])({ADDRESS}) ?[<(\[]mailto:\1[>)\]]", r"\1"),
        # SharePoint's and Exchange's prefixes.
        (r"\bi:0#\.f\|membership\||\bsmtp:", ""),
        (rf"[(\[] ?mailto: ?({ADDRESS}) ?[)\]]", r"<\1>"),
        (rf"(?<=[^\s,;]) ?[(\[] ?({ADDRESS}) ?[)\]](?![\"' ]{{0,3}}<)", r" <\1>"),
        (rf"(?<=[^\s,;])(?: [-\u2013]|:) ({ADDRESS})", r" <\1>"),
    ]
]
NAME_AFTER_ADDRESS = re.compile(rf"({ADDRESS}) ?\(([^()@]{{1,150}})\)")
# SharePoint writes `Ann Lee;#12;#Bo Ek;#31`.
LOOKUP_NUMBER = re.compile(r"^[0-9]{1,9};#|;#[0-9]{1,9}(?:;#|$)")
# MS Project's `[50%]`, `[0.5]`, `[12 tons]` and `[$500]`. With a space and a bare number, it is a name.
UNITS = re.compile(
    r"(?<=[^\s,;])(?:\[[$€£¥]? ?[0-9][^\[\]@]{0,24}\]| ?[(\[] ?[0-9][0-9.,]{0,8}\s?% ?[)\]])"
    r"(?= {0,9}(?:[,;\r\n]|$))"
)
COMMAS_WITHIN_A_NAME = re.compile(
    r"\([^()@;]{1,150}\)|, ?(?:Jr|Sr|II|III|IV|Ph\.?D|Esq|Inc|Ltd|LLC|LLP)\.?(?= ?(?:[,;<(\r\n]|$))"
)
# A group in a list, perhaps after the apostrophe that keeps a spreadsheet from taking @ for a formula.
GROUP = re.compile(r"""(?<![^;,\r\n]) {0,9}'?(@"(?:[^"]|"")+"|@[^;,\r\n]+)""")
# "TBD" is not among them: it is a place to be filled, which is what an open resource is for.
NOT_PEOPLE = {
    *("yes", "no", "y", "n", "x", "true", "false", "0", "nein", "ja", "oui", "non", "wahr", "falsch"),
    *("n/a", "na", "n.a", "not applicable", "none", "null", "nil", "nan", "blank", "empty", "unknown"),
    *("nobody", "no one", "no owner", "no assignee", "unassigned", "not assigned", "not set"),
    *("#n/a", "#ref!", "#value!", "#name?"),
}


def plain_holders(cell: str) -> tuple[Mention, ...]:
    """The holders of a cell that is written as an export writes it, which needs no guess. Else none."""
    with suppress(Invalid):
        holders = mentions.parse(cell)
        if all(holder.form is not Form.BARE_NAME for holder in holders):
            return tuple(holders)
    return ()


def groups_apart(cell: str) -> tuple[list[str], str]:
    """The groups, whose names no rewriting may touch, and the rest of the cell."""
    return (GROUP.findall(cell), GROUP.sub("", cell)) if "@" in cell else ([], cell)


def without_units(cell: str) -> str:
    def drop(units: re.Match[str]) -> str:
        is_in_brackets = cell.count("[", 0, units.start()) > cell.count("]", 0, units.start())
        return units[0] if is_in_brackets else ""

    return UNITS.sub(drop, cell)


def respelled(cell: str) -> str:
    """With each address as `Name <address>`, and with the commas that surely cut no list set aside."""
    cell = LOOKUP_NUMBER.sub(";", cell)
    for pattern, replacement in REWRITES if "@" in cell else ():
        cell = pattern.sub(replacement, cell)
    return COMMAS_WITHIN_A_NAME.sub(lambda found: found[0].replace(",", INNER_COMMA), cell)


def with_commas(text: str) -> str:
    return one_line(text.replace(INNER_COMMA, ","))


def holders_in(text: str) -> tuple[Mention, ...]:
    """Whom a respelled cell names."""
    return tuple(dict.fromkeys(holder(with_commas(entry)) for entry in mentions.entries(text)))


def holder(entry: str) -> Mention:
    if named := NAME_AFTER_ADDRESS.fullmatch(entry):
        # One word there is more often a remark, such as "lead", than a name.
        return mentions.address(named[1], named[2] if " " in named[2] else "")
    if re.fullmatch(r'"[^"@]+"', entry):
        return mentions.open_resource(entry[1:-1], Form.BARE_NAME)
    return mentions.parse_one(entry)


def one_holder(text: str) -> Mention:
    """Whom a flag, or an answer in the People step, names."""
    return mentions.parse_one(text) if text.startswith("@") else holder(with_commas(respelled(text)))


def key_of(who: Mention) -> str:
    """What names are compared by. It ignores letter case, and tells a group from an open resource."""
    return f"{'@' if who.form is Form.GROUP else ''}{who.text.casefold()}"


def is_no_person(name: str) -> bool:
    """Whether it is what people write in a cell to say that there is nobody, or to answer yes or no."""
    return name.casefold().strip("()<>-. ") in NOT_PEOPLE or not any(map(str.isalnum, name))


def other_way_round(name: str) -> str:
    """`Jane Doe` for `Doe, Jane`, and the reverse."""
    surname, comma, given = name.partition(",")
    if comma:
        return one_line(f"{given} {surname}")
    given, space, surname = name.rpartition(" ")
    return f"{surname}, {given}" if space else name
