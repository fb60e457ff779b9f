"""Turns a file's bytes into text, and says which encoding it took them for."""

import codecs
import re
from dataclasses import dataclass

import charset_normalizer

from workitems.errors import Invalid
from workitems.text import quoted

# UTF-32's mark begins with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
WESTERN = "windows-1252"
# What spreadsheets save as “CSV”, the likeliest first.
CODE_PAGES = [
    WESTERN,
    *(f"windows-{number}" for number in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258)),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "euc-jp", "koi8-r", "iso-8859-2"),
    *("mac-roman", "cp850", "cp866"),
]
SAMPLE = 2**16
CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
# Other code pages, read as Western, give runs of accents, or signs and capitals inside words.
NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0€£–—‘’“”…•«»]{4}|[a-z][‚ƒ„†‡ˆ‰‹›˜¡¢£¤¥¦§¨©ª¬¯±²³¶¸¹¼½¾¿÷ŠŒŽŸÀ-Þ][a-z]|[a-z][ŠŒŽŸ‚ƒˆ]"
)
UNKNOWN = "This is not a CSV, TSV, XLSX, XLS or ODS file. Save it as one of those."
REMEDY = "Name the file's encoding, or save it as “CSV UTF-8”."


@dataclass(frozen=True, slots=True)
class Decoded:
    text: str
    encoding: str
    is_guessed: bool = False


def decode(content: bytes, chosen: str = "") -> Decoded:
    """The file's text and its encoding.

    A byte-order mark outranks the chosen encoding, since it cannot be there by chance.
    """
    marked = next((encoding for mark, encoding in MARKS.items() if content.startswith(mark)), "")
    if encoding := marked or chosen.strip() or _unmarked_utf16(content[:SAMPLE]):
        decoded = Decoded(_as(encoding, content), encoding)
    elif _is_binary(content[:SAMPLE].decode("latin-1")):
        raise Invalid(UNKNOWN)
    elif _is_mostly_utf8(content):
        decoded = Decoded(_as("utf-8", content), "utf-8")
    else:
        encoding = _code_page(content)
        decoded = Decoded(_as(encoding, content), encoding, is_guessed=True)
    if _is_binary(decoded.text[:SAMPLE]):
        raise Invalid(f"The file is not {decoded.encoding} text. {REMEDY}" if chosen else UNKNOWN)
    return decoded


def _as(encoding: str, content: bytes) -> str:
    try:
        # Old programs end a file with Ctrl-Z.
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except UnicodeDecodeError as error:
        before = content[: error.start].decode("latin-1" if encoding in ("idna", "punycode") else encoding)
        line = 1 + max(before.count("\n"), before.count("\r"))
        raise Invalid(f"Line {line:,} is not {encoding} text. {REMEDY}") from None
    except (LookupError, ValueError):
        raise Invalid(f"{quoted(encoding)} is not an encoding. Write it like {WESTERN} or utf-8.") from None


def _unmarked_utf16(sample: bytes) -> str:
    """The encoding of UTF-16 text that has no byte-order mark, or empty for other text.

    Delimiters, digits and line ends put their zero bytes all at odd places, or all at even ones.
    """
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) / 50, 4 * min(even, odd), 1):
        return ""
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_binary(sample: str) -> bool:
    return len(CONTROLS.findall(sample.rstrip("\x00"))) > 2 + len(sample) / 50


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether the file is UTF-8, even with some damage.

    A code page would garble every good character of a file that has a few damaged ones.
    """
    text = content.decode(errors="replace")
    damaged = text.count("\ufffd") - content.count("\ufffd".encode())
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * damaged


def telling_lines(content: bytes) -> bytes:
    """A sample of the lines that are not plain ASCII, since only they show the code page."""
    sample = bytearray()
    for line in re.finditer(rb"[^\r\n]+", content):
        if not line[0].isascii():
            sample += line[0] + b"\n"
            if len(sample) > SAMPLE:
                break
    return bytes(sample)


def likely_readings(sample: bytes) -> list[charset_normalizer.CharsetMatch]:
    isolated = [codecs.lookup(name).name.replace("-", "_") for name in CODE_PAGES]
    return list(charset_normalizer.from_bytes(sample, cp_isolation=isolated))


def _code_page(content: bytes) -> str:
    sample = telling_lines(content)
    western = sample.decode(WESTERN, "replace")
    accents = len(western) - len(western.encode("ascii", "ignore"))
    if "\ufffd" not in western and len(NOT_WESTERN.findall(western)) <= accents / 40:
        return WESTERN
    names = {codecs.lookup(name).name: name for name in CODE_PAGES}
    if best := next(iter(likely_readings(sample)), None):
        alike = {codecs.lookup(name).name for name in best.could_be_from_charset}
        return next((name for key, name in names.items() if key in alike), best.encoding)
    raise Invalid(f"The file's encoding cannot be told from its text. {REMEDY}")
