"""The list that opens under a picker."""

from dataclasses import dataclass, field, replace

from participants import mentions, suggestions
from participants.people import Participant
from participants.picking import chips, reading
from participants.picking.candidates import Candidates
from participants.picking.chips import Chip
from workitems.errors import Invalid
from workitems.text import fold, quoted


@dataclass(frozen=True, slots=True)
class Option:
    """An `offer` is an option for somebody new; without one it shows its participant.

    One that is `only_by_choice` is never highlighted unasked, so a quick Enter or Tab does not take it.
    """

    chips: list[Chip]
    offer: str = ""
    icon: str = ""
    only_by_choice: bool = False

    @property
    def participants(self) -> list[Participant]:
        return [chip.who for chip in self.chips if chip.who]


@dataclass(frozen=True, slots=True)
class Options:
    options: list[Option] = field(default_factory=list)
    hint: str = ""


def for_text(candidates: Candidates, text: str) -> Options:
    """In a role field, "Vera until 2027-03-31" suggests whom "Vera" does, each with that end."""
    if not candidates.with_ends or len(mentions.entries(text)) != 1:
        return _for_holder(candidates, text)
    try:
        holder, until = reading.split(candidates, text)
    except Invalid as refusal:
        return Options(hint=str(refusal))
    found = _for_holder(candidates, holder)
    ending = [replace(one, chips=[chip.ending(until) for chip in one.chips]) for one in found.options]
    return replace(found, options=ending)


def _for_holder(candidates: Candidates, text: str) -> Options:
    if text == "@":
        return Options(_each(candidates.matching(text)))
    if len(text) < suggestions.SHORTEST:
        # Only a Chinese, Japanese or Korean name is found by one character.
        return Options(_each(suggestions.users_matching(text)))
    matches, written = candidates.matching(text), chips.of_text(candidates, text)
    if len(written) > 1 and not matches and any(chip.who for chip in written):
        return Options([Option(written, f"Add these {len(written)}", "users")])
    if len(written) == 1 and ("@" in text or text.startswith("[")):
        return _for_exact_entry(candidates, written[0], matches)
    return _for_name(candidates, text, matches)


def _for_exact_entry(candidates: Candidates, chip: Chip, matches: list[Participant]) -> Options:
    """A whole address means that address, not a longer one that starts with it."""
    if chip.who is None:
        if not matches and chip.text.startswith("@") and (near := candidates.near(chip.text)):
            return Options(_each(near), f"{chip.problem} Did you mean:")
        return Options(_each(matches), "" if matches else chip.problem)
    if any(match.written.casefold() == chip.who.written.casefold() for match in matches):
        return Options(_each(matches))
    if not chip.meant:
        return Options([_offer(chip), *_each(matches)])
    corrected = [_offer(one) for one in chips.of_text(candidates, chip.correction) if one.who]
    either = [replace(one, only_by_choice=True) for one in (*corrected, _offer(replace(chip, meant="")))]
    return Options(either, f"Did you mean {chip.meant}?")


def _for_name(candidates: Candidates, text: str, matches: list[Participant]) -> Options:
    hint = ""
    if not matches:
        matches = candidates.near(text)
        advice = "Enter an email address to invite someone." if candidates.with_newcomers else ""
        hint = f"No one matches {quoted(text)}. {'Did you mean:' if matches else advice}"
    options = _each(matches)
    is_taken = any(who.is_open_resource and fold(who.name) == fold(text) for who in matches)
    if candidates.with_open_resources and not is_taken:
        try:
            new = chips.of_text(candidates, f"[{mentions.open_resource(text).text}]")
            options += [replace(_offer(chip), only_by_choice=True) for chip in new if chip.who]
        except Invalid as refusal:
            hint = hint if options else str(refusal)
    return Options(options, hint)


def _each(participants: list[Participant]) -> list[Option]:
    return [Option([chip]) for chip in chips.of_participants(participants)]


def _offer(chip: Chip) -> Option:
    assert chip.who
    if chip.who.is_open_resource:
        return Option([chip], f"Add open resource {quoted(chip.who.name)}", "square-dashed")
    return Option([chip]) if chip.who.id else Option([chip], f"Invite {chip.who.email}", "mail-plus")
