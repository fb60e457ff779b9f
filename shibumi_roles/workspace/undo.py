from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRedirect

from participants.actions import PlanChanged
from participants.plans import item_ids_of
from participants.previews import Excerpt, Preview, mailed_by
from participants.views.replies import Request, actor_of, again, done, form_view, go
from shibumi_roles.lifecycle import undoing
from shibumi_roles.lifecycle.undoing import Reversal
from workitems import tree
from workitems.access import access_to
from workitems.schema import schema_of


@form_view
def undo(request: Request, change_id: int) -> HttpResponse:
    """The status line posts at once. History asks first, and shows what will happen.

    A move back to new holders of a restricted role is always shown first.
    """
    reversal, stale = undoing.plan_undo(request.user, change_id), None
    if request.method == "POST":
        expect = request.POST.get("expect")
        if reversal.move and reversal.move.new_holders and expect is None:
            return (HttpResponseClientRedirect if request.htmx else HttpResponseRedirect)(request.path)
        try:
            undoing.undo(change_id, actor=actor_of(request), expect=expect)
            return _undone(request, reversal)
        except PlanChanged as refusal:
            reversal, stale = undoing.plan_undo(request.user, change_id), refusal
    item, roles = reversal.item, reversal.roles.shown
    context = {
        "title": "Undo",
        "item": item,
        "move": reversal.move,
        "stale": stale,
        "parts": [("given back", Excerpt.of(roles.add)), ("taken away", Excerpt.of(roles.remove))],
        "preview": None if request.user.is_guest else _preview(request, reversal),
    }
    if stale:
        return again(request, "workspace/undo.html", context, stale.status)
    return render(request, "workspace/undo.html", context)


def _undone(request: Request, reversal: Reversal) -> HttpResponse:
    item = reversal.item
    if reversal.move and access_to(request.user, item.pk).level:
        return go(request, item.get_absolute_url(), f"Moved {item.name} back.")
    return done(request, item, "Undone.")


def _preview(request: Request, reversal: Reversal) -> Preview | None:
    """None for a change that spread over several branches: effects are counted under one item."""
    item, roles = reversal.item, reversal.roles.shown
    if reversal.move:
        return Preview(reversal.move.effects, mailed_by(roles, request.user))
    touched = item_ids_of(roles.add, roles.remove)
    if tree.subtree_ids(item.pk).filter(descendant_id__among=touched).count() < len(touched):
        return None
    return Preview.of(request.user, schema_of(item.app), item, roles)
