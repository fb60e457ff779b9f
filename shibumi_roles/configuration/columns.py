"""Reads and writes a section's columns or fields as one ordered list."""

from collections.abc import Sequence

from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import Attribute, Column, Section
from workitems.tabs import Field


def shown_in(config: Snapshot, section: Section) -> list[Field]:
    return [field for column in config.of(section, Column) if (field := column.attribute or column.role)]


def set_columns(section: Section, fields: Sequence[Field]) -> None:
    """Make these the section's columns, in this order. Call it inside `configuring`."""
    stored = {column.attribute or column.role: column for column in section.columns.all()}
    for position, field in enumerate(fields):
        if column := stored.pop(field, None):
            store(column, position=position)
        else:
            shows = {"attribute" if isinstance(field, Attribute) else "role": field}
            Column.objects.create(section=section, position=position, **shows)
    Column.objects.filter(id__among=[column.pk for column in stored.values()]).delete()
