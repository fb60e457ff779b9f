"""Keeps items' stored values in step with their attributes."""

from collections.abc import Iterator

from participants.changes import OpenChange
from participants.models import EventKind
from shibumi_roles.configuration.faults import WouldDropValues
from shibumi_roles.configuration.snapshot import Snapshot, describe
from workitems import values
from workitems.errors import Refusal
from workitems.models import Attribute, WorkItem
from workitems.text import counted

BATCH = 500


def convert(
    change: OpenChange, before: Snapshot, after: Snapshot, *, drop_values: bool
) -> tuple[set[int], list[str]]:
    """Returns the ids of the attributes of which a stored value changed, and what each lost, in words."""
    rewritten, losses = set(), []
    for old in before.attributes.values():
        new = after.attributes.get(old.pk)
        renames = change.renamed_choices.get(old.pk, {})
        if new and new.type == old.type and {renames.get(c, c) for c in old.choices} <= set(new.choices):
            continue
        if not drop_values:
            _require_fit(old, new)
        changed, dropped = _rewrite(change, old, new)
        if changed:
            rewritten.add(old.pk)
        if dropped:
            losses.append(f"{counted(dropped, 'value')} of {describe(old)}")
            change.record(EventKind.CONFIGURED, app=after.app.pk, what=f"Dropped {losses[-1]}")
    return rewritten, losses


def _require_fit(old: Attribute, new: Attribute | None) -> None:
    lost = sum(not _converted(item.values[old.key], new) for batch in _filled(old) for item in batch)
    if not lost:
        return
    # No value is quoted: an app admin may not be able to read it.
    if new is None:
        field, doing = "", "Deleting it"
    elif new.type != old.type:
        field, doing = "type", f"Changing its type to {new.type}"
    else:
        field, doing = "choices", "Removing choices that are in use"
    raise WouldDropValues(
        new or old, field, f"{doing} would drop the values of {counted(lost, 'item')}, counting the trash."
    )


def _rewrite(change: OpenChange, old: Attribute, new: Attribute | None) -> tuple[int, int]:
    """How many values changed, and how many of those were dropped."""
    rewritten = dropped = 0
    for batch in _filled(old):
        changed = []
        for item in batch:
            was = item.values.pop(old.key)
            if now := _converted(was, new):
                item.values[old.key] = now
            dropped += not now
            if now != was:
                changed.append(item)
                # A deleted attribute leaves nothing to say who may see its values, so history gets none.
                if new:
                    change.record(EventKind.VALUE_SET, item.pk, attribute=old.pk, old=was, new=now)
        WorkItem.with_trashed.bulk_update(changed, ["values"])
        rewritten += len(changed)
    return rewritten, dropped


def _converted(value: str, attribute: Attribute | None) -> str:
    try:
        return values.clean(attribute, value) if attribute else ""
    except Refusal:
        return ""


def _filled(attribute: Attribute) -> Iterator[list[WorkItem]]:
    items = WorkItem.with_trashed.filter(template=attribute.template_id, values__has_key=attribute.key)
    last = 0
    while batch := list(items.filter(pk__gt=last).order_by("pk").only("values")[:BATCH]):
        yield batch
        last = batch[-1].pk
