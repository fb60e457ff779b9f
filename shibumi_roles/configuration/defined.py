"""What a definition file has defined so far, looked up by the names that its other parts use."""

from collections.abc import Iterable
from typing import Any, TypeVar

from shibumi_roles.configuration import tables
from shibumi_roles.configuration.tables import Table
from workitems.models import Attribute, Operator, Role, SectionKind, Template
from workitems.models.naming import Named
from workitems.schema import find
from workitems.text import quoted

N = TypeVar("N", bound=Named)


def columns_key(kind: str) -> str:
    return "fields" if kind in (SectionKind.FORM, SectionKind.CREATE_FORM) else "columns"


class Defined:
    def __init__(self, built_in: list[Role]) -> None:
        self.roles = built_in
        self.templates: list[Template] = []
        self.attributes: dict[Template, list[Attribute]] = {}

    def condition(self, table: Table, template: Template | None) -> dict[str, Any]:
        when = table.table("when")
        when.allow("attribute", "test", "value")
        if "when" in table:
            when.require("attribute")
        return {
            "condition_attribute": self.attribute(when, "attribute", template),
            "condition_operator": when.word("test", Operator.values),
            "condition_value": when.value("value"),
        }

    def role(self, table: Table, key: str) -> Role | None:
        return self.role_named(table, key, table.text(key)) if key in table else None

    def role_named(self, table: Table, key: str, name: str) -> Role:
        return _look_up(table, key, name, self.roles, "a role in this file")

    def shown(self, table: Table) -> Template | None:
        return self.template_named(table, "template", table.text("template")) if "template" in table else None

    def template_named(self, table: Table, key: str, name: str) -> Template:
        return _look_up(table, key, name, self.templates, "a template in this file")

    def attribute(self, table: Table, key: str, template: Template | None) -> Attribute | None:
        return self.attribute_named(table, key, table.text(key), template) if key in table else None

    def attribute_named(self, table: Table, key: str, name: str, template: Template | None) -> Attribute:
        if "." in name:
            prefix, _, name = name.partition(".")
            template = self.template_named(table, key, prefix)
        if template:
            return _look_up(table, key, name, self.attributes[template], f"an attribute of {template.name}")
        found = [match for own in self.attributes.values() if (match := find(own, name))]
        if len(found) > 1:
            example = f"{found[0].template.api_name}.{found[0].api_name}"
            raise table.fault(key, f"Several templates have {quoted(name)}. Write it like {example}.")
        everywhere = (attribute for own in self.attributes.values() for attribute in own)
        return _look_up(table, key, name, everywhere, "an attribute in this file")


def _look_up(table: Table, key: str, name: str, options: Iterable[N], what: str) -> N:
    options = list(options)
    if found := find(options, name):
        return found
    advice = tables.suggestion(name, [option.api_name for option in options])
    raise table.fault(key, f"{quoted(name)} is not {what}.{advice}")
