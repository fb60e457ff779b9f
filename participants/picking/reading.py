"""Reads what a picker holds. A name counts only if it is exactly one participant's, so nothing is guessed."""

from collections.abc import Sequence
from datetime import datetime

from participants import mentions, people, suggestions
from participants.ends import notation
from participants.ends.instants import KEEP, Until
from participants.mentions import Form, Mention
from participants.people import Participant
from participants.picking import domains, pasted
from participants.picking.candidates import Candidates
from workitems.errors import Invalid
from workitems.text import fold, listed, quoted

PICK_ONE = "Pick one from the suggestions"
TypedEnds = dict[Mention, datetime | None]


class UnknownName(Invalid):
    def __init__(self, name: str) -> None:
        super().__init__(f"No one who can be picked is called {quoted(name)}.")


class Unclear(Invalid):
    """Some entries name nobody. A form shows the `understood` as chips, and the `rest` as text."""

    def __init__(
        self, message: str, understood: list[Mention], rest: str, ends: TypedEnds | None = None
    ) -> None:
        super().__init__(message)
        self.understood, self.rest, self.ends = understood, rest, ends or {}


def meanings(candidates: Candidates, text: str) -> dict[str, Mention | Invalid]:
    """Each entry of the text, with whom it names or why it names nobody."""
    found: dict[str, Mention | Invalid] = {}
    for entries in pasted.ways_to_cut(text):
        found = _looked_up(candidates, {entry: _parsed(candidates, entry) for entry in entries})
        if not any(isinstance(meaning, Invalid) for meaning in found.values()):
            break
    return found


def understood_in(found: dict[str, Mention | Invalid]) -> list[Mention]:
    """Each participant once, as they were first written."""
    return list(dict.fromkeys(one for one in found.values() if isinstance(one, Mention)))


def split(candidates: Candidates, entry: str) -> tuple[str, Until]:
    """The holder and the end that an entry names. Only a role field takes an end."""
    return notation.split(entry) if candidates.with_ends else (entry, KEEP)


def picked(candidates: Candidates, sent: Sequence[str]) -> list[Mention]:
    """Whom a picker names. It sends each of its chips, and last the text that was left in it."""
    return picked_with_ends(candidates, sent)[0]


def picked_with_ends(candidates: Candidates, sent: Sequence[str]) -> tuple[list[Mention], TypedEnds]:
    """As `picked`, with the ends that are written. Of two for one holder, the one entered last counts."""
    found = {entry: meaning for chip in sent[:-1] for entry, meaning in meanings(candidates, chip).items()}
    for entry, meaning in meanings(candidates, sent[-1] if sent else "").items():
        # A chip has put its own question about a domain already.
        found.setdefault(entry, _questioned(candidates, meaning))
    understood = understood_in(found)
    ends = {
        meaning: until
        for entry, meaning in found.items()
        if isinstance(meaning, Mention) and (until := split(candidates, entry)[1]) is not KEEP
    }
    if unclear := {entry: why for entry, why in found.items() if isinstance(why, Invalid)}:
        entry, why = next(iter(unclear.items()))
        message = (
            f"{why} {_advice(candidates, split(candidates, entry)[0])}"
            if isinstance(why, UnknownName)
            else str(why)
        )
        raise Unclear(message, understood, "; ".join(unclear), ends)
    return understood, ends


def _parsed(candidates: Candidates, entry: str) -> Mention | Invalid:
    try:
        return mentions.parse_one(split(candidates, entry)[0])
    except Invalid as refusal:
        return refusal


def _looked_up(candidates: Candidates, parsed: dict[str, Mention | Invalid]) -> dict[str, Mention | Invalid]:
    names = {
        entry: one.text
        for entry, one in parsed.items()
        if isinstance(one, Mention) and one.form is Form.BARE_NAME
    }
    called = candidates.called(names.values())
    by_name = {entry: _only(name, called.get(fold(name), [])) for entry, name in names.items()}
    return parsed | by_name | _groups_among(candidates, parsed)


def _groups_among(
    candidates: Candidates, parsed: dict[str, Mention | Invalid]
) -> dict[str, Mention | Invalid]:
    """Each group as it is stored, so that `@finance` is no change to a field that holds `@Finance`."""
    written = {
        entry: one for entry, one in parsed.items() if isinstance(one, Mention) and one.form is Form.GROUP
    }
    if not candidates.offers_groups or candidates.user.is_guest:
        return dict.fromkeys(written, Invalid("Pick a person here, not a group."))
    found = people.resolve_each(candidates.app_id or 0, list(written.values()))
    return {
        entry: group.mention if isinstance(group := found[one], Participant) else Invalid(str(group))
        for entry, one in written.items()
    }


def _only(name: str, bearers: list[Participant]) -> Mention | Invalid:
    if not bearers:
        return UnknownName(name)
    if len(bearers) > 1:
        either = listed([_told_apart(who) for who in bearers[:5]], "or")
        return Invalid(f"{quoted(name)} could be {either}. {PICK_ONE}.")
    return bearers[0].mention


def _told_apart(who: Participant) -> str:
    return "an open resource" if who.is_open_resource else who.email or f"the group {who.written}"


def _questioned(candidates: Candidates, meaning: Mention | Invalid) -> Mention | Invalid:
    if isinstance(meaning, Invalid) or meaning.form is not Form.ADDRESS:
        return meaning
    domain = domains.domain_of(meaning.text)
    if domain == domains.domain_of(candidates.user.email) or not domains.is_outside(domain):
        return meaning
    meant = domains.probably_meant(domain)
    if not meant or suggestions.offered_users().filter(email=meaning.text).exists():
        return meaning
    return Invalid(f"{quoted(meaning.text)} is outside your organisation. Did you mean {meant}? {PICK_ONE}.")


def _advice(candidates: Candidates, name: str) -> str:
    likely = (candidates.matching(name) or candidates.near(name))[:3]
    names = [f"{who.name} ({who.email or ('group' if who.is_group else 'open resource')})" for who in likely]
    question = f"Did you mean {listed(names, 'or')}? " if names else ""
    if candidates.with_open_resources:
        return f"{question}{PICK_ONE}, enter an email address, or choose “Add open resource” there."
    return f"{question}{PICK_ONE}, or enter an email address."
