"""Who sees a tab or an attribute, in words."""

from dataclasses import replace

from participants.held import HeldRoles
from participants.visibility import passes
from workitems import values
from workitems.conditions import Condition
from workitems.models import Attribute, Operator
from workitems.schema import Gate, Schema
from workitems.text import listed


def visible_to(schema: Schema, attribute: Attribute) -> str:
    """Such as "Finance; Owner, when Phase is Open". Any one of the parts is enough."""
    gates = schema.gates.get(attribute.pk, [Gate()])
    return "; ".join(dict.fromkeys(audience_of(schema, gate) for gate in gates))


def audience_of(schema: Schema, gate: Gate) -> str:
    if gate.host:
        words = f"{audience_of(schema, gate.host.gate)}, through a tab of the {gate.host.template.name}"
    else:
        words = _roles(schema, gate) or "Everyone"
        words += " on the item itself" if gate.role_ids and gate.held_here_only else ""
    if gate.condition:
        words += f", when {condition_text(gate.condition)}"
    return words + (", if they see what its section filters or adds up" if gate.also_needs else "")


def why_hidden(schema: Schema, gate: Gate, held: HeldRoles, stored: dict[str, str]) -> str:
    """For a tab that is hidden from someone who holds these roles, on an item with these values."""
    reasons = []
    if not passes(replace(gate, condition=None), held, stored):
        where = "on the item itself" if gate.held_here_only else "here or above"
        reasons.append(f"It takes the role {_roles(schema, gate)}, held {where}.")
    if gate.condition and not gate.condition.holds(stored):
        attribute = gate.condition.attribute
        now = values.display(attribute, stored.get(attribute.key, "")) or "empty"
        reasons.append(f"It shows only when {condition_text(gate.condition)}, and here that is {now}.")
    return " ".join(reasons)


def condition_text(condition: Condition) -> str:
    value = "" if condition.operator in (Operator.EMPTY, Operator.FILLED) else f" {condition.value}"
    return f"{condition.attribute.name} {condition.operator.label}{value}"


def _roles(schema: Schema, gate: Gate) -> str:
    return listed([role.name for pk, role in schema.roles.items() if pk in gate.role_ids], "or")
