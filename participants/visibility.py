"""Which tabs a user sees, and with them which values. Enterprise admins get no exception.

You see a value exactly when you can see a tab that shows it. `Schema.gates` says what that takes for each
attribute. This module asks it of a user twice over: in Python for items in hand (`Sight`, `passes`), and in
SQL for sorting, filters and totals (`visible_where`).
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, Q, QuerySet

from participants.held import NO_ROLES, HeldRoles, has_role, held_roles, roles_of
from participants.models import User
from workitems.access import reaches
from workitems.built_once import built_once
from workitems.errors import Forbidden
from workitems.models import Ancestry, Attribute, SectionKind, WorkItem
from workitems.schema import Schema
from workitems.sql import finds
from workitems.tabs import Gate, Host, SectionReach, TabLayout
from workitems.text import listed

ShutTabs = Mapping[Host, Collection[int]]


class Sight:
    """The tabs and values that a user sees on some items, which they can read. Three queries at most.

    `shut` names tabs that list items, and the items on which they are to count as closed already.
    """

    def __init__(
        self, user: User, schema: Schema, item_ids: Collection[int], *, shut: ShutTabs | None = None
    ) -> None:
        self.schema = schema
        self._held = held_roles(user, item_ids, schema.tab_role_ids)
        if starting := _hosts_starting_above(user, schema, item_ids, shut or {}):
            for item_id, start_id, depth in _links(item_ids, starting):
                self._held[item_id] = self.held(item_id).with_hosts(starting[start_id], depth)

    def held(self, item_id: int | None) -> HeldRoles:
        return NO_ROLES if item_id is None else self._held.get(item_id, NO_ROLES)

    def tabs(self, item: WorkItem) -> list[TabLayout]:
        held = self.held(item.pk)
        return [tab for tab in self.schema.tabs_of(item.template_id) if passes(tab.gate, held, item.values)]

    def sees(self, item: WorkItem, attribute: Attribute) -> bool:
        on_item = attribute.template_id == item.template_id
        return on_item and is_visible(self.schema, attribute, self.held(item.pk), item.values)

    def value(self, item: WorkItem, attribute: Attribute) -> str:
        """Empty where it is hidden."""
        return item.values.get(attribute.key, "") if self.sees(item, attribute) else ""


def with_child_lists(schema: Schema, template_id: int, seen: list[TabLayout]) -> list[TabLayout]:
    """The tabs that a user sees, as they are drawn: if no tab lists any children, the first one does."""
    listing = {SectionKind.LIST, SectionKind.VIEW, SectionKind.TABLE}
    configured = (section for tab in schema.tabs_of(template_id) for section in tab.sections)
    if not seen or any(section.kind in listing for section in configured):
        return seen
    first, *others = seen
    sections = (*first.sections, *schema.default_lists(template_id))
    return [TabLayout(first.key, first.name, first.gate, sections), *others]


@built_once
def _links(item_ids: Collection[int], start_ids: Collection[int]) -> QuerySet[Ancestry, tuple[int, int, int]]:
    links = Ancestry.with_trashed.filter(descendant_id__among=item_ids, ancestor_id__among=start_ids)
    return links.values_list("descendant_id", "ancestor_id", "depth")


def _hosts_starting_above(
    user: User, schema: Schema, item_ids: Collection[int], shut: ShutTabs
) -> dict[int, list[Host]]:
    """For each of these items and their ancestors, the tabs seen by the user whose sections start there."""
    if not schema.hosts or not item_ids:
        return {}
    rows = (
        _starts.queryset(user, item_ids, schema=schema, shut=shut)
        if shut
        else _starts(user, item_ids, schema=schema)
    )
    return {
        item_id: [host for host, starts in zip(schema.hosts, answers, strict=True) if starts]
        for item_id, *answers in rows
        if any(answers)
    }


@built_once
def _starts(
    user: User, item_ids: Collection[int], *, schema: Schema, shut: ShutTabs | None = None
) -> QuerySet[WorkItem, tuple[Any, ...]]:
    """Each of these items and their ancestors, with an answer for each of the schema's hosts."""
    above = Ancestry.with_trashed.filter(descendant_id__among=item_ids).values("ancestor_id")
    tests = [
        ExpressionWrapper(_starts_at(user, host, "pk", (shut or {}).get(host, ())), BooleanField())
        for host in schema.hosts
    ]
    return WorkItem.with_trashed.filter(pk__each_of=above).values_list("pk", *tests)


def passes(gate: Gate, held: HeldRoles, values: Mapping[str, str]) -> bool:
    """Whether the user gets through the gate on an item that has these values."""
    if not (gate.host in held.hosts if gate.host else _holds_role(gate, held)):
        return False
    if gate.condition and not gate.condition.holds(values):
        return False
    return all(any(passes(other, held, values) for other in gates) for gates in gate.also_needs)


def _holds_role(gate: Gate, held: HeldRoles) -> bool:
    counting = held.here if gate.held_here_only else held.here_or_above
    return not gate.role_ids or not gate.role_ids.isdisjoint(counting)


def with_own_hosts(schema: Schema, template_id: int, held: HeldRoles, values: Mapping[str, str]) -> HeldRoles:
    """For an item that is not stored yet: adds those of its own tabs that the user will see."""
    own = [h for h in schema.hosts if h.template.pk == template_id and passes(h.gate, held, values)]
    for host in own:
        held = held.with_hosts([host], 1 if host.reach.starts_at_parent(host.template) else 0)
    return held


