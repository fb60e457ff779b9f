"""Normal forms of text that people type."""

import re
import unicodedata

# No database, mail header or spreadsheet takes all of these. Tabs and line breaks are not among them.
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ud800-\udfff\ufffe\uffff]")
# Normalising takes time in the square of a run of accents, so a run longer than any word is done in pieces.
PIECE = 200
LONG_RUN = re.compile(rf"([^\w\x00-\x7f]{{{PIECE}}})")
UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


def _printable(text: str) -> str:
    """An accent may be part of its letter or follow it. The two look alike, so they must compare alike."""
    text = UNPRINTABLE.sub("", text)
    if text.isascii():
        return text
    return "".join(unicodedata.normalize("NFC", piece) for piece in LONG_RUN.split(text))


def one_line(text: str) -> str:
    """Trim, and turn every run of white space into one plain space."""
    return " ".join(_printable(text).split())


def paragraphs(text: str) -> str:
    """Trim, and keep the line breaks."""
    text = _printable(text).replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\xa0", " ").strip()


def fold(text: str) -> str:
    """The form in which text is searched and sorted: without letter case or accents."""
    if text.isascii():
        return text.lower()
    pieces = (text[at : at + PIECE].casefold() for at in range(0, len(text), PIECE))
    letters = "".join(unicodedata.normalize("NFKD", piece) for piece in pieces)
    return "".join(c for c in letters if not unicodedata.combining(c)).lower().translate(UNACCENTED)


def name_key(text: str) -> str:
    """The form in which names and API names are matched: without case, spaces or underscores."""
    return one_line(text).casefold().replace(" ", "").replace("_", "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: list[str], joiner: str = "and") -> str:
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(text: str) -> str:
    """Someone's text, short enough to stand in a message."""
    text = one_line(text)
    return f"“{text if len(text) <= 80 else text[:79] + '…'}”"
