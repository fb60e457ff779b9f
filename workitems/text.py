"""Normal forms of text that people type."""

import re
import unicodedata

# No database, mail header or spreadsheet takes all of these. Tabs and line breaks are not among them.
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ud800-\udfff\ufffe\uffff]")
# Normalising takes time in the square of a run of accents, so a run longer than any word is done in pieces.
PIECE = 200
LONG_RUN = re.compile(rf"([^\w\x00-\x7f]{{{PIECE}}})")
UNACCENTED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
# Keyboards and word processors choose among these by themselves.
PLAIN_PUNCTUATION = str.maketrans(
    dict.fromkeys("\u2018\u2019\u201a\u201b\u2032\u02b9\u02bb\u02bc\xb4", "'")
    | dict.fromkeys("\u201c\u201d\u201e\u201f", '"')
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe58", "-")
)
# Fillers and variation selectors show nothing either, though Unicode does not class them as formatting.
BLANK = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2065\u2800\u3164\ufe00-\ufe0f\uffa0\U000e0000-\U000e0fff]"
)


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


def without_invisible(text: str, but: str = "") -> str:
    """Without direction marks, soft hyphens and the like, which come along when text is copied."""
    if text.isascii():
        return text
    return "".join(c for c in BLANK.sub("", text) if c in but or unicodedata.category(c) != "Cf")


def fold(text: str) -> str:
    """The form in which text is searched: without case or accents, and with one apostrophe and one dash."""
    if text.isascii():
        return text.lower()
    return unaccented(without_invisible(text).translate(PLAIN_PUNCTUATION))


def unaccented(text: str) -> str:
    """In lower case, too."""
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
