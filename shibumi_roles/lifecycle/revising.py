"""Checks the values that one action writes to one item, all together, however many edits name the item."""

from collections.abc import Sequence
from dataclasses import dataclass

from participants.visibility import hidden_refusal, is_visible, with_own_hosts
from shibumi_roles.lifecycle.batch import Edit
from shibumi_roles.lifecycle.checking import Checks
from workitems import values
from workitems.errors import Conflict
from workitems.models import Attribute, WorkItem
from workitems.rights import EDIT
from workitems.text import quoted


@dataclass(frozen=True, slots=True)
class _ValueWrite:
    edit: Edit
    attribute: Attribute
    text: str


def revised_values(checks: Checks, item: WorkItem, edits: Sequence[Edit]) -> dict[str, str]:
    """The item's values after these edits. What is refused is noted in `checks`.

    A value that is hidden now may be written only if the action opens its tab and leaves it open. Only
    values that were visible beforehand count towards opening it, so no hidden value unlocks itself.
    """
    schema, held, revised = checks.schema, checks.sight.held(item.pk), dict(item.values)
    hidden = []
    for edit in edits:
        for attribute_id, text in edit.values.items():
            with checks.at(edit.row, checks.attribute_field(attribute_id)):
                write = _ValueWrite(edit, checks.attribute(item.template_id, attribute_id, held), text)
                if checks.sees_all or is_visible(schema, write.attribute, held, item.values):
                    _write(checks, item, write, revised, was_visible=True)
                else:
                    hidden.append(write)

    def opened_by(writes: list[_ValueWrite], given: dict[str, str]) -> list[_ValueWrite]:
        then, opened = with_own_hosts(schema, item.template_id, held, given), []
        for write in writes:
            with checks.at(write.edit.row, write.attribute.api_name):
                if not is_visible(schema, write.attribute, then, given):
                    raise hidden_refusal(schema, write.attribute, held)
                opened.append(write)
        return opened

    # Someone who cannot edit has changed nothing in `revised`, so they open nothing.
    opened = opened_by(hidden, revised) if hidden else []
    for write in opened:
        with checks.at(write.edit.row, write.attribute.api_name):
            _write(checks, item, write, revised, was_visible=False)
    if opened:
        opened_by(opened, revised)
    return revised


def _write(
    checks: Checks, item: WorkItem, write: _ValueWrite, revised: dict[str, str], *, was_visible: bool
) -> None:
    attribute = write.attribute
    value, stored = values.clean(attribute, write.text), item.values.get(attribute.key, "")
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
