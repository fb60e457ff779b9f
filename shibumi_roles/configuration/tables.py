"""Reads TOML so that every complaint names the path of the key at fault."""

import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from workitems.errors import Invalid, LimitExceeded
from workitems.text import listed, one_line, paragraphs, quoted

LARGEST_FILE = 2_000_000


def decode(content: bytes) -> str:
    _require_small(len(content))
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Invalid(f"Line {line} of the file is not UTF-8 text. Save the file as UTF-8.") from None


def parse(text: str) -> "Table":
    _require_small(len(text))
    try:
        return Table(tomllib.loads(text.removeprefix("\ufeff"), parse_float=Decimal))
    except (ValueError, ArithmeticError) as error:
        raise Invalid(f"The file is not valid TOML: {error}.") from None
    except RecursionError:
        raise Invalid("The file nests too deeply.") from None


def _require_small(size: int) -> None:
    if size > LARGEST_FILE:
        raise LimitExceeded(f"An app definition file takes at most {LARGEST_FILE // 1_000_000} MB.")


def suggestion(word: str, known: Collection[str]) -> str:
    if close := get_close_matches(word[:200], known, 1):
        return f" Did you mean {close[0]}?"
    return f" Use {listed(list(known), 'or')}." if 0 < len(known) <= 15 else ""


@dataclass(frozen=True, slots=True)
class Table:
    entries: dict[str, Any]
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def path_of(self, key: str) -> str:
        return ".".join(part for part in (self.path, key) if part)

    def fault(self, key: str, reason: str) -> Invalid:
        return Invalid(f"{self.path_of(key)}: {reason}")

    def allow(self, *keys: str) -> None:
        for key in self.entries:
            if key not in keys:
                raise self.fault(one_line(key)[:80], f"There is no such key here.{suggestion(key, keys)}")

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self:
                raise self.fault(key, "This key is missing.")
            if isinstance(self.entries[key], str) and not self.text(key):
                raise self.fault(key, "It cannot be empty.")

    def text(self, key: str) -> str:
        return one_line(self._typed(key, str, "", "text in quotes"))

    def value(self, key: str) -> str:
        """An attribute's value, which may be written as a TOML number, date or boolean too."""
        value = self._typed(key, (str, int, Decimal, date), "", "text, a number, a date, true or false")
        if isinstance(value, bool):
            return str(value).lower()
        return paragraphs(str(Decimal(value) if isinstance(value, int) else value))

    def switch(self, key: str, default: bool = False) -> bool:
        return bool(self._typed(key, bool, default, "true or false, without quotes"))

    def count(self, key: str, most: int) -> int | None:
        """A whole number from 1, or None if the key is absent."""
        number = self.entries.get(key)
        if number is not None and (type(number) is not int or not 1 <= number <= most):
            raise self.fault(key, f"It must be a whole number from 1 to {most:,}, without quotes.")
        return number

    def word(self, key: str, words: list[str]) -> str:
        """One of the words; the first if the key is absent."""
        word = self.text(key).lower() if key in self else words[0]
        if word not in words:
            raise self.fault(key, f"{quoted(word)} is not one of {listed(words, 'or')}.")
        return word

    def texts(self, key: str) -> list[tuple[str, str]]:
        """Each entry of a list, with its own key."""
        entries = self._list(key)
        return [(at, entries.text(at)) for at in entries.entries]

    def table(self, key: str) -> "Table":
        return Table(self._typed(key, dict, {}, "a table, such as { key = value }"), self.path_of(key))

    def tables(self, key: str) -> list["Table"]:
        entries = self._list(key)
        return [entries.table(at) for at in entries.entries]

    def _list(self, key: str) -> "Table":
        entries = self._typed(key, list, [], "a list in square brackets")
        return Table({f"{key}[{number}]": entry for number, entry in enumerate(entries, 1)}, self.path)

    def _typed(self, key: str, types: type | tuple[type, ...], default: Any, wanted: str) -> Any:
        value = self.entries.get(key, default)
        if not isinstance(value, types):
            raise self.fault(key, f"It must be {wanted}.")
        return value
