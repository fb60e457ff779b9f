"""An app's configuration rows as they stand. Unlike a Schema it is never cached, and need not be valid."""

from collections import defaultdict
from typing import Any, TypeVar, cast

from django.db.models import Model

from workitems.models import (
    App,
    Attribute,
    BusinessRule,
    Column,
    EnabledRole,
    Role,
    RuleAction,
    SavedFilter,
    Section,
    Tab,
    Template,
    TemplateContent,
)
from workitems.text import quoted

M = TypeVar("M", bound=Model)

# Each kind of row: its word in messages, and the way up to its app. Rows refer only to kinds listed earlier.
KINDS: dict[type[Model], tuple[str, str]] = {
    Role: ("role", "app"),
    Template: ("template", "app"),
    EnabledRole: ("role", "template__app"),
    Attribute: ("attribute", "template__app"),
    TemplateContent: ("content", "template__app"),
    Tab: ("tab", "template__app"),
    Section: ("section", "tab__template__app"),
    Column: ("column or field", "section__tab__template__app"),
    SavedFilter: ("filter", "section__tab__template__app"),
    BusinessRule: ("rule", "template__app"),
    RuleAction: ("action", "rule__template__app"),
}


def owner_field(model: type[Model]) -> str:
    return KINDS[model][1].partition("__")[0]


class Snapshot:
    def __init__(self, app_id: int) -> None:
        self.app = App.objects.get(pk=app_id)
        self._rows: dict[type[Model], dict[int, Model]] = {App: {app_id: self.app}}
        self._parts: dict[tuple[type[Model], Model], list[Model]] = defaultdict(list)
        for model, (_, to_app) in KINDS.items():
            rows = model._default_manager.filter(**{to_app: app_id}).order_by("position", "id")
            self._rows[model] = {row.pk: row for row in rows}
            for row in self._rows[model].values():
                self._attach(row)
                self._parts[model, getattr(row, owner_field(model))].append(row)
        self.roles, self.templates, self.attributes = self.all(Role), self.all(Template), self.all(Attribute)
        self.children = _sets(Template.objects.filter(app=app_id).values_list("pk", "children"))
        self.visible_to = _sets(Tab.objects.filter(template__app=app_id).values_list("pk", "visible_to"))
        self.enabled = {(row.template_id, row.role_id): row for row in self.all(EnabledRole).values()}

    def all(self, model: type[M]) -> dict[int, M]:
        return cast(dict[int, M], self._rows[model])

    def of(self, owner: Model, model: type[M]) -> list[M]:
        """The owner's rows of one kind, in their order."""
        return cast(list[M], self._parts.get((model, owner), []))

    def below(self, template_id: int) -> set[int]:
        """The templates that can occur at any depth under this one."""
        found: set[int] = set()
        waiting = [template_id]
        while waiting:
            new = self.children[waiting.pop()] - found
            found |= new
            waiting += new
        return found

    def _attach(self, row: Model) -> None:
        """Spare each reference its query. One that leads out of the app is left for the checks to find."""
        for field in row._meta.fields:
            known = self._rows.get(cast(type[Model], field.related_model), {})
            if target := field.is_relation and known.get(getattr(row, field.attname)):
                setattr(row, field.name, target)


def _sets(pairs: Any) -> dict[int, set[int]]:
    sets = defaultdict(set)
    for key, member in pairs:
        if member is not None:
            sets[key].add(member)
    return sets


def describe(row: Model) -> str:
    """Such as: the section “Costs” of the tab “Finance” of the template “Project”."""
    if isinstance(row, App):
        return f"the app {quoted(row.name)}"
    words = f"the {KINDS[type(row)][0]} {quoted(str(row))}"
    owner = getattr(row, owner_field(type(row)))
    return words if isinstance(owner, App) else f"{words} of {describe(owner)}"
