"""Undo, from the status line and from History."""

from typing import Any
from urllib.parse import urlsplit

from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import Resolver404, resolve, reverse
from django_htmx.http import HttpResponseClientRedirect

from participants.actions import PlanChanged
from participants.groups.previews import of_members
from participants.plans import item_ids_of
from participants.previews import Excerpt, Preview, mailed_by
from participants.views.replies import Request, actor_of, again, done, form_view, go, refreshed
from shibumi_roles.lifecycle import restoring, undoing
from shibumi_roles.lifecycle.reversing.edits import edit_lines
from shibumi_roles.lifecycle.reversing.groups import GroupReversal
from shibumi_roles.lifecycle.undoing import Reversal
from workitems import tree
from workitems.access import access_to, readable_among
from workitems.limits import LARGEST_ID
from workitems.schema import schema_of


@form_view
def undo(request: Request, change_id: int) -> HttpResponse:
    """The status line posts at once. History asks first, and shows what will happen.

    A move back to new holders of a restricted role is always shown first.
    """
    stale = None
    if request.method == "POST":
        expect = request.POST.get("expect")
        if expect is None and _brings_new_holders(undoing.plan_undo(request.user, change_id)):
            return (HttpResponseClientRedirect if request.htmx else HttpResponseRedirect)(request.path)
        try:
            return _undone(request, undoing.undo(change_id, actor=actor_of(request), expect=expect).reversal)
        except PlanChanged as refusal:
            stale = refusal
    reversal = undoing.plan_undo(request.user, change_id)
    if isinstance(reversal, GroupReversal):
        template, context = "workspace/undo_group.html", _about_group(request, reversal)
    else:
        template, context = "workspace/undo.html", _about_items(request, reversal)
    context |= {"title": "Undo", "reversal": reversal, "stale": stale}
    return again(request, template, context, stale.status) if stale else render(request, template, context)


def _brings_new_holders(reversal: Reversal | GroupReversal) -> bool:
    return isinstance(reversal, Reversal) and bool(reversal.move and reversal.move.new_holders)


def _about_group(request: Request, reversal: GroupReversal) -> dict[str, Any]:
    if reversal.members:
        back = reverse("group", args=[reversal.group.pk])
        return {"preview": of_members(request.user, reversal.members), "back": back}
    roles = reversal.roles.shown
    return {"returning": Excerpt.of(roles.add, roles.ends), "lost": len(roles.skipped)}


def _about_items(request: Request, reversal: Reversal) -> dict[str, Any]:
    roles = reversal.roles.shown
    return {
        "item": None if reversal.item.deletion_id else reversal.item,
        "move": reversal.move,
        "edits": list(edit_lines(request.user, reversal.edits)),
        "days": restoring.KEPT_FOR.days,
        "parts": [
            ("given back", Excerpt.of(roles.add, roles.ends)),
            ("taken away", Excerpt.of(roles.remove)),
            ("given another end", Excerpt.of(list(roles.end_changes), roles.end_changes)),
        ],
        "preview": None if request.user.is_guest else _preview(request, reversal),
    }


def _undone(request: Request, reversal: Reversal | GroupReversal) -> HttpResponse:
    if isinstance(reversal, GroupReversal):
        page, said = reverse("group", args=[reversal.group.pk]), f"Undone: {reversal.summary}."
        if reversal.members and request.htmx.current_url_abs_path != request.path:
            return refreshed(request, said, back=page)
        return go(request, page, said)
    item = reversal.item
    # A move that has been made is false, as one that has nothing to do.
    if reversal.move is not None and access_to(request.user, item.pk).level:
        return go(request, item.get_absolute_url(), f"Moved {item.name} back.")
    if reversal.changes_items or reversal.is_whole:
        # Names and items stand in the sidebar too, so the whole page is loaded again.
        return go(request, _page_after(request, reversal), f"Undone: {reversal.summary}.")
    return done(request, item, "Undone.")


def _page_after(request: Request, reversal: Reversal) -> str:
    """The page that the user is on, if its item is still there. Otherwise the nearest that is."""
    page = request.htmx.current_url_abs_path or ""
    try:
        shown_id = resolve(urlsplit(page).path).kwargs.get("item_id", 0)
    except Resolver404:
        shown_id = 0
    near = [reversal.item.pk, *(subtree.top.parent_id or 0 for subtree in reversal.to_trash[:1])]
    readable = readable_among(request.user, [min(shown_id, LARGEST_ID), *near])
    if shown_id in readable:
        return page
    return next((readable[pk].get_absolute_url() for pk in near if pk in readable), "/")


def _preview(request: Request, reversal: Reversal) -> Preview | None:
    """None where access cannot be counted under one item: over several branches, or as items come and go."""
    item, roles = reversal.item, reversal.roles.shown
    if reversal.move:
        return Preview(reversal.move.effects, mailed_by(roles, request.user))
    touched = item_ids_of(roles.add, roles.remove)
    if not touched or reversal.to_trash or reversal.to_restore:
        return None
    if tree.subtree_ids(item.pk).filter(descendant_id__among=touched).count() < len(touched):
        return None
    return Preview.of(request.user, schema_of(item.app), item, roles)
