"""From the names and ids in a request to apps and items. What is hidden answers as what is absent."""

from collections.abc import Iterable

from participants.models import User
from participants.views.replies import number
from workitems.access import configurable_apps, holds_any, readable_among
from workitems.errors import NotFound, Problem, Problems
from workitems.models import App, WorkItem
from workitems.schema import Schema, find, schema_of
from workitems.text import one_line

# An app's API name, a type's, and an id.
Reference = tuple[str, str, str]


def app_named(user: User, api_name: str) -> Schema | None:
    """The app's configuration, or None unless the user is its admin or holds a role in it."""
    app = App.objects.filter(api_name__iexact=one_line(api_name)).first()
    if app is None:
        return None
    holds_role = holds_any(user, app=app, deletion=None)
    return schema_of(app) if holds_role or configurable_apps(user).filter(pk=app.pk).exists() else None


def require_app(user: User, api_name: str) -> Schema:
    if schema := app_named(user, api_name):
        return schema
    raise NotFound("This app does not exist, or you have no access to it.")


def items_at(user: User, references: Iterable[Reference]) -> list[WorkItem | None]:
    references = list(references)
    readable = readable_among(user, {number(item_id) for *_, item_id in references})

    def one(app: str, kind: str, item_id: str) -> WorkItem | None:
        item = readable.get(number(item_id))
        if item is None or item.app.api_name.lower() != app.lower():
            return None
        template = find(schema_of(item.app).templates.values(), kind)
        return item if template and template.pk == item.template_id else None

    return [one(*reference) for reference in references]


def require_items(user: User, references: Iterable[Reference]) -> list[WorkItem]:
    found = items_at(user, references)
    if missing := [Problem(index, "id", NotFound()) for index, item in enumerate(found) if item is None]:
        raise Problems(missing)
    return [item for item in found if item]
