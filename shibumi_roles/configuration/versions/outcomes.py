"""Loads an app file and reports all that it did. A preview is such a load, rolled back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import transaction

from participants.actors import Actor
from participants.plans import fingerprint_of
from shibumi_roles.configuration import loading, roles
from shibumi_roles.configuration.configuring import NEW_APP
from shibumi_roles.configuration.exposure import Exposure
from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.unfinished import newly_without_open_tab
from shibumi_roles.configuration.versions.downloads import UNKNOWN_ORIGIN, since_download
from shibumi_roles.configuration.versions.keeping import versions_of
from workitems.locks import lock_apps, writing
from workitems.models import App, Role
from workitems.schema import schema_of


@dataclass(frozen=True, slots=True)
class Outcome:
    """What one load did to an app."""

    app: App
    is_new: bool
    # None if the app matched already.
    version: Version | None
    exposure: Exposure | None
    # A sentence on the held roles whose level changed, if any.
    levels: str
    # The changes that came after the file was downloaded.
    edits: list[Version] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        """Differs whenever a preview would read differently, or the app would end up otherwise."""
        kept = self.version
        changes = kept and (kept.fingerprint, kept.differences, kept.dropped, kept.renamed)
        edits = [edit.number for edit in self.edits]
        return fingerprint_of((changes, str(self.exposure), self.levels, edits, self.notes))


@contextmanager
def on_trial() -> Iterator[Callable[[], None]]:
    """A transaction that is rolled back, unless the body calls what it is given."""
    accepted = False

    def accept() -> None:
        nonlocal accepted
        accepted = True

    with writing():
        yield accept
        if not accepted:
            transaction.set_rollback(True)


def load_file(text: str, *, actor: Actor, drop_values: bool, onto: App | None = None) -> Outcome:
    with writing():
        app = onto or loading.app_described_in(text)
        lock_apps([app.pk if app else NEW_APP], exclusive=True)
        since = since_download(app, text) if app else None
        outcome = load_locked(text, app, actor=actor, drop_values=drop_values)
    if since is None or outcome.version is None:
        return outcome
    origin = [] if since.is_known else [UNKNOWN_ORIGIN]
    return replace(outcome, edits=since.edits, notes=[*origin, *outcome.notes])


def load_locked(text: str, onto: App | None, *, actor: Actor, **options: Any) -> Outcome:
    """The caller holds the app's exclusive lock. The options are those of `load_app`."""
    old_roles = Role.objects.filter(app=onto).in_bulk() if onto else {}
    last = (onto and versions_of(onto).values_list("number", flat=True).last()) or 0
    before = onto and schema_of(App.objects.get(pk=onto.pk))
    exposures: list[Exposure] = []
    app = loading.load_app(text, actor=actor, onto=onto, on_exposure=exposures.append, **options)
    levels = Role.objects.filter(app=app, id__among=old_roles).values_list("pk", "level")
    return Outcome(
        app,
        is_new=onto is None,
        version=versions_of(app).filter(number__gt=last).last(),
        exposure=exposures[0] if exposures else None,
        levels=roles.effect_of_levels([(old_roles[pk], level) for pk, level in levels]),
        notes=newly_without_open_tab(before, schema_of(app)) if before else [],
    )
