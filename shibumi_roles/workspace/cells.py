"""What attributes and roles show on some items, in a number of queries that does not grow with them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from types import MappingProxyType
from typing import Any, NamedTuple

from django.db.models import Count, F, QuerySet, Window
from django.db.models.functions import RowNumber

from participants.ceiling import Ceiling
from participants.models import Assignment, User
from participants.participant_rows import PARTICIPANT_COLUMNS, participant_in
from participants.people import Participant, shares_name
from participants.visibility import Sight
from shibumi_roles.workspace.visits import Visit
from workitems import values
from workitems.built_once import built_once
from workitems.models import Attribute, Role, WorkItem
from workitems.schema import Field, Schema


class Cell(NamedTuple):
    """One field of one item: an attribute's value, or the first of a role's holders."""

    item: WorkItem
    source: Field
    editable: bool
    value: str = ""
    holders: Sequence[Participant] = ()
    more: int = 0
    ends: Mapping[Participant, datetime] = MappingProxyType({})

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
    """`holders` is how many of a role's are read. A `visit` to the only item spares asking about it again."""

    def __init__(
        self,
        user: User,
        schema: Schema,
        items: Collection[WorkItem],
        fields: Collection[Field],
        holders: int = 3,
        *,
        visit: Visit | None = None,
    ) -> None:
        self._user, self._schema = user, schema
        item_ids = [item.pk for item in items]
        self.sight = visit.sight if visit else Sight(user, schema, item_ids)
        access = {visit.item.pk: visit.access} if visit else None
        self.ceiling = Ceiling(user, schema, item_ids, access=access)
        self._holders: dict[tuple[int, int], list[Participant]] = defaultdict(list)
        self._totals: dict[tuple[int, int], int] = defaultdict(int)
        self._ends: dict[tuple[int, int], dict[Participant, datetime]] = defaultdict(dict)
        role_ids = [role.pk for role in fields if isinstance(role, Role)]
        if user.is_guest or not role_ids or not item_ids:
            return
        rows = _first_holders(item_ids, role_ids, most=holders)
        for item_id, role_id, until, total, has_namesake, *columns in rows:
            key, who = (item_id, role_id), participant_in(schema.app.pk, columns, has_namesake)
            self._holders[key].append(who)
            self._totals[key] = total
            if until:
                self._ends[key][who] = until

    @classmethod
    def at(cls, visit: Visit, fields: Collection[Field], holders: int) -> "Cells":
        return cls(visit.user, visit.schema, [visit.item], fields, holders, visit=visit)

    def of(self, item: WorkItem, source: Field | None) -> Cell | None:
        """None where the item has no such field, or the user may not see it."""
        if isinstance(source, Attribute) and self.sight.sees(item, source):
            return Cell(item, source, self.ceiling.access[item.pk].can_edit, item.values.get(source.key, ""))
        if not isinstance(source, Role) or self._user.is_guest:
            return None
        key = item_id, role_id = item.pk, source.pk
        if not self._schema.right_of(item.template_id, role_id):
            return None
        holders, editable = self._holders[key], self.ceiling.allows(item_id, source)
        return Cell(item, source, editable, "", holders, self._totals[key] - len(holders), self._ends[key])


@built_once
def _first_holders(
    item_ids: Collection[int], role_ids: Collection[int], *, most: int
) -> QuerySet[Assignment, Any]:
    cell = [F("item_id"), F("role_id")]
    rows = Assignment.objects.filter(item_id__among=item_ids, role_id__among=role_ids).annotate(
        place=Window(RowNumber(), cell, order_by="id"), total=Window(Count("*"), cell)
    )
    first = rows.filter(place__lte=most).annotate(has_namesake=shares_name("user__")).order_by("place")
    return first.values_list("item", "role", "until", "total", "has_namesake", *PARTICIPANT_COLUMNS)
