"""What a reviewer should look at."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from participants.people import Participant
from participants.reasons import FROM_A_HIGHER_LEVEL
from participants.review.idle import idle_roles
from participants.review.survey import Place, Source, Survey
from workitems.sorting import sort_key
from workitems.text import counted


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing for a reviewer to look at.

    `place` is the item in whose Participant window it can be put right.
    """

    place: Place
    who: Participant | None = None
    detail: str = ""

    @property
    def search(self) -> str:
        """What finds the participant in that window."""
        return (self.who.email or self.who.name) if self.who else ""


@dataclass(frozen=True, slots=True)
class Flag:
    key: str
    title: str
    advice: str
    findings: list[Finding]


def flags(survey: Survey) -> list[Flag]:
    users = survey.users
    others = sorted((who for who in survey.held if not who.is_user), key=lambda who: sort_key(who.name))
    resources, groups = [who for who in others if who.is_open_resource], [w for w in others if w.is_group]
    with_members = set().union(*survey.groups.values())
    return [
        Flag(
            "unfilled",
            "Unfilled open resources",
            "Assign All hands an open resource's roles to a person.",
            list(_holders(survey, resources)),
        ),
        Flag(
            "empty",
            "Groups with no one in them",
            "Their roles open nothing now, and go to whoever joins. Add members, or take the roles back.",
            list(_holders(survey, [group for group in groups if group not in with_members])),
        ),
        Flag("ownerless", "Items with no Owner", "Add an Owner to each.", _ownerless(survey)),
        Flag(
            "unanswered",
            "Unanswered invitations",
            "They have not signed up. Send an invitation, or take the roles back.",
            list(_holders(survey, [who for who in users if who.is_active and who.invitation])),
        ),
        Flag(
            "deactivated",
            "Deactivated holders",
            "They can open nothing. Replace All hands their roles to a successor.",
            list(_holders(survey, [who for who in users if not who.is_active])),
        ),
        Flag(
            "guests",
            "Guests with no end",
            "Their access lasts until someone takes it back. Manage gives a role a last day.",
            list(_guests_with_no_end(survey)),
        ),
        Flag(
            "idle",
            "Roles that add no access",
            "Another role gives as much, for as long. These may still say who does what.",
            [Finding(*found) for found in idle_roles(survey, [*users, *groups])],
        ),
    ]


def _holders(survey: Survey, participants: Sequence[Participant]) -> Iterator[Finding]:
    """A finding for each participant, at their first role in the subtree, or else the nearest above."""
    holders = {holder for who in participants for holder in survey.holders_for(who)}
    role_counts = {holder: sum(map(len, survey.held.get(holder, {}).values())) for holder in holders}
    for who in participants:
        held = [survey.held[holder] for holder in survey.holders_for(who) if role_counts[holder]]
        place, sources = next(iter(held[0].items())) if held else (survey.places[0], survey.above[who][-1:])
        detail = sources[0].plain + sources[0].ending if who.is_group else str(sources[0])
        if (count := sum(role_counts[holder] for holder in survey.holders_for(who))) > 1:
            detail += f", and {counted(count - 1, 'more role')}"
        if who.is_active and who.invitation:
            detail = f"{who.invitation.label} · {detail}"
        yield Finding(place if sum(map(len, held)) == 1 else survey.places[0], who, detail)


def _guests_with_no_end(survey: Survey) -> Iterator[Finding]:
    """Each guest once, with the first such role in the subtree, or else with the nearest above it."""
    guests = [who for who in survey.users if who.is_guest and who.is_active]
    lasting: dict[Participant, list[Source]] = {
        holder: [one for some in survey.held.get(holder, {}).values() for one in some if one.until is None]
        for holder in {holder for who in guests for holder in survey.holders_for(who)}
    }
    top = survey.places[0]
    for who in guests:
        above = [one for one in reversed(survey.above.get(who, ())) if one.role and one.until is None]
        within = [lasting[holder] for holder in survey.holders_for(who) if lasting[holder]]
        if count := len(above) + sum(map(len, within)):
            first = within[0][0] if within else above[0]
            detail = str(first) + (f", and {counted(count - 1, 'more role')}" if count > 1 else "")
            yield Finding(first.place or top, who, detail)
        elif any(one.until is None for one in survey.hidden.get(who, ())):
            yield Finding(top, who, f"Has access {FROM_A_HIGHER_LEVEL}")


def _ownerless(survey: Survey) -> list[Finding]:
    owner_id = survey.schema.owner.pk
    owned = {
        place
        for held in survey.held.values()
        for place, sources in held.items()
        if any(source.role and source.role.pk == owner_id for source in sources)
    }
    return [
        Finding(place, detail=f"Under {place.parent.name}" if place.parent else "")
        for place in survey.places
        if place not in owned
    ]
