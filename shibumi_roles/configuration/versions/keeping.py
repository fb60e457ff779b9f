"""Stores an app's configuration after each change to it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db.models import Max, QuerySet

from participants import named_in_rules
from participants.changes import OpenChange
from participants.models import Change
from shibumi_roles.configuration import dumping
from shibumi_roles.configuration.dumping import Entry
from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.snapshot import Snapshot, describe
from shibumi_roles.configuration.versions import differences, recipients
from workitems.models import App, Attribute


def register() -> None:
    if _keeping_rewritten_rules not in named_in_rules.around_rewriting:
        named_in_rules.around_rewriting.append(_keeping_rewritten_rules)


def versions_of(app: App) -> QuerySet[Version]:
    """Oldest first. The definition, which is large, is read only when it is asked for."""
    return Version.objects.filter(app=app).select_related("actor").defer("definition").order_by("number")


def newest_change_id() -> int:
    return Change.objects.aggregate(newest=Max("pk"))["newest"] or 0


def keep(
    change: OpenChange,
    before: Snapshot,
    after: Snapshot,
    *,
    dropped: Sequence[str] = (),
    renamed: Sequence[str] = (),
    former_names: Mapping[str, int] | None = None,
) -> None:
    """Keep `after`, and first `before` if it is not kept yet. The caller holds the app's exclusive lock."""
    found = differences.between(before, after)
    # A new app has no earlier state: at the start of its first change it lacks even the built-in roles.
    is_new = not before.roles
    if is_new:
        found.insert(0, differences.Difference(verb="Added", subject=describe(after.app), settings=[]))
    if not (found or dropped or renamed):
        return
    number, last = versions_of(after.app).values_list("number", "fingerprint").last() or (0, "")
    follows = newest_change_id()
    if not is_new and last != dumping.fingerprint(dumping.definition_of(before)):
        number += 1
        _store(before, former_names or {}, number=number, follows_change=follows)
    _store(
        after,
        {},
        number=number + 1,
        follows_change=follows,
        actor_id=change.user.pk,
        via=change.actor.via,
        differences=found,
        dropped=list(dropped),
        renamed=list(renamed),
    )


def _store(config: Snapshot, former_names: Mapping[str, int], **fields: Any) -> None:
    definition = dumping.definition_of(config)
    fingerprint = dumping.fingerprint(definition)
    _note_row_ids(definition, config)
    recipients.note_ids(definition, former_names)
    Version.objects.create(app=config.app, fingerprint=fingerprint, definition=definition, **fields)


def _note_row_ids(definition: Entry, config: Snapshot) -> None:
    """Add the ids of roles, templates and attributes, since their API names may change."""
    custom = [role for role in config.roles.values() if not role.built_in]
    for entry, role in zip(definition.get("roles", ()), custom, strict=True):
        entry["id"] = role.pk
    for entry, template in zip(definition.get("templates", ()), config.templates.values(), strict=True):
        entry["id"] = template.pk
        for part, attribute in zip(entry.get("attributes", ()), config.of(template, Attribute), strict=True):
            part["id"] = attribute.pk


@contextmanager
def _keeping_rewritten_rules(
    change: OpenChange, app_ids: Collection[int], former_names: Mapping[str, int]
) -> Iterator[None]:
    """A handover, a new address, and renaming or deleting a group rewrite rules outside `configuring`."""
    earlier = [Snapshot(app_id) for app_id in sorted(app_ids)]
    yield
    for before in earlier:
        keep(change, before, Snapshot(before.app.pk), former_names=former_names)
