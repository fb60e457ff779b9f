"""Turns a request's text into a document, at a cost that its length bounds."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property

from graphql import DocumentNode, Source, parse
from strawberry.extensions import SchemaExtension

from workitems.errors import LimitExceeded

# Room for a full megabyte of ordinary input objects, written into the query.
TOKENS = 250_000
# Room for the most fields that a request may have, each with variables of its own.
TOKENS_OUTSIDE_INPUT_OBJECTS = 50_000
# A block string, a string, a comment, a word or number, or a sign.
# A string that is never closed matches too, or the text after it would be read again and again.
TOKEN = re.compile(
    r'"""(?:\\"""|(?!""")[\s\S])*+(?:""")?|"(?:[^"\\\n]|\\.)*+"?|#[^\r\n]*|[\w.+-]+|[^\s,]', re.ASCII
)


class QueryText:
    def __init__(self, text: str) -> None:
        self._text = text

    def parse(self) -> DocumentNode:
        _require_few_tokens(self._text)
        source = Source(self._text)
        document = parse(source, max_tokens=TOKENS)
        # Every error would read the whole text again to find its line. `locations` does it for those we send.
        source.body = ""
        return document

    def locations(self, positions: Iterable[int]) -> list[dict[str, int]]:
        lines = ((bisect_right(self._line_starts, position), position) for position in positions)
        return [{"line": line, "column": at + 1 - self._line_starts[line - 1]} for line, at in lines]

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer(r"\r\n|[\r\n]", self._text))]


class ParsedOnce(SchemaExtension):
    """Hands Strawberry the document that has been checked, so that it does not parse the text again."""

    def on_parse(self) -> Iterator[None]:
        self.execution_context.graphql_document = self.execution_context.context.document
        yield


def _require_few_tokens(text: str) -> None:
    """Refuse a query that is too long to parse.

    Many times quicker than the parser's own count, which also cannot tell input from the rest.
    """
    brackets: list[str] = []
    outside = 0
    for count, token in enumerate(TOKEN.findall(text), start=1):
        if token in ("(", "[", "{"):
            is_input = token == "{" and bool(brackets) and brackets[-1] != "{"
            brackets.append("input" if is_input else token)
        outside += not brackets or brackets[-1] != "input"
        if brackets and token in (")", "]", "}"):
            brackets.pop()
        if count > TOKENS or outside > TOKENS_OUTSIDE_INPUT_OBJECTS:
            raise LimitExceeded(
                f"A query takes {TOKENS:,} names and symbols at most, and {TOKENS_OUTSIDE_INPUT_OBJECTS:,} "
                "outside its input objects. Send long lists as variables."
            )
