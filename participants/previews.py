"""What a plan means for people, worked out from the plan that the action itself applies."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from participants import effects
from participants.effects import Effect
from participants.ends import wording
from participants.groups.membership import Size
from participants.groups.sizes import group_sizes
from participants.keys import naming
from participants.models import Assignment, Summaries, User
from participants.people import Participant
from participants.plans import EndChange, Holding, Plan, ends_held, item_ids_of
from workitems.models import Role, WorkItem
from workitems.schema import Schema

LINES = 6


@dataclass(frozen=True, slots=True)
class Preview:
    effects: list[Effect]
    mailed: list[Participant]
    groups_given_roles: list[tuple[Participant, Size]] = field(default_factory=list)

    @classmethod
    def of(cls, user: User, schema: Schema, item: WorkItem, plan: Plan) -> "Preview":
        sizes = group_sizes(holding.participant for holding in plan.shown.add)
        return cls(effects.of_plan(schema, item, plan), mailed_by(plan, user), list(sizes.items()))


def mailed_by(plan: Plan, user: User) -> list[Participant]:
    return to_be_mailed((holding.participant for holding in plan.shown.add), user)


def to_be_mailed(arriving: Iterable[Participant], user: User) -> list[Participant]:
    """Of those whom the user gives new roles, the ones who will be told."""
    others = [who for who in dict.fromkeys(arriving) if who.email and who.email != user.email]
    signed_up = [who.id for who in others if who.id and not who.invitation]
    declining = User.objects.filter(id__among=signed_up, summaries=Summaries.NEVER)
    left_out = set(declining.values_list("pk", flat=True)) if signed_up else set()
    return [who for who in others if who.id not in left_out]


@dataclass(frozen=True, slots=True)
class Line:
    item: str
    role: str
    who: str
    end: str = ""


@dataclass(frozen=True, slots=True)
class Excerpt:
    """Some holdings by name. `lines` has the first few, and a slice names as many as it is asked for.

    `ends` has the ends that they are to get. For any other, a line says the end that is stored.
    """

    lines: list[Line]
    total: int
    holdings: Sequence[Holding] = field(default=(), repr=False)
    ends: Mapping[Holding, datetime | EndChange | None] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls, holdings: list[Holding], ends: Mapping[Holding, datetime | EndChange | None] | None = None
    ) -> "Excerpt":
        return cls(_lines(holdings[:LINES], ends or {}), len(holdings), holdings, ends or {})

    @classmethod
    def of_handed_on(cls, plan: Plan) -> "Excerpt":
        """The roles that one participant loses, each with the end that it has for the successor."""
        ends = {
            holding._replace(participant=plan.remove[0].participant): plan.end_of(holding)
            for holding in (*plan.ends, *plan.end_changes)
        }
        return cls.of(plan.remove, ends)

    def __len__(self) -> int:
        return self.total

    def __getitem__(self, part: slice) -> list[Line]:
        wanted = self.holdings[part]
        return self.lines if wanted == self.holdings[:LINES] else _lines(wanted, self.ends)

    @property
    def more(self) -> int:
        return self.total - len(self.lines)


def _lines(held: Sequence[Holding], ends: Mapping[Holding, datetime | EndChange | None]) -> list[Line]:
    if not held:
        return []
    items = dict(WorkItem.objects.filter(id__among=[h.item_id for h in held]).values_list("pk", "name"))
    roles = dict(Role.objects.filter(pk__in={h.role_id for h in held}).values_list("pk", "name"))
    theirs = naming(one.participant.link_key for one in held if one.participant.link_key)
    stored = ends_held(
        Assignment.objects.filter(theirs, item_id__among=item_ids_of(held), until__isnull=False)
    )

    def line(one: Holding) -> Line:
        end = ends.get(one, stored.get(one))
        said = wording.changed(*end) if isinstance(end, EndChange) else wording.lasting(end) if end else ""
        return Line(items.get(one.item_id, ""), roles.get(one.role_id, ""), one.participant.label, said)

    return [line(one) for one in held]
