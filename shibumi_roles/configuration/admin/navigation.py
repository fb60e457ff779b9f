"""Where each row's pages are, and the breadcrumbs and tabs that lead between them."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Model
from django.urls import reverse

from shibumi_roles.configuration.snapshot import KINDS, owner_field
from workitems.models import App, Attribute, BusinessRule, Role, Section, Tab, Template, TemplateContent

# The tabs of each kind of row: the last word of the route's name, and the label.
TABS: dict[type[Model], dict[str, str]] = {
    App: {
        "change": "Settings",
        "roles": "Roles",
        "templates": "Templates",
        "file": "App file",
        "history": "Versions",
    },
    Template: {
        "change": "Settings",
        "roles": "Roles",
        "attributes": "Attributes",
        "tabs": "Tabs",
        "contents": "Contents",
        "rules": "Rules",
        "preview": "Preview",
        "items": "Items",
    },
    Tab: {"change": "Settings", "sections": "Sections"},
}
# The tab of its owner on which each kind is listed.
LISTED_ON: dict[type[Model], str] = {
    Role: "roles",
    Template: "templates",
    Attribute: "attributes",
    Tab: "tabs",
    TemplateContent: "contents",
    BusinessRule: "rules",
    Section: "sections",
}


@dataclass(frozen=True, slots=True)
class Link:
    label: str
    url: str
    current: bool = False


def word_for(model: type[Model]) -> str:
    return "app" if model is App else KINDS[model][0]


def owner_of(row: Model) -> Model:
    owner: Model = getattr(row, owner_field(type(row)))
    return owner


def url_of(row: Model, page: str = "change") -> str:
    return reverse(f"admin:workitems_{row._meta.model_name}_{page}", args=[row.pk])


def url_to_add(model: type[Model], owner: Model) -> str:
    return reverse(f"admin:workitems_{model._meta.model_name}_add", args=[owner.pk])


def url_of_list(row: Model) -> str:
    if isinstance(row, App):
        return reverse("admin:index")
    return url_of(owner_of(row), LISTED_ON[type(row)])


def frame(row: Model, page: str) -> dict[str, Any]:
    """The heading, breadcrumbs and tabs around one of a row's pages."""
    crumbs: list[Link] = []
    below = row
    while not isinstance(below, App):
        crumbs.insert(0, Link(str(owner_of(below)), url_of_list(below)))
        below = owner_of(below)
    word = word_for(type(row))
    if row.pk is None:
        return {"title": f"New {word}", "crumbs": crumbs}
    in_app = {"app_shown": row, "on_settings": page == "change"} if isinstance(row, App) else {}
    tabs = [Link(label, url_of(row, key), key == page) for key, label in TABS.get(type(row), {}).items()]
    return {"title": str(row), "kind": word, "crumbs": crumbs, "tabs": tabs} | in_app
