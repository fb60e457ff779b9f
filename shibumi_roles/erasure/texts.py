"""Takes a person out of what other people wrote: items, history, mail, groups and the configuration."""

import uuid
from collections.abc import Callable, Collection, Iterator
from typing import Any

from django.contrib.admin.models import LogEntry
from django.db.models import Model, QuerySet, TextField
from django.db.models.functions import Cast

from participants import mentions
from participants.models import AccessRequest, Event, EventKind, Group, MailServer, Message, OpenResource
from shibumi_roles.api.models import Token
from shibumi_roles.erasure.redacting import Redactor
from shibumi_roles.scim.models import ScimToken
from workitems import limits
from workitems import models as work
from workitems.errors import Conflict
from workitems.sorting import sort_key
from workitems.text import fold, quoted

BATCH = 500
# The columns of free text that need no care beyond their length.
PLAIN: dict[type[Model], list[str]] = {
    AccessRequest: ["message"],
    Event: ["rule"],
    LogEntry: ["object_repr", "change_message"],
    MailServer: ["last_reply"],
    Message: ["note", "error", "landing"],
    ScimToken: ["name"],
    Token: ["name"],
    work.App: ["name"],
    work.Attribute: ["name", "unit", "default", "help"],
    work.BusinessRule: ["name", "condition_value"],
    work.Role: ["name"],
    work.RuleAction: ["name", "value", "to"],
    work.SavedFilter: ["name", "condition_value"],
    work.Section: ["title", "condition_value"],
    work.Tab: ["name", "condition_value"],
    work.Template: ["name"],
    work.TemplateContent: ["name"],
}
TEXT_IN_EVENTS = ("old", "new", "name", "what")
# Undo puts these back, so they must go on fitting.
LONGEST_IN_EVENT = {EventKind.RENAMED: limits.ITEM_NAME, EventKind.GROUP_RENAMED: mentions.LONGEST_NAME}


def redact_everywhere(redact: Redactor) -> None:
    """Every copy of a text changes alike, so conditions, choices and undo still match what they did."""
    for model, columns in PLAIN.items():
        for column in columns:
            _rewrite(model._base_manager.all(), column, redact, redact)
    _rewrite(work.Attribute.objects.all(), "choices", redact, lambda old: [*dict.fromkeys(map(redact, old))])
    _rewrite(work.Attribute.objects.all(), "colours", redact, lambda old: {redact(c): old[c] for c in old})
    items = work.WorkItem.with_trashed.all()
    _rewrite(items, "values", redact, lambda old: {key: redact(value) for key, value in old.items()})
    for batch in _changed(items, "name", redact, redact):
        for item in batch:
            item.folded_name, item.sort_name = fold(item.name), sort_key(item.name)
        items.bulk_update(batch, ["name", "folded_name", "sort_name"])
    _rename_groups(redact)
    _rename_open_resources(redact)
    for kind, longest in LONGEST_IN_EVENT.items():
        redact_events(Event.objects.filter(kind=kind), redact, longest)
    redact_events(Event.objects.exclude(kind__in=[EventKind.STANDING, *LONGEST_IN_EVENT]), redact)
    work.App.objects.update(revision=uuid.uuid4())


def redact_events(events: QuerySet[Event], redact: Redactor, longest: int | None = None) -> None:
    def redacted(data: dict[str, Any]) -> dict[str, Any]:
        texts = [key for key in TEXT_IN_EVENTS if isinstance(data.get(key), str)]
        return data | {key: redact(data[key])[:longest] for key in texts}

    _rewrite(events, "data", redact, redacted)


def replace_in_rules(addresses: Collection[str], new_address: str) -> None:
    """The name beside the address goes too. The rule then names a leaver, whom it passes over."""
    for action in work.RuleAction.objects.filter(to__contains="@"):
        entries = list(mentions.entries(action.to))
        written = [new_address if mentions.parse_one(one).text in addresses else one for one in entries]
        if written != entries:
            work.RuleAction.objects.filter(pk=action.pk).update(to="; ".join(dict.fromkeys(written)))


def _rename_groups(redact: Redactor) -> None:
    for batch in _changed(Group.objects.all(), "name", redact, redact):
        for group in batch:
            # Rules name a group in text, so one of the two would be given the other's roles.
            if not group.deleted_at and Group.live.filter(key=group.name.casefold()).exists():
                raise Conflict(f"Two groups would be called {quoted(group.name)}. Rename one of them first.")
            group.save(update_fields=["name"])


def _rename_open_resources(redact: Redactor) -> None:
    for batch in _changed(OpenResource.objects.all(), "name", redact, redact):
        for resource in batch:
            if OpenResource.objects.filter(app=resource.app_id, key=resource.name.casefold()).exists():
                number = f" ({resource.pk})"
                resource.name = resource.name[: mentions.LONGEST_NAME - len(number)] + number
            resource.key, resource.folded_name = resource.name.casefold(), fold(resource.name)
            resource.save()


def _rewrite(rows: QuerySet[Any], column: str, redact: Redactor, rewritten: Callable[[Any], Any]) -> None:
    for batch in _changed(rows, column, redact, rewritten):
        rows.model._base_manager.bulk_update(batch, [column])


def _changed(
    rows: QuerySet[Any], column: str, redact: Redactor, rewritten: Callable[[Any], Any]
) -> Iterator[list[Any]]:
    """Batches of the rows in which the column changes. They have the new value, and are not saved yet."""
    longest = rows.model._meta.get_field(column).max_length
    likely = rows.alias(as_text=Cast(column, TextField())).filter(redact.may_be_in("as_text"))
    ids = [pk for pk, old in likely.values_list("pk", column).iterator() if rewritten(old) != old]
    for start in range(0, len(ids), BATCH):
        batch = list(rows.filter(pk__in=ids[start : start + BATCH]).order_by("pk"))
        for row in batch:
            new = rewritten(getattr(row, column))
            setattr(row, column, new[:longest] if longest else new)
        yield batch
