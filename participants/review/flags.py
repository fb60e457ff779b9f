"""What a reviewer should look at."""

from collections.abc import Iterator
from dataclasses import dataclass

from participants.people import Participant
from participants.review.matrix import regions
from participants.review.survey import Place, Source, Survey
from workitems.sorting import sort_key
from workitems.text import counted


@dataclass(frozen=True, slots=True)
class Finding:
    """`place` is the item in whose Participant window it can be put right."""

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
    resources = sorted(
        (who for who in survey.held if who.is_open_resource), key=lambda who: sort_key(who.name)
    )
    return [
        Flag(
            "unfilled",
            "Unfilled open resources",
            "Assign All hands an open resource's roles to a person.",
            [_holder(survey, who) for who in resources],
        ),
        Flag("ownerless", "Items with no Owner", "Add an Owner to each.", _ownerless(survey)),
        Flag(
            "unanswered",
            "Unanswered invitations",
            "They have not signed up. Send an invitation, or take the roles back.",
            [_holder(survey, who) for who in users if who.is_active and who.invitation],
        ),
        Flag(
            "deactivated",
            "Deactivated holders",
            "They can open nothing. Replace All hands their roles to a successor.",
            [_holder(survey, who) for who in users if not who.is_active],
        ),
        Flag(
            "idle",
            "Roles that add no access",
            "Another role gives as much. These may still say who does what.",
            _idle(survey, users),
        ),
    ]


def _holder(survey: Survey, who: Participant) -> Finding:
    held = survey.held.get(who, {})
    sources = [source for some in held.values() for source in some] or survey.above[who][-1:]
    detail = str(sources[0])
    if len(sources) > 1:
        detail += f", and {counted(len(sources) - 1, 'more role')}"
    if who.is_active and who.invitation:
        detail = f"{who.invitation.label} · {detail}"
    return Finding(next(iter(held)) if len(held) == 1 else survey.places[0], who, detail)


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


def _idle(survey: Survey, users: list[Participant]) -> list[Finding]:
    """Roles that could all be removed together with nobody losing anything."""
    schema = survey.schema
    gates = [tab.gate for template_id in schema.templates for tab in schema.tabs_of(template_id)]
    # These count for more than their level: the first on their own item, the others from there down.
    local = {schema.owner.pk}.union(*(gate.role_ids for gate in gates if gate.held_here_only))
    lasting = {pk for pk, role in schema.roles.items() if role.restricted}.union(*(g.role_ids for g in gates))

    def of(who: Participant) -> Iterator[Finding]:
        held = survey.held.get(who, {})

        def is_needed(source: Source) -> bool:
            role_id = source.role.pk if source.role else 0
            if role_id in local or role_id not in lasting:
                return role_id in local
            return all(higher.role != source.role for higher in _higher(survey, who, source))

        for place, inherited, _ in regions(survey, who):
            best = inherited.usable_by(who.is_guest)
            for source in sorted(
                held[place], key=lambda s: (-s.right.usable_by(who.is_guest), not is_needed(s))
            ):
                if source.right.usable_by(who.is_guest) <= best and not is_needed(source):
                    yield Finding(place, who, f"{source} · has {best.label} without it")
                best = max(best, source.right.usable_by(who.is_guest))

    return sorted((found for who in users if who.is_active for found in of(who)), key=lambda f: f.place.at)


def _higher(survey: Survey, who: Participant, source: Source) -> Iterator[Source]:
    held, place = survey.held[who], source.place
    while place and (place := place.parent):
        yield from held.get(place, ())
    yield from survey.above.get(who, ())
