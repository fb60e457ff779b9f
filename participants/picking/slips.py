"""The words that a typist may have meant."""

from string import ascii_lowercase

LONGEST = 40


def one_slip_from(word: str) -> set[str]:
    """The word with one letter dropped, added or changed, or with two neighbours swapped.

    Looking these up in an index takes as long among a million words as among ten.
    """
    if len(word) > LONGEST:
        return set()
    letters, found = {*ascii_lowercase, *word}, set()
    for at in range(len(word) + 1):
        head, tail = word[:at], word[at:]
        found |= {head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]}
        found |= {head + letter + rest for letter in letters for rest in (tail, tail[1:])}
    return found - {word, ""}
