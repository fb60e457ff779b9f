"""Copy, Move and Delete, from the item's menu."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from participants.actions import PlanChanged
from participants.views.replies import Request, actor_of, again, form_view, go
from shibumi_roles.lifecycle import copying, deleting, moving
from shibumi_roles.workspace import places
from shibumi_roles.workspace.visits import Visit
from workitems import limits, tree
from workitems.access import access_to
from workitems.models import WorkItem
from workitems.rights import COPY, DELETE, MOVE
from workitems.text import counted


@form_view
def copy(request: Request, item_id: int) -> HttpResponse:
    visit = Visit.of(request.user, item_id, COPY)
    if request.method != "POST":
        name = f"Copy of {visit.item.name}"[: limits.ITEM_NAME]
        return render(
            request,
            "workspace/copy.html",
            _picker(request, visit, is_move=False) | {"title": "Copy", "name": name},
        )
    with_participants = "with_participants" in request.POST
    is_silent = with_participants and request.POST.get("notify") == "off"
    made = copying.copy(
        item_id,
        places.chosen(request.POST),
        actor=actor_of(request),
        name=request.POST.get("name"),
        with_participants=with_participants,
        sends_mail=not is_silent,
    )
    message = f"Copied {counted(made.count, 'item')}."
    if is_silent:
        message += " No one is mailed."
    if made.roles_left_out:
        message += f" Left out: {counted(made.roles_left_out, 'role')} that you could not give by hand."
    return go(request, made.item.get_absolute_url(), message, undo=made.change_id)


@form_view
def move(request: Request, item_id: int) -> HttpResponse:
    visit = Visit.of(request.user, item_id, MOVE)
    item, sent, stale = visit.item, request.POST or request.GET, None
    if request.method == "POST":
        try:
            change_id = moving.move(
                item_id, places.chosen(sent), actor=actor_of(request), expect=sent.get("expect")
            )
            return go(request, item.get_absolute_url(), f"Moved {item.name}.", undo=change_id)
        except PlanChanged as refusal:
            stale = refusal
    elif not {"under", "step"} & sent.keys():
        return render(
            request, "workspace/move.html", _picker(request, visit, is_move=True) | {"title": "Move"}
        )
    planned = moving.plan_move(request.user, item_id, places.chosen(sent))
    context = {"title": "Move", "item": item, "move": planned, "stale": stale}
    if stale:
        return again(request, "workspace/move_preview.html", context, stale.status)
    return render(request, "workspace/move_preview.html", context)


@form_view
def delete(request: Request, item_id: int) -> HttpResponse:
    item, stale = Visit.of(request.user, item_id, DELETE).item, None
    if request.method == "POST":
        try:
            deleted = deleting.send_to_trash(
                item_id, actor=actor_of(request), expect=request.POST.get("expect")
            )
            return _deleted(request, item, deleted)
        except PlanChanged as refusal:
            stale = refusal
    count, fingerprint = deleting.extent(item_id)
    context = {"title": "Delete", "item": item, "count": count, "fingerprint": fingerprint, "stale": stale}
    if stale:
        return again(request, "workspace/delete.html", context, stale.status)
    return render(request, "workspace/delete.html", context)


def _deleted(request: Request, item: WorkItem, deleted: deleting.Deleted) -> HttpResponse:
    (count,) = deleted.counts
    parent_id = item.parent_id if item.parent_id and access_to(request.user, item.parent_id).level else None
    below = f" and {counted(count - 1, 'item')} under it" if count > 1 else ""
    return go(
        request,
        reverse("item", args=[parent_id]) if parent_id else "/",
        f"Deleted {item.name}{below}.",
        undo=deleted.change_id,
    )


def _picker(request: Request, visit: Visit, *, is_move: bool) -> dict[str, Any]:
    item, text = visit.item, request.GET.get("q", "")
    near, moved = (0, item) if is_move else (item.parent_id or 0, None)
    height = tree.height(item.pk, trashed=is_move)
    found = places.offer(request.user, visit.schema, visit.template, text, near, moving=moved, height=height)
    return {"item": item, "places": found, "count": tree.subtree_ids(item.pk).count()}
