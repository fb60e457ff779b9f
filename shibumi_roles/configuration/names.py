"""Names and API names: tidy, well formed, and each meaning one thing."""

import re
from collections.abc import Iterable
from typing import Any

from django.db.models import Model

from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import Snapshot, describe
from workitems.models import (
    BUILT_IN_ROLES,
    App,
    Attribute,
    BusinessRule,
    EnabledRole,
    Role,
    SavedFilter,
    Section,
    Tab,
    Template,
    TemplateContent,
)
from workitems.models.naming import Named
from workitems.text import name_key, one_line, quoted


def store(row: Model, **fields: Any) -> None:
    """Write the fields that differ."""
    if changed := {name: value for name, value in fields.items() if getattr(row, name) != value}:
        for name, value in changed.items():
            setattr(row, name, value)
        row.save(update_fields=list(changed))


def check_names(config: Snapshot) -> None:
    for model in (App, Role, Template, Attribute, TemplateContent, Tab, SavedFilter, BusinessRule):
        for row in config.all(model).values():
            _tidy(row)
    _require_distinct(config.roles.values())
    _require_distinct(config.templates.values())
    for template in config.templates.values():
        # Attributes and roles share the columns of lists and sheets.
        roles = [enabled.role for enabled in config.of(template, EnabledRole)]
        _require_distinct([*roles, *config.of(template, Attribute)])
        _require_distinct(config.of(template, Tab))
        _require_distinct(config.of(template, BusinessRule))
    for section in config.all(Section).values():
        store(section, title=one_line(section.title))
        _require_distinct(config.of(section, SavedFilter))


def check_app_name(app: App) -> None:
    taken = {key for other in App.objects.exclude(pk=app.pk) for key in _spellings(other)}
    for key, field in _spellings(app).items():
        if key in taken:
            raise Fault(app, field, f"Another app goes by {quoted(getattr(app, field))}.")


def _tidy(row: Any) -> None:
    if not name_key(row.name):
        raise Fault(row, "name", "It needs a name.")
    store(row, name=one_line(row.name))
    if not isinstance(row, Named) or (isinstance(row, Role) and row.api_name in BUILT_IN_ROLES):
        return
    if not row.api_name:
        row.clean()
        row.save(update_fields=["api_name"])
    if not re.fullmatch(rf"[^\W_]\w*{row.suffix}", row.api_name):
        raise Fault(
            row,
            "api_name",
            f"{quoted(row.api_name)} is not an API name. Use letters, digits and underscores, "
            f"starting with a letter or digit and ending in {row.suffix}.",
        )


def _spellings(row: Any) -> dict[str, str]:
    """Every key by which workitems.schema.find would match the row, and the field that it comes from."""
    keys = {name_key(row.name): "name"}
    if isinstance(row, Named):
        stem = row.api_name.removesuffix(row.suffix)
        for spelling in (stem, stem + row.suffix):
            keys.setdefault(name_key(spelling), "api_name")
    return keys


def _require_distinct(rows: Iterable[Model]) -> None:
    taken: dict[str, Model] = {}
    for row in rows:
        for key, field in _spellings(row).items():
            if (other := taken.setdefault(key, row)) is not row:
                raise Fault(
                    row,
                    field,
                    f"{quoted(getattr(row, field))} could also mean {describe(other)}. "
                    "Names and API names must differ in more than case, spaces and underscores.",
                )
