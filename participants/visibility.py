"""Which tabs a user sees, and with them which attributes. Enterprise admins get no exception."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from django.db.models import Exists, OuterRef, Q, QuerySet

from participants.held import NO_ROLES, HeldRoles, held_roles
from participants.models import Assignment, User
from workitems.access import reaches
from workitems.errors import Forbidden
from workitems.models import Ancestry, Attribute, TemplateKind, WorkItem
from workitems.schema import Gate, Host, Schema, TabLayout
from workitems.sql import finds
from workitems.text import listed


class Sight:
    """What the user sees of these items, which they can read. One query, and one for each host."""

    def __init__(self, user: User, schema: Schema, item_ids: Collection[int]) -> None:
        self.schema = schema
        tabs = (tab for template_id in schema.templates for tab in schema.tabs_of(template_id))
        self._held = held_roles(user, item_ids, {role_id for tab in tabs for role_id in tab.gate.role_ids})
        for host in schema.hosts:
            hosted = WorkItem.with_trashed.filter(_hosted_by(user, host), id__among=item_ids)
            for item_id in hosted.values_list("pk", flat=True):
                self._held[item_id] = replace(self.held(item_id), hosts=self.held(item_id).hosts | {host})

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
    if gate.host and gate.host not in held.hosts:
        return False
    return gate.condition is None or gate.condition.holds(values)


def with_own_hosts(schema: Schema, template_id: int, held: HeldRoles, values: Mapping[str, str]) -> HeldRoles:
    """For an item that is not stored yet: its own tabs count too."""
    own = {h for h in schema.hosts if h.template.pk == template_id and passes(h.gate, held, values)}
    return replace(held, hosts=held.hosts | own) if own else held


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
        either |= _passed(user, gate)
    return either


def _passed(user: User, gate: Gate) -> Q:
    """`passes`, as a filter on work items."""
    wanted = gate.condition.as_filter() if gate.condition else Q()
    held = Assignment.objects.filter(user=user.pk or 0, role__in=gate.role_ids)
    if gate.role_ids and gate.held_here_only:
        wanted &= Q(Exists(held.filter(item=OuterRef("pk"))))
    elif gate.role_ids:
        wanted &= _here_or_above(held, "item")
    return wanted & _hosted_by(user, gate.host) if gate.host else wanted


def _hosted_by(user: User, host: Host) -> Q:
    """A dashboard's or a presentation's tab takes in its parent's subtree, and any other tab its own."""
    showing = WorkItem.objects.filter(
        _passed(user, host.gate), reaches(user, OuterRef("pk")), template=host.template
    )
    return _here_or_above(showing, "pk" if host.template.kind == TemplateKind.ITEM else "parent")


def _here_or_above(rows: QuerySet[Assignment] | QuerySet[WorkItem], field: str) -> Q:
    above = Ancestry.with_trashed.filter(descendant=OuterRef("pk"))
    return Q(finds(above.filter(finds(rows.filter(**{field: OuterRef("ancestor_id")})))))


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
