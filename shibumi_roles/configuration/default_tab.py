"""Turns the tab that a template without tabs shows into a real one. Call it inside `configuring`.

The default tab shows what a user may see, and decides nothing. A real tab decides who sees the attributes
that stand on it, so those for which that would change something are left off.
"""

from collections.abc import Collection
from dataclasses import dataclass

from shibumi_roles.configuration.columns import set_columns
from shibumi_roles.configuration.invariants import within_reach
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import Attribute, Column, Section, SectionKind, Tab, Template
from workitems.schema import Field, Schema, schema_of
from workitems.text import name_key

SPARE_NAME = "Overview"


@dataclass(frozen=True, slots=True)
class KeptTab:
    """`left_off` has the attributes that the default tab showed, and that other tabs go on deciding about."""

    tab: Tab
    left_off: list[Attribute]


def make_real(config: Snapshot, new_tab: Tab, moved: Collection[Field]) -> KeptTab:
    """Put it ahead of the template's first tab, `new_tab`, which takes the fields `moved` from it."""
    schema, template = schema_of(config.app), new_tab.template
    [default] = schema.tabs_of(template.pk)
    name = SPARE_NAME if name_key(default.name) == name_key(new_tab.name) else default.name
    tab = Tab.objects.create(template=template, name=name, position=new_tab.position)
    new_tab.position += 1
    left_off: list[Attribute] = []
    for position, layout in enumerate(default.sections):
        if layout.template and layout.template not in within_reach(config, template, layout.kind):
            continue
        fields = [field for field in layout.fields if field not in moved]
        unfit = [
            f for f in fields if isinstance(f, Attribute) and not _can_stand(config, schema, template, f)
        ]
        left_off += unfit
        fields = [field for field in fields if field not in unfit]
        if fields or layout.kind != SectionKind.FORM:
            section = Section.objects.create(
                tab=tab, kind=layout.kind, template=layout.template, position=position
            )
            set_columns(section, fields)
    return KeptTab(tab, list(dict.fromkeys(left_off)))


def _can_stand(config: Snapshot, schema: Schema, home: Template, attribute: Attribute) -> bool:
    """Whether the same people see it once it stands on an open tab of `home`."""
    is_hidden = attribute.pk in schema.gates
    if attribute.template_id == home.pk:
        return not is_hidden
    columns = (column for column in config.all(Column).values() if column.attribute_id == attribute.pk)
    if any(column.section.kind == SectionKind.FORM for column in columns):
        return True
    # A column then decides, and would keep the value from those who can read only the child.
    return not is_hidden and not config.of(config.templates[attribute.template_id], Tab)
