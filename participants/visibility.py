"""Which tabs a user sees, and with them which attributes. Enterprise admins get no exception."""

from collections.abc import Collection, Mapping

from django.db.models import Exists, OuterRef, Q

from participants.held import NO_ROLES, HeldRoles, held_roles
from participants.models import Assignment, User
from workitems.errors import Forbidden
from workitems.models import Ancestry, Attribute, WorkItem
from workitems.schema import Gate, Schema, TabLayout
from workitems.text import listed


class Sight:
    """What the user sees of these items, which they can read. One query at most."""

    def __init__(self, user: User, schema: Schema, item_ids: Collection[int]) -> None:
        self.schema = schema
        tabs = (tab for template_id in schema.templates for tab in schema.tabs_of(template_id))
        self._held = held_roles(user, item_ids, {role_id for tab in tabs for role_id in tab.gate.role_ids})

    def held(self, item_id: int | None) -> HeldRoles:
        return self._held.get(item_id or 0, NO_ROLES)

    def tabs(self, item: WorkItem) -> list[TabLayout]:
        held = self.held(item.pk)
        return [tab for tab in self.schema.tabs_of(item.template_id) if passes(tab.gate, held, item.values)]

    def sees(self, item: WorkItem, attribute: Attribute) -> bool:
        on_item = attribute.template_id == item.template_id
        return on_item and is_visible(self.schema, attribute, self.held(item.pk), item.values)

    def value(self, item: WorkItem, attribute: Attribute) -> str:
        """Empty where it is hidden."""
        return item.values.get(attribute.key, "") if self.sees(item, attribute) else ""


def passes(gate: Gate, held: HeldRoles, values: Mapping[str, str]) -> bool:
    if gate.role_ids and gate.role_ids.isdisjoint(held.here if gate.held_here_only else held.here_or_above):
        return False
    return gate.condition is None or gate.condition.holds(values)


def is_visible(schema: Schema, attribute: Attribute, held: HeldRoles, values: Mapping[str, str]) -> bool:
    gates = schema.gates.get(attribute.pk)
    return gates is None or any(passes(gate, held, values) for gate in gates)


def has_role_for(schema: Schema, attribute: Attribute, held: HeldRoles) -> bool:
    """Whether the attribute is visible, or hidden by nothing but a condition."""
    gates = schema.gates.get(attribute.pk, [Gate()])
    return any(passes(Gate(gate.role_ids, gate.held_here_only), held, {}) for gate in gates)


def hidden_refusal(schema: Schema, attribute: Attribute, held: HeldRoles) -> Forbidden:
    gates = schema.gates[attribute.pk]
    if has_role_for(schema, attribute, held):
        return Forbidden(f"{attribute} stands on a tab that this item does not show at present.")
    roles = sorted({schema.roles[role_id].name for gate in gates for role_id in gate.role_ids})
    return Forbidden(
        f"{attribute} stands on a tab that only holders of the role {listed(roles, 'or')} can see."
    )


def visible_where(user: User, schema: Schema, attribute: Attribute) -> Q:
    """A filter on work items: those on which the user sees the attribute. Empty if it is never hidden."""
    either = Q()
    for gate in schema.gates.get(attribute.pk, ()):
        both = gate.condition.as_filter() if gate.condition else Q()
        held = Assignment.objects.filter(user=user.pk or 0, role__in=gate.role_ids)
        if gate.role_ids and gate.held_here_only:
            both &= Q(Exists(held.filter(item=OuterRef("pk"))))
        elif gate.role_ids:
            above = Ancestry.with_trashed.filter(descendant=OuterRef("pk"))
            both &= Q(Exists(above.filter(Exists(held.filter(item=OuterRef("ancestor_id"))))))
        either |= both
    return either


def visible_near(
    user: User, schema: Schema, item_id: int, attributes: Collection[Attribute]
) -> list[Attribute]:
    """The attributes for whose tabs the user holds a role that counts on this item or below it.

    The others get no column there: not even their name is shown.
    """
    gates = {attribute.pk: schema.gates.get(attribute.pk, [Gate()]) for attribute in attributes}
    role_ids = {role_id for some in gates.values() for gate in some for role_id in gate.role_ids}
    held: set[tuple[int, bool]] = set()
    if role_ids and user.pk:
        above = Ancestry.objects.filter(descendant=item_id, ancestor=OuterRef("item_id"))
        below = Ancestry.objects.filter(descendant=OuterRef("item_id"), ancestor=item_id)
        near = Assignment.objects.filter(Exists(above) | Exists(below), user=user, role__in=role_ids)
        held = set(near.annotate(within=Exists(below)).values_list("role_id", "within").distinct())
    roles = HeldRoles(frozenset(pk for pk, within in held if within), frozenset(pk for pk, _ in held))
    return [attribute for attribute in attributes if has_role_for(schema, attribute, roles)]
