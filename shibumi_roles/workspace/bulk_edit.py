"""A grid that edits a list's rows and adds new ones, all or nothing."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from participants.views.replies import Request, actor_of, again, done, form_view, number
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.workspace import forms
from shibumi_roles.workspace.cells import Cells
from shibumi_roles.workspace.controls import HOLDERS_IN_A_FIELD, Control, Entry, typed_in
from shibumi_roles.workspace.listing import Listing
from shibumi_roles.workspace.visits import Visit
from workitems.errors import LimitExceeded, Refusal
from workitems.models import SectionKind, WorkItem
from workitems.notations import typed, units
from workitems.rights import CREATE
from workitems.schema import Field
from workitems.text import counted, quoted

MOST_ROWS = 1_000
BLANK_ROWS = 3
NEW_ROW = re.compile(r"new[0-9]{1,6}")


@dataclass(frozen=True, slots=True)
class GridRow:
    """`key` is an item's id, or "new" and a number. A column that the row lacks has no control."""

    key: str
    entry: Entry
    cells: list[Control | None]

    @classmethod
    def of(cls, key: str, entry: Entry, fields: Sequence[Field]) -> "GridRow":
        controls = {control.source: control for control in entry.controls}
        return cls(key, entry, [controls.get(source) for source in (None, *fields)])


@form_view
def bulk_edit(request: Request, item_id: int, key: str) -> HttpResponse:
    visit = Visit.of(request.user, item_id, CREATE)
    layout = visit.section(key, SectionKind.LIST)
    assert layout.template
    listing = Listing(visit, layout, request.GET)
    fields = [column.source for column in listing.columns]
    blank = forms.Blank.of(request.user, visit.schema, layout.template, item_id, fields)
    if request.method == "POST":
        keys = _posted_keys(request)
        listed = WorkItem.objects.filter(parent=item_id, template=layout.template)
        items = {str(item.pk): item for item in listed.filter(id__among=[number(key) for key in keys])}
    else:
        items = {str(item.pk): item for item in listing.page}
        keys = [*items, *(f"new{n}" for n in range(BLANK_ROWS))]
    cells = Cells(request.user, visit.schema, items.values(), fields, HOLDERS_IN_A_FIELD)

    def row_for(key: str) -> GridRow:
        if NEW_ROW.fullmatch(key):
            return GridRow.of(key, blank.entry(f"{key}-", prefilled=False), fields)
        if key not in items:
            return _gone(key, request.POST, fields)
        entry = forms.entry_for(items[key], fields, cells, f"{key}-")
        entry.controls.insert(0, Control.of_name(items[key], f"{key}-"))
        return GridRow.of(key, entry, fields)

    rows = [row_for(key) for key in keys]
    context: dict[str, Any] = {
        "title": "Bulk Edit",
        "subject": f"{layout.title} of {visit.item.name}",
        "item": visit.item,
        "rows": rows,
        "headings": [Control(one, may_not_apply=one in blank.not_shown) for one in (None, *fields)],
        "option_lists": {one.api_name: options for one in fields if (options := Control(one).options)},
        "blank": GridRow.of("newN", blank.entry("newN-", prefilled=False), fields),
        "most_rows": MOST_ROWS,
        "most_bytes": settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
        "is_partial": request.method != "POST" and (listing.page.has_other_pages() or listing.is_filtered),
    }
    if request.method != "POST":
        return render(request, "workspace/bulk_edit.html", context)
    _read(request, rows, visit.item.app_id)
    entries = [row.entry for row in rows if row.entry.changed]
    drafts = [entry.as_draft(layout.template.pk, item_id) for entry in entries if entry.item is None]
    edits = [entry.as_edit() for entry in entries if entry.item]
    batch = Batch(visit.item.app_id, drafts, edits, creator_owns=True)
    saved = forms.save(batch, [row.entry for row in rows], visit.schema, actor_of(request))
    if isinstance(saved, Refusal):
        context["faulty"] = sum(row.entry.has_errors for row in rows)
        return again(request, "workspace/bulk_edit.html", context, saved.status)
    did = [
        f"{verb} {counted(len(some), 'item')}"
        for verb, some in (("added", drafts), ("changed", edits))
        if some
    ]
    message = f"{' and '.join(did).capitalize()}." if did else "Nothing changed."
    return done(request, visit.item, message, undo=saved)


def _posted_keys(request: Request) -> list[str]:
    keys = [key for key in dict.fromkeys(request.POST.getlist("row")) if key]
    if len(keys) > MOST_ROWS:
        raise LimitExceeded(f"Bulk Edit takes {MOST_ROWS:,} rows at a time. For more, use an import.")
    return keys


def _gone(key: str, data: QueryDict, fields: Sequence[Field]) -> GridRow:
    """A notice in the row's place. It has no key, so the next save goes ahead without it."""
    name = quoted(data.get(f"{key}-name.was", ""))
    return GridRow.of(
        "", Entry([], error=f"{name} has been moved or deleted. Save again without it."), fields
    )


def _share_notation(column: Sequence[Control], data: QueryDict) -> None:
    """As in an import, 13/04/2027 in one cell tells how to read 03/04/2027 in another."""
    if column:
        texts = {units.without_unit(typed_in(data, one.name) or "", one.unit) for one in column}
        ways = typed.ways_shown(column[0].kind, texts)
        for control in column:
            control.column_ways = ways


def _read(request: Request, rows: Sequence[GridRow], app_id: int) -> None:
    sent = defaultdict(list)
    for name in request.POST:
        sent[name.partition("-")[0]].append(name)
    for column in zip(*(row.cells for row in rows), strict=True):
        _share_notation([control for control in column if control], request.POST)
    for row in (row for row in rows if row.key):
        row.entry.read(request.POST, request.user, app_id, sent[row.key])
