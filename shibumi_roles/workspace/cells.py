"""What attributes and roles show on some items, in a number of queries that does not grow with them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Count, F, Window
from django.db.models.functions import RowNumber

from participants.ceiling import Ceiling
from participants.keys import RELATIONS
from participants.models import Assignment, User
from participants.people import Participant, shares_name
from participants.roster import participant_of
from participants.visibility import Sight
from workitems import values
from workitems.models import Attribute, Role, WorkItem
from workitems.schema import Field, Schema


@dataclass(frozen=True, slots=True)
class Cell:
    """One field of one item: an attribute's value, or the first of a role's holders."""

    item: WorkItem
    source: Field
    editable: bool
    value: str = ""
    holders: Sequence[Participant] = field(default_factory=tuple)
    more: int = 0
    ends: Mapping[Participant, datetime] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.source.type if isinstance(self.source, Attribute) else "role"

    @property
    def colour(self) -> str:
        return self.source.colours.get(self.value, "") if isinstance(self.source, Attribute) else ""

    @property
    def text(self) -> str:
        return values.display(self.source, self.value) if isinstance(self.source, Attribute) else ""


class Cells:
    def __init__(
        self,
        user: User,
        schema: Schema,
        items: Collection[WorkItem],
        fields: Collection[Field],
        holders: int = 3,
    ) -> None:
        self._user, self._schema = user, schema
        item_ids = [item.pk for item in items]
        self.sight, self.ceiling = Sight(user, schema, item_ids), Ceiling(user, schema, item_ids)
        self._holders: dict[tuple[int, int], list[Participant]] = defaultdict(list)
        self._totals: dict[tuple[int, int], int] = defaultdict(int)
        self._ends: dict[tuple[int, int], dict[Participant, datetime]] = defaultdict(dict)
        role_ids = [role.pk for role in fields if isinstance(role, Role)]
        if user.is_guest or not role_ids or not item_ids:
            return
        cell = [F("item_id"), F("role_id")]
        rows = Assignment.objects.filter(item_id__among=item_ids, role__in=role_ids).annotate(
            place=Window(RowNumber(), cell, order_by="id"), total=Window(Count("*"), cell)
        )
        first = rows.filter(place__lte=holders).annotate(has_namesake=shares_name("user__"))
        for row in first.select_related(*RELATIONS).order_by("place"):
            key, who = (row.item_id, row.role_id), participant_of(row)
            self._holders[key].append(who)
            self._totals[key] = row.total
            if row.until:
                self._ends[key][who] = row.until

    def of(self, item: WorkItem, source: Field | None) -> Cell | None:
        """None where the item has no such field, or the user may not see it."""
        if isinstance(source, Attribute) and self.sight.sees(item, source):
            return Cell(item, source, self.ceiling.access[item.pk].can_edit, item.values.get(source.key, ""))
        if not isinstance(source, Role) or self._user.is_guest:
            return None
        if not self._schema.right_of(item.template_id, source.pk):
            return None
        holders = self._holders[item.pk, source.pk]
        more = self._totals[item.pk, source.pk] - len(holders)
        ends = self._ends.get((item.pk, source.pk), {})
        return Cell(item, source, self.ceiling.allows(item.pk, source), holders=holders, more=more, ends=ends)
