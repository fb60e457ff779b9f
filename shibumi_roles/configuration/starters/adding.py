"""Makes an app from a starter. Unlike loading a file, it never changes an app that exists."""

from collections.abc import Iterator
from contextlib import contextmanager

from participants.actors import Actor
from shibumi_roles.configuration import tables
from shibumi_roles.configuration.configuring import NEW_APP
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.overwriting import naming_of
from workitems.errors import Conflict, Invalid
from workitems.locks import lock_apps, writing
from workitems.models import App
from workitems.schema import find
from workitems.text import quoted


class NameTaken(Conflict):
    def __init__(self, app: App) -> None:
        super().__init__(
            f"There is already an app called {quoted(app.name)} ({app.api_name}), which the starter "
            "would overwrite. Nothing was changed."
        )


def add_starter(text: str, *, actor: Actor) -> App:
    """Make an app from a starter's file.

    Asking twice gives the same app, so a form that is sent again makes no second one.
    """
    with never_overwriting(text, actor=actor):
        return load_app(text, actor=actor)


@contextmanager
def never_overwriting(text: str, *, actor: Actor) -> Iterator[None]:
    """Refuses unless loading the file in the body would make a new app or change nothing."""
    naming = naming_of(tables.parse(text), App)
    with writing():
        lock_apps([NEW_APP], exclusive=True)
        apps = list(App.objects.all())
        app = find(apps, naming["api_name"]) or find(apps, naming["name"])
        if app and _trial_differs(text, app, actor):
            # This also takes back what the trial wrote.
            raise NameTaken(app)
        yield


def _trial_differs(text: str, app: App, actor: Actor) -> bool:
    try:
        return load_app(text, actor=actor, onto=app, on_exposure=lambda _: None).revision != app.revision
    except (Invalid, Conflict):
        return True
