"""Checks the values that one action writes to stored items, all together, however many edits name each."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from participants.visibility import Sight, hidden_refusal, is_visible, with_own_hosts
from shibumi_roles.lifecycle.batch import Edit
from shibumi_roles.lifecycle.checking import Checks, clean_value, value_required
from workitems import values
from workitems.errors import Conflict, Refusal
from workitems.models import Attribute, WorkItem
from workitems.rights import EDIT
from workitems.tabs import Host
from workitems.text import quoted

ValuesByItem = dict[int, dict[str, str]]


@dataclass(frozen=True, slots=True)
class _ValueWrite:
    edit: Edit
    attribute: Attribute
    text: str | Refusal


def revised_values(checks: Checks, edits: Iterable[Edit]) -> ValuesByItem:
    """The values of the edited items after these edits. What is refused is noted in `checks`.

    A value that is hidden now may be written only if the action opens its tab and leaves it open. Only
    values that were visible beforehand count towards opening it, so no hidden value unlocks itself.
    """
    revised: ValuesByItem = {}
    hidden = []
    for edit in edits:
        item, held = checks.items[edit.item_id], checks.sight.held(edit.item_id)
        revised.setdefault(item.pk, dict(item.values))
        for attribute_id, text in edit.values.items():
            with checks.at(edit.row, checks.attribute_field(attribute_id)):
                write = _ValueWrite(edit, checks.attribute(item.template_id, attribute_id, held), text)
                if checks.sees_all or is_visible(checks.schema, write.attribute, held, item.values):
                    _write(checks, item, write, revised[item.pk], was_visible=True)
                else:
                    hidden.append(write)

    # Someone who cannot edit has changed nothing in `revised`, so they open nothing.
    opened = _visible_after(checks, hidden, revised)
    for write in opened:
        item = checks.items[write.edit.item_id]
        with checks.at(write.edit.row, write.attribute.api_name):
            _write(checks, item, write, revised[item.pk], was_visible=False)
    _visible_after(checks, opened, revised)
    return revised


def _visible_after(checks: Checks, writes: list[_ValueWrite], revised: ValuesByItem) -> list[_ValueWrite]:
    """The writes whose values show once the items have the `revised` values. The others are refused."""
    if not writes:
        return []
    schema, sight, visible = checks.schema, checks.sight, []
    if shut := _shut_tabs(checks, revised):
        sight = Sight(checks.user, schema, {write.edit.item_id for write in writes}, shut=shut)
    for write in writes:
        item_id, attribute = write.edit.item_id, write.attribute
        held = with_own_hosts(schema, attribute.template_id, sight.held(item_id), revised[item_id])
        with checks.at(write.edit.row, attribute.api_name):
            if not is_visible(schema, attribute, held, revised[item_id]):
                raise hidden_refusal(schema, attribute, checks.sight.held(item_id))
            visible.append(write)
    return visible


def _shut_tabs(checks: Checks, revised: ValuesByItem) -> dict[Host, list[int]]:
    """For each tab that lists items, the items that meet its condition now and will no longer."""
    shut = defaultdict(list)
    for host in checks.schema.hosts:
        if condition := host.gate.condition:
            for item_id, after in revised.items():
                if condition.holds(checks.items[item_id].values) and not condition.holds(after):
                    shut[host].append(item_id)
    return shut


def _write(
    checks: Checks, item: WorkItem, write: _ValueWrite, revised: dict[str, str], *, was_visible: bool
) -> None:
    attribute = write.attribute
    value, stored = clean_value(attribute, write.text), item.values.get(attribute.key, "")
    if attribute.required and not value and not checks.batch.restores and (stored or not was_visible):
        # A hidden value is refused whether it is empty or not, so that the refusal does not tell which.
        checks.item(item.pk, EDIT)
        raise value_required(attribute)
    if value == revised.get(attribute.key, ""):
        return
    checks.item(item.pk, EDIT)
    shown = values.display(attribute, stored) if was_visible else None
    require_unchanged(write.edit.was.get(attribute.api_name, stored), stored, shown)
    revised[attribute.key] = value
    if not value:
        del revised[attribute.key]


def require_unchanged(was: str, stored: str, shown: str | None) -> None:
    """Refuses to overwrite what the editor has not seen. `shown` is None where it is hidden from them."""
    if was == stored:
        return
    if shown is None:
        did = "changed this"
    else:
        did = f"changed this to {quoted(shown)}" if stored else "cleared this"
    raise Conflict(f"Someone else {did} while you were editing. Save again to overwrite it.")
