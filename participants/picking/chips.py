"""What a picker shows for each entry, so that it can be checked before the form is sent."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from participants import people
from participants.ends.instants import KEEP, Until
from participants.ends.wording import ChipEnd
from participants.groups.membership import Size
from participants.groups.sizes import group_sizes
from participants.mentions import Mention
from participants.models import User
from participants.people import Participant
from participants.picking import domains, reading
from participants.picking.candidates import Candidates
from participants.withdrawn import is_withdrawn
from workitems.errors import Invalid, Refusal


@dataclass(frozen=True, slots=True)
class Chip:
    """Without a participant, it has a `problem`. `meant` is the address that a near miss may stand for."""

    text: str
    who: Participant | None = None
    problem: str = ""
    is_outside: bool = False
    meant: str = ""
    group_size: Size | None = None
    end: ChipEnd | None = None

    def ending(self, until: Until) -> "Chip":
        return self if until is KEEP else replace(self, end=ChipEnd(until))

    @property
    def correction(self) -> str:
        """The entry, with the address that was probably meant."""
        assert self.who
        holder = self.meant if self.who.name == self.who.email else f'"{self.who.name}" <{self.meant}>'
        return holder + self.end.suffix if self.end else holder


def of_participants(participants: Sequence[Participant]) -> list[Chip]:
    is_outside = cache(domains.is_outside)
    return _with_sizes(
        [_marked(who.written, who, is_outside, domains.probably_meant) for who in participants]
    )


def of_text(candidates: Candidates, text: str) -> list[Chip]:
    meanings = reading.meanings(candidates, text)
    # In a handover the app is not known yet, and only an open resource has one.
    found = people.resolve_each(candidates.app_id or 0, reading.understood_in(meanings))
    found |= _withdrawn_as_new(found)
    is_outside, probably_meant = cache(domains.is_outside), cache(domains.probably_meant)
    chips: dict[Participant | str, Chip] = {}
    for entry, meaning in meanings.items():
        try:
            if isinstance(meaning, Invalid):
                raise meaning
            who = _allowed(candidates, meaning, found[meaning])
            chip = chips.setdefault(who, _marked(entry, who, is_outside, probably_meant))
            chips[who] = chip.ending(reading.split(candidates, entry)[1])
        except Refusal as refusal:
            chips[entry] = Chip(entry, problem=str(refusal))
    return _with_sizes(list(chips.values()))


def _with_sizes(chips: list[Chip]) -> list[Chip]:
    sizes = group_sizes(chip.who for chip in chips if chip.who)
    return [replace(chip, group_size=sizes.get(chip.who)) if chip.who else chip for chip in chips]


def _withdrawn_as_new(found: dict[Mention, Participant | Refusal]) -> dict[Mention, Participant]:
    """An address that was invited by mistake must not look like a colleague's the next time."""
    invited = {one: who for one, who in found.items() if isinstance(who, Participant) and who.invitation}
    withdrawn = User.objects.filter(is_withdrawn(), id__among=[who.id for who in invited.values() if who.id])
    user_ids = set(withdrawn.values_list("pk", flat=True)) if invited else set()
    return {one: replace(who, id=None) for one, who in invited.items() if who.id in user_ids}


def _allowed(candidates: Candidates, mention: Mention, who: Participant | Refusal) -> Participant:
    if isinstance(who, Refusal):
        raise who
    if who.is_open_resource:
        if not candidates.with_open_resources:
            wanted = "a person or a group" if candidates.offers_groups else "a person"
            raise Invalid(f"Pick {wanted} here, not an open resource.")
        # Its stored spelling would tell that hidden items use it.
        return replace(who, name=mention.text, id=None)
    if not candidates.with_newcomers:
        if who.id is None:
            raise Invalid(f"No one has the address {who.email}.")
    else:
        people.require_assignable(who)
    return who


def _marked(
    text: str, who: Participant, is_outside: Callable[[str], bool], probably_meant: Callable[[str], str]
) -> Chip:
    domain = domains.domain_of(who.email)
    if not who.email or not is_outside(domain):
        return Chip(text, who)
    meant = probably_meant(domain) if who.id is None else ""
    return Chip(text, who, is_outside=True, meant=meant and who.email.removesuffix(domain) + meant)