def is_visible(schema: Schema, attribute: Attribute, held: HeldRoles, values: Mapping[str, str]) -> bool:
    gates = schema.gates.get(attribute.pk)
    return gates is None or any(passes(gate, held, values) for gate in gates)


def could_be_visible(schema: Schema, attribute: Attribute, held: HeldRoles) -> bool:
    """Whether the attribute is visible on this item, or would be if the item had other values."""
    for gate in schema.gates.get(attribute.pk, [Gate()]):
        host = gate.host
        if host is None:
            opens = _holds_role(gate, held)
        else:
            shows_own_item = host.template.pk == attribute.template_id and host.reach.takes_in(0)
            opens = host in held.hosts or (shows_own_item and _holds_role(host.gate, held))
        if opens:
            return True
    return False


def has_role_for(schema: Schema, attribute: Attribute, held: HeldRoles) -> bool:
    """Whether the user holds a role that one of the attribute's tabs asks for.

    That is enough to be offered its column. It is never enough to be shown a value.
    """
    gates = schema.gates.get(attribute.pk, [Gate()])
    return any(gate.host in held.hosts or _holds_role(gate, held) for gate in gates)


def hidden_refusal(schema: Schema, attribute: Attribute, held: HeldRoles) -> Forbidden:
    """Says what the user lacks. It never depends on the value, and names no item."""
    gates = schema.gates[attribute.pk]
    if could_be_visible(schema, attribute, held):
        return Forbidden(f"{attribute} stands on a tab that this item does not show at present.")
    if has_role_for(schema, attribute, held):
        homes = sorted({gate.host.template.plural for gate in gates if gate.host})
        return Forbidden(
            f"{attribute} stands on a tab that this item does not show. "
            f"It is a tab of {listed(homes, 'or')}, and you see none that takes in this item."
        )
    roles = sorted({schema.roles[role_id].name for gate in gates for role_id in gate.role_ids})
    return Forbidden(
        f"{attribute} stands on a tab that only holders of the role {listed(roles, 'or')} can see."
    )


def visible_where(user: User, schema: Schema, attribute: Attribute) -> Q:
    """A filter on work items: those on which the user sees the attribute. Empty if it is never hidden."""
    gates = schema.gates.get(attribute.pk)
    return Q() if gates is None else _passes_any(user, gates)


def _passes_any(user: User, gates: Iterable[Gate]) -> Q:
    either = Q(pk__in=[])
    for gate in gates:
        either |= _passed(user, gate)
    return either


def _passed(user: User, gate: Gate) -> Q:
    """`passes`, as a filter on work items."""
    wanted = gate.condition.as_filter() if gate.condition else Q()
    above = Ancestry.with_trashed.filter(descendant=OuterRef("pk"))
    if gate.host:
        depths = {SectionReach.CHILDREN: Q(depth=1), SectionReach.BELOW: Q(depth__gt=0)}
        starts = _starts_at(user, gate.host, "ancestor_id")
        wanted &= Q(finds(above.filter(depths.get(gate.host.reach, Q()), starts)))
    elif gate.role_ids and gate.held_here_only:
        wanted &= has_role(user, item=OuterRef("pk"), role__in=gate.role_ids)
    elif gate.role_ids:
        wanted &= Q(finds(above.filter(has_role(user, item=OuterRef("ancestor_id"), role__in=gate.role_ids))))
    for gates in gate.also_needs:
        wanted &= _passes_any(user, gates)
    return wanted


def _starts_at(user: User, host: Host, column: str, shut_on: Collection[int] = ()) -> Q:
    """True where the user sees the tab on the item whose id is in `column`, or on its dashboard."""
    seen = WorkItem.objects.filter(
        _passed(user, host.gate), reaches(user, OuterRef("pk")), template=host.template
    )
    if shut_on:
        seen = seen.exclude(id__among=shut_on)
    if not host.reach.starts_at_parent(host.template):
        return Q(finds(seen.filter(pk=OuterRef(column))))
    at_top_level = seen.filter(pk=OuterRef(column), parent=None)
    return Q(finds(seen.filter(parent=OuterRef(column)))) | Q(finds(at_top_level))


def visible_near(
    user: User, schema: Schema, item_id: int, attributes: Collection[Attribute]
) -> list[Attribute]:
    """The attributes for whose tabs the user holds a role that counts on this item or below it.

    The others get no column there: not even their name is shown.
    """
    gates = [gate for attribute in attributes for gate in schema.gates.get(attribute.pk, ())]
    if not gates:
        return list(attributes)
    role_ids = frozenset(role_id for gate in gates for role_id in gate.role_ids)
    held = _roles_near(user, item_id, role_ids=role_ids) if role_ids and user.pk else []
    roles = HeldRoles(frozenset(pk for pk, within in held if within), frozenset(pk for pk, _ in held))
    return [attribute for attribute in attributes if has_role_for(schema, attribute, roles)]


@built_once
def _roles_near(user: User, item_id: int, *, role_ids: frozenset[int]) -> QuerySet[Any, tuple[int, bool]]:
    """Those of the roles that the user has above the item or within its subtree, and whether within."""
    above = Ancestry.objects.filter(descendant=item_id, ancestor=OuterRef("item_id"))
    below = Ancestry.objects.filter(descendant=OuterRef("item_id"), ancestor=item_id)
    near = roles_of(user).filter(Exists(above) | Exists(below), role__in=role_ids)
    return near.annotate(within=Exists(below)).values_list("role_id", "within").distinct()
