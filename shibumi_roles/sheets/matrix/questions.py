"""Asks whether a table is a matrix, and what its letters stand for."""

from collections.abc import Mapping, Sequence

from shibumi_roles.sheets.dialogue import Answer, Decision, Undecided
from shibumi_roles.sheets.faults import Fault, Faults
from shibumi_roles.sheets.matrix.letters import Letters
from shibumi_roles.sheets.structure.rows import flag
from shibumi_roles.sheets.tables import Column, Row
from shibumi_roles.sheets.work import Work
from workitems.models import AccessLevel, Role
from workitems.text import listed, name_key, quoted

# From each word of the matrix to where it first stands.
Words = Mapping[str, tuple[Row, Column]]
MOST_QUESTIONS = 8
MOST_NAMED = 4
LONGEST_WORD = 30


def offer_matrix(work: Work, letters: Letters, columns: Sequence[Column], words: Words) -> None:
    customary = {
        word: roles[0]
        for word in words
        if len(roles := letters.candidates(word)) > 1 and letters.is_customary(word, roles[0])
    }
    answers = [Answer("Yes: each of these columns is a participant", {"matrix": True}, "--matrix")]
    if customary:
        pairs = listed([f"{word} is {role.name}" for word, role in customary.items()])
        sets = {"matrix": True, "letters": {word: role.api_name for word, role in customary.items()}}
        flags = " ".join(["--matrix", *(_flag(word, role) for word, role in customary.items())])
        answers = [Answer(f"Yes, a matrix in which {pairs}", sets, flags)]
        answers += [Answer("Yes, but ask me about the letters", {"matrix": True})]
    examples = listed([quoted(word) for word in list(words)[:MOST_NAMED]])
    text = f"The cells of {named(columns)} look like roles, such as {examples}."
    mistaken = [column for column in columns if column in work.columns.roles]
    keep = " ".join(flag("--map", f"#{c.number}={work.columns.roles[c].api_name}") for c in mistaken)
    answers.append(Answer("No, read the columns as they are mapped", flag=keep))
    decision = Decision("matrix", "Is this a responsibility (RACI) matrix?", text, answers)
    # Going on would give a role to open resources named “A” and “R”.
    (work.ask if mistaken else work.offer)(decision)


def settle_words(work: Work, letters: Letters, words: Words) -> None:
    """Afterwards each word has one role, or none by the user's choice."""
    unclear = [word for word in words if not letters.is_settled(word)]
    if len(unclear) > MOST_QUESTIONS or any(len(word) > LONGEST_WORD for word in unclear):
        raise Faults(Fault(*words[word], _cause(work, letters, word)) for word in unclear)
    if work.options.attended:
        for word in words:
            if word in unclear or _is_risky(letters, word):
                text = _doubt(letters, word, *words[word])
                answers = _answers(word, dict.fromkeys([*letters.candidates(word), *letters.enabled]))
                raise Undecided(
                    Decision(f"letter-{word}", f"What does {quoted(word)} stand for?", text, answers)
                )
    elif unclear:
        text = " ".join(_doubt(letters, word, *words[word]) for word in unclear)
        answers = [one for word in unclear for one in _answers(word, dict.fromkeys(letters.candidates(word)))]
        raise Undecided(Decision("letters", "Which role is meant?", text, answers))


def named(columns: Sequence[Column]) -> str:
    names = [str(column) for column in columns[:MOST_NAMED]]
    more = [f"{len(columns) - MOST_NAMED:,} more"] if len(columns) > MOST_NAMED else []
    return f"{'column' if len(columns) == 1 else 'columns'} {listed(names + more)}"


def described(role: Role) -> str:
    return f"{role.name} ({role.access_level.label} level)"


def _is_risky(letters: Letters, word: str) -> bool:
    """Whether a letter would give an admin-level role that the matrix may not mean.

    S is Support in most matrices, and O is Omitted. Here they would make a Sponsor and an Owner.
    """
    if name_key(word) in letters.given or letters.is_name(word):
        return False
    role = letters.candidates(word)[0]
    return role.level == AccessLevel.ADMIN and not letters.is_customary(word, role)


def _doubt(letters: Letters, word: str, row: Row, column: Column) -> str:
    roles = listed([role.name for role in letters.candidates(word)], "or")
    what = f"could be {roles}" if roles else "is no role's name or initial"
    return f"{quoted(word)}, as in row {row.number} of column {column}, {what}."


def _cause(work: Work, letters: Letters, word: str) -> str:
    roles = listed([role.name for role in letters.candidates(word)], "or")
    cause = f"{quoted(word)} could be {roles}." if roles else f"{quoted(word)} is no role's name or initial."
    if work.options.attended:
        return f"{cause} Write the role's name."
    return f"{cause} Name the role with --letter, or leave the column out with --map."


def _answers(word: str, roles: Mapping[Role, None]) -> list[Answer]:
    answers = [
        Answer(f"{word} is {described(role)}", {"letters": {word: role.api_name}}, _flag(word, role))
        for role in roles
    ]
    any_role = [] if roles else [Answer(f"{word} is that role", flag=flag("--letter", f"{word}=ROLE"))]
    nothing = Answer(f"{word} gives no role", {"letters": {word: ""}}, flag("--letter", f"{word}="))
    return [*answers, *any_role, nothing]


def _flag(word: str, role: Role) -> str:
    return flag("--letter", f"{word}={role.name}")
