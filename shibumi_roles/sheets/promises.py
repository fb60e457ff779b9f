"""Holds an import to its preview: what is applied is what was shown, business rules included."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator

from participants.changes import OpenChange
from participants.models import EventKind
from shibumi_roles.lifecycle.drafting import NewItem
from shibumi_roles.lifecycle.saving import BatchPlan, changed_values
from workitems.errors import Conflict
from workitems.schema import Schema

RULE_EFFECTS = {
    EventKind.CREATED.value: "items created",
    EventKind.VALUE_SET.value: "values set",
    EventKind.ASSIGNED.value: "roles added",
    EventKind.UNASSIGNED.value: "roles removed",
    EventKind.END_CHANGED.value: "ends changed",
}


class Outdated(Conflict):
    def __init__(self) -> None:
        super().__init__("Things have changed since the preview, so nothing was imported.")


def fingerprint(plan: BatchPlan) -> str:
    """Changes whenever the plan does, or something that it overwrites. Other edits leave it alone."""
    digest = hashlib.sha256()
    for fact in _facts(plan):
        digest.update(repr(fact).encode())
    return digest.hexdigest()


def _facts(plan: BatchPlan) -> Iterator[object]:
    places = {item: -place for place, item in enumerate(plan.new_items, 1)}
    for item in plan.new_items:
        parent = places[item.parent] if isinstance(item.parent, NewItem) else item.parent
        holders = sorted(
            (role_id, who.key, who.revision, str(item.ends.get((role_id, who))))
            for role_id, who in item.holders
        )
        yield item.template_id, parent, item.name, sorted(item.values.items()), holders
    for revision in plan.revisions:
        old_name = revision.item.name
        yield revision.item.pk, (old_name, revision.name) if old_name != revision.name else None
        yield [(attribute.pk, old, new) for attribute, old, new in changed_values(plan.schema, revision)]
    yield plan.roles.fingerprint


def may_set_off_rules(plan: BatchPlan) -> bool:
    schema = plan.schema
    kinds = {item.template_id for item in plan.new_items} | {r.item.template_id for r in plan.revisions}
    return any(schema.rules_of(pk) for pk in (schema.templates if plan.roles else kinds))


def done_by_rules(change: OpenChange, schema: Schema) -> dict[str, int]:
    """Counts of what business rules did during the import.

    It counts no roles for a guest, and no values of attributes that can be hidden.
    """
    counts: Counter[str] = Counter()
    for kind, _, role_id, *_, rule, details in change.events:
        if not rule or (role_id and change.user.is_guest):
            continue
        if kind != EventKind.VALUE_SET or json.loads(details)["attribute"] not in schema.gates:
            counts[kind] += 1
    return {label: counts[kind] for kind, label in RULE_EFFECTS.items() if counts[kind]}
