"""A grid that edits a list's rows and adds new ones, all or nothing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from participants.views.replies import Request, actor_of, again, done, form_view, number
from shibumi_roles.lifecycle.batch import Batch
from shibumi_roles.workspace import forms
from shibumi_roles.workspace.cells import Cells
from shibumi_roles.workspace.controls import HOLDERS_IN_A_FIELD, Control, Entry
from shibumi_roles.workspace.listing import Listing
from shibumi_roles.workspace.visits import Visit
from workitems.errors import Conflict, LimitExceeded
from workitems.models import SectionKind, WorkItem
from workitems.rights import CREATE
from workitems.schema import Field
from workitems.text import counted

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
        items, new_keys = _posted_rows(
            request, WorkItem.objects.filter(parent=item_id, template=layout.template)
        )
    else:
        items, new_keys = list(listing.page), [f"new{n}" for n in range(BLANK_ROWS)]
    cells = Cells(request.user, visit.schema, items, fields, HOLDERS_IN_A_FIELD)
    rows = []
    for item in items:
        entry = forms.entry_for(item, fields, cells, f"{item.pk}-")
        entry.controls.insert(0, Control.of_name(item, f"{item.pk}-"))
        rows.append(GridRow.of(str(item.pk), entry, fields))
    rows += [GridRow.of(new_key, blank.entry(f"{new_key}-"), fields) for new_key in new_keys]
    context: dict[str, Any] = {
        "title": "Bulk Edit",
        "subject": f"{layout.title} of {visit.item.name}",
        "item": visit.item,
        "rows": rows,
        "headings": [heading.label for heading in listing.headings],
        "option_lists": {one.api_name: options for one in fields if (options := Control(one).options)},
        "blank": GridRow.of("newN", blank.entry("newN-"), fields),
        "most_rows": MOST_ROWS,
        "is_partial": request.method != "POST" and (listing.page.has_other_pages() or listing.is_filtered),
    }
    if request.method != "POST":
        return render(request, "workspace/bulk_edit.html", context)
    for row in rows:
        row.entry.read(request.POST, request.user, visit.item.app_id)
    entries = [row.entry for row in rows if row.entry.changed]
    drafts = [entry.as_draft(layout.template.pk, item_id) for entry in entries if entry.item is None]
    edits = [entry.as_edit() for entry in entries if entry.item]
    batch = Batch(visit.item.app_id, drafts, edits, creator_owns=True)
    if refusal := forms.save(batch, entries, visit.schema, actor_of(request)):
        context["faulty"] = sum(entry.has_errors for entry in entries)
        return again(request, "workspace/bulk_edit.html", context, refusal.status)
    did = [
        f"{verb} {counted(len(some), 'item')}"
        for verb, some in (("added", drafts), ("changed", edits))
        if some
    ]
    return done(request, visit.item, f"{' and '.join(did).capitalize()}." if did else "Nothing changed.")


def _posted_rows(request: Request, listed: QuerySet[WorkItem]) -> tuple[list[WorkItem], list[str]]:
    keys = list(dict.fromkeys(request.POST.getlist("row")))
    if len(keys) > MOST_ROWS:
        raise LimitExceeded(f"Bulk Edit takes {MOST_ROWS:,} rows at a time. For more, use an import.")
    ids = [number(key) for key in keys if not NEW_ROW.fullmatch(key)]
    found = {item.pk: item for item in listed.filter(id__among=ids)}
    for gone in (pk for pk in ids if pk not in found):
        if _was_edited(request, f"{gone}-"):
            name = request.POST.get(f"{gone}-name.was", "")
            raise Conflict(
                f"“{name}” has been moved or deleted. Take back your changes to its row, and save again."
            )
    return [found[pk] for pk in ids if pk in found], list(filter(NEW_ROW.fullmatch, keys))


def _was_edited(request: Request, prefix: str) -> bool:
    names = (
        name.removesuffix(".was")
        for name in request.POST
        if name.startswith(prefix) and name.endswith(".was")
    )
    spelled = {"Yes": "true", "No": "false"}
    for name in names:
        sent = "; ".join(filter(None, request.POST.getlist(name)))
        if request.POST[f"{name}.was"] not in (sent, spelled.get(sent)):
            return True
    return False
