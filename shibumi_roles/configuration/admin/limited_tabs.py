"""What an admin is told about a tab that not everyone sees, so that it hides what they mean it to."""

from collections.abc import Iterable

from shibumi_roles.configuration.default_tab import KeptTab
from shibumi_roles.configuration.snapshot import Snapshot
from workitems.models import Attribute, Column, SectionKind, Tab
from workitems.schema import Field, schema_of
from workitems.text import listed, quoted

FIRST_TAB = (
    "This template has no tabs, so its items show a default one. If you limit this tab, the default becomes "
    "a real tab ahead of it, without the fields that you tick here. Otherwise this tab takes its place."
)


def of_kept_tab(kept: KeptTab) -> str:
    said = (
        f"{kept.tab.template.name} had no tabs, so its default tab is now a real one, "
        f"{quoted(kept.tab.name)}. Without it, everyone else would see an empty page."
    )
    if names := [f"{attribute} ({attribute.template})" for attribute in kept.left_off]:
        said += f" It leaves off {listed(names)}, so as not to change who sees the values."
    return said


def still_open(tab: Tab, added: Iterable[Field]) -> list[str]:
    """A sentence for each open tab that shows everyone what was just put on this limited one."""
    config = Snapshot(tab.template.app_id)
    if not config.visible_to[tab.pk]:
        return []
    gates = schema_of(config.app).gates
    names: dict[Tab, list[str]] = {}
    for field in added:
        if isinstance(field, Attribute) and not (
            field.pk in gates and all(g.role_ids for g in gates[field.pk])
        ):
            for other in _open_tabs_with(config, field):
                names.setdefault(other, []).append(field.name)
    return [
        f"The tab {quoted(other.name)} of {other.template.name} is limited to no role, and also shows "
        f"{listed(some)}. To hide a value, untick it there."
        for other, some in names.items()
    ]


def _open_tabs_with(config: Snapshot, attribute: Attribute) -> list[Tab]:
    sections = [c.section for c in config.all(Column).values() if c.attribute_id == attribute.pk]
    deciding = [section for section in sections if section.kind == SectionKind.FORM] or sections
    return list(dict.fromkeys(s.tab for s in deciding if not config.visible_to[s.tab_id]))
