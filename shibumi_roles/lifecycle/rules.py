"""Fires business rules, inside the transaction that triggers them and with the app's authority."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from participants import assigning, last_admin
from participants.actors import operator
from participants.changes import OpenChange
from participants.models import Via
from participants.plans import Plan
from shibumi_roles.lifecycle import rule_actions, saving
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.lifecycle.drafting import NewItem
from shibumi_roles.lifecycle.saving import BatchPlan
from workitems import limits
from workitems.errors import LimitExceeded, Refusal
from workitems.models import BusinessRule, Trigger, WorkItem
from workitems.schema import Schema
from workitems.text import quoted

LARGEST_CHUNK = 2_000


class RuleFailed(Refusal):
    def __init__(self, rule: BusinessRule, cause: Refusal, *, with_cause: bool) -> None:
        self.code = "LIMIT" if cause.code == "LIMIT" else "INVALID"
        why = f" {cause}" if with_cause else " Tell an admin of the app."
        super().__init__(f"The business rule {quoted(rule.name)} failed, so nothing was changed.{why}")


def register() -> None:
    if _on_roles not in assigning.after_roles_change:
        assigning.after_roles_change.append(_on_roles)
        saving.after_items_change.append(_on_items)


def _on_items(change: OpenChange, plan: BatchPlan) -> None:
    schema = plan.schema
    created: dict[int, set[int]] = {i.id: set() for i in plan.new_items if schema.rules_of(i.template_id)}
    _fire(change, schema, Trigger.CREATED, created)
    changed = {
        revision.item.pk: attribute_ids
        for revision in plan.revisions
        if (attribute_ids := {attribute.pk for attribute, *_ in saving.changed_values(schema, revision)})
    }
    _fire(change, schema, Trigger.ATTRIBUTE_CHANGED, changed)


def _on_roles(change: OpenChange, plan: Plan) -> None:
    for schema in list(change.schemas.values()):
        if not _rules(schema, Trigger.ROLE_CHANGED):
            continue
        changed = defaultdict(set)
        for item_id, role_id, _ in (*plan.add, *plan.remove):
            if role_id in schema.roles:
                changed[item_id].add(role_id)
        _fire(change, schema, Trigger.ROLE_CHANGED, changed)


def _rules(schema: Schema, trigger: Trigger) -> list[BusinessRule]:
    return [rule for pk in schema.templates for rule in schema.rules_of(pk) if rule.trigger == trigger]


def _fire(change: OpenChange, schema: Schema, trigger: Trigger, touched: Mapping[int, set[int]]) -> None:
    """Run the rules of one trigger.

    `touched` gives, for each item, the attributes or roles that changed on it.
    """
    if not (rules := _rules(schema, trigger)):
        return
    for item_ids in _growing_chunks(list(touched)):
        # A copy or an imported file may carry the very child that a rule would make.
        present = rule_actions.children_of(item_ids) if trigger == Trigger.CREATED else set()
        for rule in rules:
            watched, condition = rule.attribute_id or rule.role_id, schema.condition_of(rule)
            concerned = [pk for pk in item_ids if not watched or watched in touched[pk]]
            # Read afresh for each rule, which sees what the ones before it did.
            items = WorkItem.objects.filter(id__among=concerned, template=rule.template_id).order_by("pk")
            if due := [item for item in items if condition is None or condition.holds(item.values)]:
                with _running(change, rule):
                    if rule_actions.names_a_leaver(schema, rule):
                        change.apps_naming_leavers.add(schema.app.pk)
                    for batch in rule_actions.batches(schema, rule, due, change.user, present):
                        _perform(change, schema, batch)


def _growing_chunks(item_ids: Sequence[int]) -> Iterator[Sequence[int]]:
    """The ids in ever larger chunks, so that a runaway rule is caught before it has run on thousands."""
    start, size = 0, 1
    while start < len(item_ids):
        yield item_ids[start : start + size]
        start, size = start + size, min(size * 16, LARGEST_CHUNK)


@contextmanager
def _running(change: OpenChange, rule: BusinessRule) -> Iterator[None]:
    change.rules.append(rule.name)
    try:
        if len(change.rules) > limits.RULE_DEPTH:
            raise LimitExceeded(f"Rules set each other off more than {limits.RULE_DEPTH} deep, as in a loop.")
        yield
    except RuleFailed:
        raise
    except Refusal as cause:
        # The cause may name a person, which is not for a guest, or an item, which is not for an app admin.
        discreet = change.user.is_guest or (change.actor.via == Via.ADMIN and not change.user.is_superuser)
        raise RuleFailed(rule, cause, with_cause=cause.code == "LIMIT" or not discreet) from cause
    finally:
        change.rules.pop()


def _perform(change: OpenChange, schema: Schema, batch: Batch) -> None:
    plan = saving.plan_batch(operator().user, schema, batch, sees_all=True)
    last_admin.require_kept(plan.roles, [schema], change.user)
    origins = [_origin(change, item) for item in plan.new_items]
    change.made_by_rules.update(origins)
    if any(change.made_by_rules[origin] > limits.RULE_ITEMS for origin in set(origins)):
        raise LimitExceeded(f"Rules may create {limits.RULE_ITEMS:,} items for one trigger.")
    saving.write(change, plan)
    change.rule_origins.update(zip((item.id for item in plan.new_items), origins, strict=True))
    saving.react(change, plan)


def _origin(change: OpenChange, item: NewItem) -> int:
    """The item whose trigger began the chain of rules that makes this one."""
    above = item.parent
    while isinstance(above, NewItem):
        above = above.parent
    assert above
    return change.rule_origins.get(above, above)
