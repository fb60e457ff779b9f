"""Names the encodings that a user can choose from, and asks where the guess among them is weak."""

import codecs
import re

from shibumi_roles.sheets.decoding import CODE_PAGES, WESTERN, likely_readings, telling_lines
from shibumi_roles.sheets.dialogue import Answer, Decision, Undecided
from workitems.text import quoted

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European (Windows-1250)",
    "iso8859_2": "Central European (ISO 8859-2)",
    "cp1251": "Cyrillic (Windows-1251)",
    "koi8_r": "Cyrillic (KOI8-R)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "euc_jp": "Japanese (EUC)",
    "cp866": "Cyrillic (DOS)",
}
MOST_ANSWERS = 8
# Counts of characters outside ASCII: too few to tell scripts apart, and enough to trust the likeliest.
FEW, PLENTY = 16, 200
# These two can read almost any bytes, but everyday text keeps to their older core.
CORES = {"cp949": "euc_kr", "gb18030": "gb2312"}
# Western text may have these anywhere, so they say nothing.
TYPOGRAPHY = re.compile("[\xa0€£–—…•«»]")
CONTROLS = re.compile("[\x80-\x9f]")
# What a word or two of another script looks like when it is read as Western.
GARBLED = re.compile(r"[^\x00-\x7f]{3,}|[ƒ†‡ˆ‰˜¤¦¨¬¯¸¶³¹][^\s\d,;.)/]|[ŒŽŠŸ‚‹›‘’“”][^\x00-\x7f]")


def require_sure(content: bytes, guess: str) -> None:
    sample = telling_lines(content)
    if not _is_weak(sample, guess):
        return
    lines = sample.splitlines()[:3]
    readings: dict[str, str] = {}
    for name in (guess, *(match.encoding for match in likely_readings(sample)), *CODE_PAGES):
        if (whole := _text(sample, name)) and not CONTROLS.search(whole):
            excerpts = (
                re.findall(r"[^,;\t|]*[^\x00-\x7f][^,;\t|]*", _text(line, name))[:1] for line in lines
            )
            readings.setdefault(
                " · ".join(text[:24] for found in excerpts for text in found), _known_as(name)
            )
    answers = [
        Answer(f"{quoted(text)}, {ENCODINGS[name]}", {"encoding": name}, f"--encoding {name}")
        for text, name in readings.items()
    ]
    if len(answers) > 1:
        why = "The file does not state its encoding, and its text can be read in several ways."
        raise Undecided(Decision("encoding", "Which of these reads right?", why, answers[:MOST_ANSWERS]))


def _is_weak(sample: bytes, guess: str) -> bool:
    evidence = sum(not letter.isascii() for letter in _text(sample, guess))
    if guess == WESTERN:
        text = TYPOGRAPHY.sub(" ", _text(sample, WESTERN))
        return sum(map(len, GARBLED.findall(text))) > max(1, evidence / 3)
    if evidence >= PLENTY:
        return False
    best, *others = likely_readings(sample)
    is_a_language = best.coherence >= 0.1
    if not is_a_language and (evidence < FEW or not _is_everyday(sample, best.encoding)):
        return True
    close = [o for o in others if o.chaos <= best.chaos + 0.08 and _is_everyday(sample, o.encoding)]
    return any(other.coherence > best.coherence + 0.1 for other in close) if is_a_language else bool(close)


def _is_everyday(sample: bytes, name: str) -> bool:
    return bool(_text(sample, CORES.get(name, name)))


def _text(sample: bytes, name: str) -> str:
    try:
        return sample.decode(name)
    except UnicodeDecodeError:
        return ""


def _known_as(name: str) -> str:
    return codecs.lookup(name).name.replace("-", "_")
