"""Says in a sentence what a business rule does, and to whom."""

from participants import mentions
from participants.mentions import Form, Mention
from shibumi_roles.configuration.snapshot import Snapshot
from workitems import values
from workitems.models import AttributeType, BusinessRule, Conditional, RuleAction, Trigger
from workitems.text import counted, listed, quoted


def condition_in_words(row: Conditional) -> str:
    if row.condition_attribute is None:
        return "Always"
    value = values.display(row.condition_attribute, row.condition_value)
    return f"{row.condition_attribute} {row.get_condition_operator_display()} {value}".strip()


def rule_in_words(config: Snapshot, rule: BusinessRule) -> str:
    """Such as: When the Project is created: gives Viewer to the group Audit for 30 days."""
    steps, created = [], ""
    for action in config.of(rule, RuleAction):
        steps.append(_action(action, f"the new {created}" if action.on_created else ""))
        created = action.template.name if action.template else created
    only = f", if {condition_in_words(rule)}" if rule.condition_attribute else ""
    return f"When {_trigger(rule)}{only}: {'; then '.join(steps) or 'does nothing, as it has no action yet'}."


def _trigger(rule: BusinessRule) -> str:
    if rule.trigger == Trigger.CREATED:
        return f"the {rule.template.name} is created"
    if rule.trigger == Trigger.ATTRIBUTE_CHANGED:
        return f"{rule.attribute or 'any attribute'} changes"
    return f"{rule.role or 'any role'} is given or taken"


def _action(action: RuleAction, target: str) -> str:
    """`target` is empty for the triggering item."""
    if action.template:
        return f"creates the {action.template.name} {quoted(action.name)}{target and f' under {target}'}"
    where = target and f" on {target}"
    if not (attribute := action.attribute):
        days = f" for {counted(action.days, 'day')}" if action.days else ""
        instead = ", in place of its present holders" if action.replace else ""
        return f"gives {action.role}{where} to {_recipients(action)}{days}{instead}"
    if not action.value:
        return f"clears {attribute}{where}"
    if attribute.type == AttributeType.DATE and action.value == values.TODAY:
        return f"sets {attribute}{where} to that day"
    return f"sets {attribute}{where} to {quoted(values.display(attribute, action.value))}"


def _recipients(action: RuleAction) -> str:
    words = [_named(mention) for mention in mentions.parse(action.to)]
    if action.to_actor:
        words.append("whoever triggered the rule")
    if action.to_holders_of:
        words.append(f"the holders of {action.to_holders_of}")
    return listed(words)


def _named(mention: Mention) -> str:
    if mention.form is Form.ADDRESS:
        return mention.text
    return f"the {'group' if mention.form is Form.GROUP else 'open resource'} {mention.text}"
