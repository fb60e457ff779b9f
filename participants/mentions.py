"""How people write participants: `address`, `Name <address>`, `[Open resource]`, `@Group`, or a list."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from participants.addresses import LONGEST_ADDRESS, ascii_form, has_valid_domain, stored_form
from workitems.errors import Invalid
from workitems.text import one_line, quoted

LONGEST_NAME = 150
NAMED_ADDRESS = re.compile(r"(.*)<\s*(?:mailto:)?([^<>]*?)\s*>", re.IGNORECASE)
# Narrower than the standard: no quoted parts, and nothing that a mail library would decode or split.
PLAIN_ADDRESS = re.compile(r"(?!.*=\?)[^\s\"<>()\[\],;:\\@]+@[^\s\[\]@]+")
# Within quotes, a quotation mark is doubled.
QUOTED_GROUP = re.compile(r'@"((?:[^"]|"")*)"')
NEEDS_QUOTES = re.compile(r'[,;"\[\]<>@]')
# In a cell, a holder may be followed by the role's end. `participants.ends.notation` reads it.
END_SUFFIX = re.compile(r' until (\(none\)|[0-9][^@<>"\[\]]*)$', re.IGNORECASE)


class Form(Enum):
    ADDRESS = "address"
    OPEN_RESOURCE = "open resource"
    BARE_NAME = "bare name"
    GROUP = "group"


@dataclass(frozen=True, slots=True)
class Mention:
    form: Form
    text: str
    name: str = field(default="", compare=False)


def clean_address(text: str) -> str:
    """The address in its stored form."""
    address = stored_form(text)
    try:
        validate_email(for_mail := ascii_form(address))
    except ValidationError:
        for_mail = ""
    if len(for_mail) > LONGEST_ADDRESS or not PLAIN_ADDRESS.fullmatch(for_mail) or not has_valid_domain(text):
        raise Invalid(f"{quoted(text)} is not a valid email address.")
    return address


def address(text: str, name: str = "") -> Mention:
    return Mention(Form.ADDRESS, clean_address(text), one_line(name).strip("\"' ")[:LONGEST_NAME])


def open_resource(text: str, form: Form = Form.OPEN_RESOURCE) -> Mention:
    name = one_line(text)
    if not name:
        raise Invalid("Enter a name or an email address.")
    if "@" in name:
        raise Invalid(f"{quoted(name)} looks like a mistyped address. An open resource has no @ in its name.")
    if len(name) > LONGEST_NAME:
        raise Invalid(f"An open resource's name takes at most {LONGEST_NAME} characters.")
    if not _brackets_pair(name):
        raise Invalid(f"{quoted(name)} has a square bracket without its partner.")
    return Mention(form, name)


def group(text: str) -> Mention:
    """From the bare name, which may hold any character, since a directory can choose it."""
    if not (name := one_line(text)):
        raise Invalid("Enter the group's name.")
    if len(name) > LONGEST_NAME:
        raise Invalid(f"A group's name takes at most {LONGEST_NAME} characters.")
    return Mention(Form.GROUP, name)


def group_written(name: str) -> str:
    """The text that mentions exactly the group of this name."""
    needs_quotes = NEEDS_QUOTES.search(name) or END_SUFFIX.search(name)
    return '@"{}"'.format(name.replace('"', '""')) if needs_quotes else f"@{name}"


def _parse_group(text: str) -> Mention:
    if not text.startswith('@"'):
        return group(text[1:])
    if not (match := QUOTED_GROUP.fullmatch(text)):
        raise Invalid(f'{quoted(text)} has a quotation mark out of place. Write a group like @"Sales; EMEA".')
    return group(match[1].replace('""', '"'))


def username(text: str) -> Mention:
    """As programs write it: a group, an address, or else an open resource."""
    if (line := one_line(text)).startswith("@"):
        return _parse_group(line)
    return address(text) if "@" in text else open_resource(text)


def parse_one(text: str) -> Mention:
    text = one_line(text)
    if text.startswith("@"):
        return _parse_group(text)
    if text.startswith("[") and text.endswith("]") and _brackets_pair(text[1:-1]):
        return open_resource(text[1:-1])
    if "@" not in text:
        return open_resource(text, Form.BARE_NAME)
    if named := NAMED_ADDRESS.fullmatch(text):
        # Outlook repeats the address in the name. Any other address there would be lost without a word.
        words = re.split(r"""[\s<>()"]+""", named[1].lower())
        if any("@" in word and word.strip("'") not in ("@", named[2].lower()) for word in words):
            raise Invalid(f"{quoted(text)} holds more than one address. Put a comma between them.")
        return address(named[2], "" if "@" in named[1] else named[1])
    return address(re.sub(r"(?i)^mailto:", "", text.strip("\"'")))


def as_searched(text: str) -> str:
    """The part of a name that a search means. A group's may be half-written, as in `@"Sales; E`."""
    return text[1:].strip('"').replace('""', '"') if text.startswith("@") else text


def parse(text: str) -> list[Mention]:
    """A list, as a person or Outlook writes it."""
    return list(dict.fromkeys(map(parse_one, entries(text))))


def entries(text: str) -> list[str]:
    """The parts of a list that each name one participant, not yet checked."""
    return [entry for line in _split(text, ";\r\n") for entry in _entries(line)]


def _entries(line: str) -> Iterator[str]:
    # Outlook leaves the commas in `Doe, Jane (Tax, EMEA) <jane@example.com>` unquoted.
    names: list[str] = []
    for part in _split(line, ","):
        if END_SUFFIX.search(f" {part}") and "@" not in part:
            yield from (*names, part)
            names = []
            continue
        if "@" not in part and not part.startswith("["):
            names.append(part)
            continue
        if part.startswith('@"'):
            yield from (*names, part)
        elif re.fullmatch(r'[^@<"\[][^<"]*<[^<]*>', END_SUFFIX.sub("", part)):
            yield ", ".join([*names, part])
        else:
            words = part.split()
            yield from names
            yield from words if all("@" in word and "<" not in word for word in words) else [part]
        names = []
    yield from names


def _split(text: str, separators: str) -> list[str]:
    parts, start, depth, in_quotes = [], 0, 0, False
    quotes_pair = text.count('"') % 2 == 0
    for at, character in enumerate(text):
        if character == '"' and not depth and quotes_pair:
            in_quotes = not in_quotes
        elif character in "[]" and not in_quotes:
            depth = max(0, depth + (1 if character == "[" else -1))
        elif character in separators and not depth and not in_quotes:
            parts.append(text[start:at])
            start = at + 1
    return [part for raw in (*parts, text[start:]) if (part := one_line(raw))]


def _brackets_pair(text: str) -> bool:
    depth = 0
    for character in text:
        depth += (character == "[") - (character == "]")
        if depth < 0:
            return False
    return depth == 0
