"""Copies a template with all that belongs to it. Call it inside `configuring`."""

from typing import Any

from django.db.models import Model

from shibumi_roles.configuration.snapshot import KINDS, Snapshot, owner_field
from workitems.models import Tab, Template, TemplateContent


def copy_template(config: Snapshot, source: Template, name: str) -> Template:
    """The copy is the app's last template, and goes under no other yet.

    Where the source refers to itself or its own attributes, the copy refers to itself and its own.
    Rows are copied field by field, so an option that is added later comes along too.
    """
    copies: dict[Model, Any] = {}
    last = max(template.position for template in config.templates.values())
    copy: Template = _copy_row(source, copies, name=name, api_name="", position=last + 1)
    children = [config.templates[pk] for pk in config.children[source.pk]]
    copy.children.set([copies.get(child, child) for child in children])
    for model in KINDS:
        for row in config.all(model).values():
            if getattr(row, owner_field(model)) in copies:
                _copy_row(row, copies)
    for tab in config.of(source, Tab):
        copies[tab].visible_to.set(config.visible_to[tab.pk])
    # A content may stand under one that is listed after it, and had no copy yet.
    for content in config.of(source, TemplateContent):
        if content.under:
            TemplateContent.objects.filter(pk=copies[content].pk).update(under=copies[content.under])
    return copy


def _copy_row(row: Model, copies: dict[Model, Any], **changed: Any) -> Any:
    values = {field.name: getattr(row, field.name) for field in row._meta.fields if not field.primary_key}
    repointed = {name: copies.get(value, value) for name, value in values.items() if isinstance(value, Model)}
    copy = copies[row] = type(row)(**values | repointed | changed)
    copy.clean()
    copy.save()
    return copy
