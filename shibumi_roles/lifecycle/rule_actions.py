"""What each of a rule's actions asks for, on all the items that triggered it at once."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from participants import mentions, named_in_rules
from participants.ends import instants
from participants.mentions import Form, Mention
from participants.models import Assignment, User
from participants.people import mentioned_in
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit, RoleEdit
from workitems import limits
from workitems.models import ActionKind, BusinessRule, RuleAction, WorkItem
from workitems.schema import Schema
from workitems.values import preset

# A parent's id, and its child's template and folded name.
Child = tuple[int | None, int, str]


def children_of(item_ids: Collection[int]) -> set[Child]:
    rows = WorkItem.objects.filter(parent_id__among=item_ids).values_list("parent_id", "template_id", "name")
    return {(parent_id, template_id, name.casefold()) for parent_id, template_id, name in rows}


def batches(
    schema: Schema, rule: BusinessRule, items: Sequence[WorkItem], user: User, present: set[Child]
) -> Iterator[Batch]:
    """One batch an action. Each is saved before the next is made, so the next can aim at what it created."""
    itself = {item.pk: item.pk for item in items}
    names = {item.pk: item.name for item in items}
    created: dict[int, int] = {}
    for action in schema.actions_of(rule):
        # From each triggering item to the item that the action writes to.
        targets = created if action.on_created else itself
        if action.kind == ActionKind.CREATE_WORK_ITEM:
            drafts = {pk: _draft(action, names[pk], target) for pk, target in targets.items()}
            drafts = {
                pk: d
                for pk, d in drafts.items()
                if (d.parent, d.template_id, d.name.casefold()) not in present
            }
            yield Batch(schema.app.pk, list(drafts.values()))
            created = {pk: draft.id for pk, draft in drafts.items() if draft.id}
        elif action.kind == ActionKind.SET_VALUE:
            assert action.attribute_id is not None
            attribute = schema.attributes[action.attribute_id]
            values = {attribute.pk: preset(attribute, action.value)}
            yield Batch(schema.app.pk, edits=[Edit(target, values=values) for target in targets.values()])
        else:
            who = _assignees(schema.app.pk, action, targets.keys(), user)
            edits = [
                Edit(target, roles=[_role_edit(action, who[pk], user)])
                for pk, target in targets.items()
                if who[pk]
            ]
            yield Batch(schema.app.pk, edits=edits)


def _draft(action: RuleAction, trigger_name: str, parent_id: int) -> Draft:
    assert action.template_id is not None
    return Draft(
        action.template_id, parent_id, action.name.replace("{name}", trigger_name)[: limits.ITEM_NAME]
    )


def _role_edit(action: RuleAction, holders: list[Mention], user: User) -> RoleEdit:
    """The change of holders that an Assign Role action asks for.

    The days are counted in the zone of whoever set the rule off. A role that lasts longer is left so.
    """
    ends = (
        dict.fromkeys(holders, instants.in_days(action.days, instants.zone_of(user))) if action.days else {}
    )
    return RoleEdit(action.role_id, holders, exactly=action.replace, ends=ends, keeps_later=True)


def names_a_leaver(schema: Schema, rule: BusinessRule) -> bool:
    named = [mention for action in schema.actions_of(rule) for mention in mentions.parse(action.to)]
    return bool(named_in_rules.leavers_among(schema.app.pk, named))


def _assignees(
    app_id: int, action: RuleAction, item_ids: Collection[int], user: User
) -> dict[int, list[Mention]]:
    """Whom an Assign Role action means on each item.

    People who have left are skipped, or one departure would block every later trigger.
    """
    fixed = [
        mentions.open_resource(m.text) if m.form is Form.BARE_NAME else m for m in mentions.parse(action.to)
    ]
    if action.to_actor and user.pk:
        fixed.append(Mention(Form.ADDRESS, user.email))
    found = defaultdict(list)
    if action.to_holders_of_id:
        held = Assignment.objects.filter(
            role=action.to_holders_of_id, item__descendant_links__descendant_id__among=item_ids
        )
        for mention, item_id in mentioned_in(held.order_by("pk"), "item__descendant_links__descendant_id"):
            found[item_id].append(mention)
    leavers = named_in_rules.leavers_among(app_id, set(fixed).union(*found.values()))
    return {pk: [mention for mention in fixed + found[pk] if mention not in leavers] for pk in item_ids}
