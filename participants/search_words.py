"""The words by which a user is found."""

import re

from participants.addresses import ascii_form
from workitems.text import fold

# Chinese characters, kana and Hangul. A name in these often has no space before the given name.
UNSPACED = "\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff\uff66-\uff9f\U00020000-\U000323af"
UNSPACED_RUN = re.compile(f"[{UNSPACED}]+")


def words_of(name: str, email: str) -> set[str]:
    folded, address = fold(name), fold(email)
    whole = {
        one for spelling in (address, ascii_form(email)) for one in (spelling, spelling.partition("@")[2])
    }
    return {*whole, *folded.split(), *re.findall(r"[^\W_]+", f"{folded} {address}"), *_endings(name)} - {""}


def _endings(name: str) -> set[str]:
    """Nothing says where the family name of 山田太郎 ends, so every character starts a word."""
    runs = UNSPACED_RUN.findall("".join(name.split()))
    return {fold(run[at:]) for run in runs for at in range(len(run))}
