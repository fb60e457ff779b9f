"""Turns the difference between two snapshots into history."""

from django.db.models import Model

from participants.changes import OpenChange
from participants.models import EventKind
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, describe
from workitems.models import App, Attribute, BusinessRule, EnabledRole, Role, Tab, Template

# Each of these gets a line of its own. A change to any other row counts as a change to its owner.
REPORTED: tuple[type[Model], ...] = (App, Role, Template, Attribute, Tab, BusinessRule)


def differences(before: Snapshot, after: Snapshot) -> list[str]:
    """A line for each thing that differs. Renumbering rows without reordering them is no difference."""
    lines = []
    for model in REPORTED:
        old, new = before.all(model), after.all(model)
        lines += [f"Deleted {describe(row)}" for pk, row in old.items() if pk not in new]
        for pk, row in new.items():
            if pk not in old:
                lines.append(f"Added {describe(row)}")
            elif _facts(before, old[pk]) != _facts(after, row):
                lines.append(f"Changed {describe(row)}")
    return lines


def _facts(config: Snapshot, row: Model) -> list[object]:
    facts: list[object] = [
        getattr(row, field.attname)
        for field in row._meta.fields
        if field.name not in ("position", "revision")
    ]
    if isinstance(row, Template):
        facts.append(config.children[row.pk])
    if isinstance(row, Tab):
        facts.append(config.visible_to[row.pk])
    for model in KINDS:
        facts.append(
            [part.pk if model in REPORTED else _facts(config, part) for part in config.of(row, model)]
        )
    return facts


def record_roles(change: OpenChange, before: Snapshot, after: Snapshot) -> None:
    """What each role meant and now means, from which past access can be worked out."""
    for pk, role in (before.roles | after.roles).items():
        old, new = _meaning(before.roles.get(pk)), _meaning(after.roles.get(pk))
        if old != new:
            change.record(EventKind.ROLE_DEFINED, role_id=pk, name=role.name, old=old, new=new)
    for key, enabled in (before.enabled | after.enabled).items():
        was, now = _switch(before.enabled.get(key)), _switch(after.enabled.get(key))
        if was != now:
            change.record(
                EventKind.ROLE_ENABLED,
                role_id=enabled.role_id,
                name=enabled.role.name,
                template=enabled.template_id,
                old=was,
                new=now,
            )


def _meaning(role: Role | None) -> dict[str, int] | None:
    return {"level": role.level, "restricted": role.restricted} if role else None


def _switch(enabled: EnabledRole | None) -> bool | None:
    return enabled.manages_roles if enabled else None
