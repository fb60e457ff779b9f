"""Finds the roles that could all be removed together with nobody losing anything."""

from collections.abc import Iterable, Iterator
from math import inf

from participants.ends.instants import outlasts
from participants.people import Participant
from participants.review.survey import Place, Source, Survey
from workitems.rights import Right

# Where the role is held, by whom, and a sentence on it.
IdleRole = tuple[Place, Participant, str]


def idle_roles(survey: Survey, holders: Iterable[Participant]) -> list[IdleRole]:
    """The roles of these holders that add no access, in outline order.

    A user's role may add nothing because of their group's. A group's role is compared only with that group's
    other roles, since its members change.
    """
    judge = _Judge(survey)
    found = (one for who in holders if who.is_active for one in judge.idle_roles_of(who))
    return sorted(found, key=lambda one: one[0].at)


def _most_useful_first(role: tuple[Right, bool, Source]) -> tuple[int, bool, float]:
    right, is_needed, source = role
    return -right, not is_needed, -(source.until.timestamp() if source.until else inf)


class _Judge:
    def __init__(self, survey: Survey) -> None:
        self.survey, schema = survey, survey.schema
        gates = [tab.gate for template_id in schema.templates for tab in schema.tabs_of(template_id)]
        restricted = {pk for pk, role in schema.roles.items() if role.restricted}
        # These count for more than their level: the first on their own item, the others from there down.
        self._local = {schema.owner.pk}.union(*(gate.role_ids for gate in gates if gate.held_here_only))
        self._lasting = restricted.union(*(gate.role_ids for gate in gates))

    def idle_roles_of(self, who: Participant) -> Iterator[IdleRole]:
        above = [
            *self.survey.hidden.get(who, ()),
            *(one for one in self.survey.above.get(who, ()) if one.role),
        ]
        for place, sources in self.survey.held.get(who, {}).items():
            # The roles that reach all that those on this item do.
            own = [*above, *self._upward(who, place.parent)]
            from_groups = list(self._from_groups(who, place))
            roles = [
                (one.right.usable_by(who.is_guest), self._is_needed(one, [*own, *from_groups]), one)
                for one in sources
            ]
            keeps_admin = who.counts_as_admin and not place.depth and self.survey.item.parent_id is None
            for right, is_needed, source in sorted(roles, key=_most_useful_first):
                best, through = Right.NONE, ""
                for other, how in [*((one, "") for one in own), *((one, one.through) for one in from_groups)]:
                    given = other.right.usable_by(who.is_guest)
                    if given > best and not outlasts(source.until, other.until):
                        best, through = given, how
                # A group cannot stand in as a top-level item's last admin.
                if right > best or (keeps_admin and through and right == Right.ADMIN and not source.until):
                    own.append(source)
                elif not is_needed:
                    yield place, who, f"{source.plain}{source.ending} · has {best.label} without it{through}"

    def _is_needed(self, source: Source, others: Iterable[Source]) -> bool:
        role_id = source.role.pk if source.role else 0
        if role_id in self._local or role_id not in self._lasting:
            return role_id in self._local
        return all(other.role != source.role or outlasts(source.until, other.until) for other in others)

    def _from_groups(self, who: Participant, place: Place) -> Iterator[Source]:
        for group in self.survey.groups.get(who, ()):
            yield from self._upward(group, place)

    def _upward(self, holder: Participant, place: Place | None) -> Iterator[Source]:
        held = self.survey.held.get(holder, {})
        while place:
            yield from held.get(place, ())
            place = place.parent
