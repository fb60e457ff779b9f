"""Makes an app as it was in an earlier version. That is a new change, under every guard of an upload."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import tomli_w

from participants.actors import Actor
from participants.history.choices import ChoiceRenames
from shibumi_roles.configuration.dumping import Entry
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import Snapshot, owner_field
from shibumi_roles.configuration.versions import recipients
from shibumi_roles.configuration.versions.keeping import newest_change_id, versions_of
from shibumi_roles.configuration.versions.outcomes import Outcome, load_locked
from workitems.access import require_app_admin
from workitems.errors import NotFound
from workitems.locks import lock_apps, writing
from workitems.models import App, Attribute, Role, Template
from workitems.models.naming import Named
from workitems.text import listed, name_key, quoted

# The entries of a kept definition that stand for rows with API names, by their kind and id.
Entries = dict[tuple[type[Named], int], Entry]

WITHOUT: dict[type[Named], str] = {Role: "its holders", Template: "its items", Attribute: "its values"}


def bring_back(app: App, number: int, *, actor: Actor, drop_values: bool = False) -> Outcome:
    with writing():
        require_app_admin(actor.user, app, "configure it")
        lock_apps([app.pk], exclusive=True)
        if (version := versions_of(app).filter(number=number).first()) is None:
            raise NotFound("This app has no such version.")
        now, definition = Snapshot(app.pk), version.definition
        later = list(versions_of(app).filter(number__gt=number))
        as_of = later[0].follows_change if later else newest_change_id()
        entries = _take_ids(definition)
        notes = [*_what_stays_lost(now, entries, later), *dict.fromkeys(_merges(later))]
        notes += recipients.name_as_now(definition, version.at)
        if definition["api_name"] != now.app.api_name:
            definition["api_name"] = now.app.api_name
            notes.append(
                f"The app keeps its API name {now.app.api_name}, by which files and programs know it."
            )
        try:
            outcome = load_locked(
                tomli_w.dumps(definition),
                now.app,
                actor=actor,
                drop_values=drop_values,
                choices_as_of=as_of,
                first=partial(_give_back_api_names, now, entries),
            )
        except Fault as fault:
            # Without the path of a key, since the admin sees no file.
            raise type(fault)(fault.row, fault.field, fault.reason) from None
        if outcome.version:
            store(outcome.version, brought_back=number)
    return replace(outcome, notes=[*notes, *outcome.notes])


def _take_ids(definition: Entry) -> Entries:
    """Take the row ids out of a kept definition, leaving a plain app file. Returns its entries by id."""
    entries: Entries = {(Role, role.pop("id")): role for role in definition.get("roles", ())}
    for template in definition.get("templates", ()):
        entries[Template, template.pop("id")] = template
        entries |= {(Attribute, part.pop("id")): part for part in template.get("attributes", ())}
    return entries


def _give_back_api_names(now: Snapshot, entries: Entries) -> None:
    """A load pairs rows by API name, and would take one whose API name has changed for another."""
    moves = {
        row: entry["api_name"]
        for (model, pk), entry in entries.items()
        if (row := now.all(model).get(pk)) and row.api_name != entry["api_name"]
    }
    for row, api_name in moves.items():
        # Whichever has the name now makes way. It gets its own old name back too, or it is deleted.
        for other in now.of(getattr(row, owner_field(type(row))), type(row)):
            if name_key(other.api_name) == name_key(api_name):
                store(other, api_name=f"Displaced_{other.pk}{other.suffix}")
        store(row, api_name=api_name)


def _what_stays_lost(now: Snapshot, entries: Entries, later: list[Version]) -> Iterator[str]:
    for model, lost in WITHOUT.items():
        gone = [e["name"] for (kind, pk), e in entries.items() if kind is model and pk not in now.all(model)]
        for name in dict.fromkeys(gone):
            word = model._meta.verbose_name
            yield f"The {word} {quoted(name)} was deleted since, and {lost} cannot come back."
    for version in later:
        for values in version.dropped:
            yield f"Version {version.number} dropped {values}. Dropped values cannot come back."


def _merges(later: list[Version]) -> Iterator[str]:
    for version in (version for version in later if version.renamed):
        since = version.follows_change
        renames = ChoiceRenames.since(since)
        previous = Version.objects.get(app=version.app_id, number=version.number - 1)
        for (_, pk), entry in _take_ids(previous.definition).items():
            for choices in renames.merged(since, pk, entry.get("choices", ())):
                names = listed([quoted(choice) for choice in choices])
                yield (
                    f"The choices {names} of {quoted(entry['name'])} were merged since. "
                    "Their values cannot be told apart again, and all stay with one of them."
                )
