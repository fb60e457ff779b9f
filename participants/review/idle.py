"""Finds the roles that could all be removed together with nobody losing anything."""

from collections.abc import Iterable, Iterator

from participants.people import Participant
from participants.review.matrix import regions
from participants.review.survey import Place, Source, Survey
from workitems.rights import Right

# Where the role is held, by whom, and a sentence on it.
IdleRole = tuple[Place, Participant, str]


def idle_roles(survey: Survey, holders: Iterable[Participant]) -> list[IdleRole]:
    """A user's role may be idle because of a group's. A group's is judged by its own, as members change."""
    judge = _Judge(survey)
    found = (one for who in holders if who.is_active for one in judge.idle_roles_of(who))
    return sorted(found, key=lambda one: one[0].at)


class _Judge:
    def __init__(self, survey: Survey) -> None:
        self.survey, schema = survey, survey.schema
        gates = [tab.gate for template_id in schema.templates for tab in schema.tabs_of(template_id)]
        restricted = {pk for pk, role in schema.roles.items() if role.restricted}
        # These count for more than their level: the first on their own item, the others from there down.
        self._local = {schema.owner.pk}.union(*(gate.role_ids for gate in gates if gate.held_here_only))
        self._lasting = restricted.union(*(gate.role_ids for gate in gates))

    def idle_roles_of(self, who: Participant) -> Iterator[IdleRole]:
        for place, inherited, _ in regions(self.survey, who):
            best, through = inherited.usable_by(who.is_guest), ""
            for given in self._from_groups(who, place):
                if (right := given.right.usable_by(who.is_guest)) > best:
                    best, through = right, given.through
            roles = [
                (source.right.usable_by(who.is_guest), self._is_needed(who, source), source)
                for source in self.survey.held[who][place]
            ]
            keeps_admin = who.counts_as_admin and not place.depth and self.survey.item.parent_id is None
            for right, is_needed, source in sorted(roles, key=lambda role: (-role[0], not role[1])):
                # A group cannot stand in as a top-level item's last admin.
                if right > best or (keeps_admin and through and right == Right.ADMIN):
                    best, through = right, ""
                elif not is_needed:
                    yield place, who, f"{source.plain} · has {best.label} without it{through}"

    def _is_needed(self, who: Participant, source: Source) -> bool:
        role_id = source.role.pk if source.role else 0
        if role_id in self._local or role_id not in self._lasting:
            return role_id in self._local
        return all(other.role != source.role for other in self._others(who, source))

    def _others(self, who: Participant, source: Source) -> Iterator[Source]:
        """The roles that reach all that this one does."""
        if source.place:
            yield from self._from_groups(who, source.place)
            yield from self._upward(who, source.place.parent)
        yield from self.survey.above.get(who, ())

    def _from_groups(self, who: Participant, place: Place) -> Iterator[Source]:
        for group in self.survey.groups.get(who, ()):
            yield from self._upward(group, place)

    def _upward(self, holder: Participant, place: Place | None) -> Iterator[Source]:
        held = self.survey.held.get(holder, {})
        while place:
            yield from held.get(place, ())
            place = place.parent
