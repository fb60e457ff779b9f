"""What enterprise admins do to groups: make, rename, delete and restore them, and name their managers."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from participants import standing
from participants.actions import PlanChanged
from participants.groups import actions, membership, previews, rights
from participants.mentions import Mention
from participants.models import Group
from participants.picking import reading
from participants.picking.candidates import Candidates
from participants.views import picker
from participants.views.groups.page import managers_of
from participants.views.replies import Request, actor_of, again, form_view, go, refreshed
from workitems.text import counted


@form_view
def create(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    if request.method != "POST":
        return render(request, "groups/create.html", {"title": "New group", "back": reverse("groups")})
    group = actions.create(
        request.POST.get("name", ""),
        members=_picked(request, "members"),
        managers=_picked(request, "managers"),
        actor=actor_of(request),
    )
    return go(request, _page_of(group), f"Made {group.name}. Give it a role in any Participant window.")


@form_view
def suggest(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    return picker.answer(request, _people(request))


@form_view
def rename(request: Request, group_id: int) -> HttpResponse:
    group = _administered(request, group_id)
    if request.method != "POST":
        return render(request, "groups/rename.html", _dialog("Rename", group))
    old = group.name
    if not actions.rename(group.pk, request.POST.get("name", ""), actor=actor_of(request)):
        return refreshed(request, "Nothing changed.", back=_page_of(group))
    group.refresh_from_db()
    return go(request, _page_of(group), f"Renamed {old} to {group.name}.")


@form_view
def managers(request: Request, group_id: int) -> HttpResponse:
    """Only what differs from `shown` is sent on, so a dialog that was left open undoes no newer change."""
    group = _administered(request, group_id)
    present = managers_of(group)
    if request.method != "POST":
        return render(request, "groups/managers.html", _dialog("Managers", group) | {"chosen": present})
    picked, shown = _picked(request, "managers"), set(request.POST.getlist("shown"))
    change_id = actions.change_managers(
        group.pk,
        add=[one for one in picked if one.text not in shown],
        remove=[who.mention for who in present if who.email in shown and who.mention not in picked],
        actor=actor_of(request),
    )
    count = group.managers.count()
    said = f"{group.name} has {counted(count, 'manager') if count else 'no manager'} now."
    return refreshed(request, said if change_id else "Nothing changed.", back=_page_of(group))


@form_view
def delete(request: Request, group_id: int) -> HttpResponse:
    group, actor, days = _administered(request, group_id), actor_of(request), rights.KEPT_FOR.days
    stale = None
    if request.method == "POST":
        try:
            actions.delete(group.pk, actor=actor, expect=request.POST.get("expect", ""))
            said = f"Deleted {group.name}. It can be restored for {days} days."
            return go(request, reverse("deleted_groups"), said)
        except PlanChanged as refusal:
            stale = refusal
    context = _dialog("Delete", group) | {
        "plan": actions.delete(group.pk, actor=actor, dry_run=True).plan,
        "preview": previews.of_deletion(request.user, group),
        "days": days,
        "stale": stale,
    }
    if stale:
        return again(request, "groups/delete.html", context, stale.status)
    return render(request, "groups/delete.html", context)


@form_view
def restore(request: Request, group_id: int) -> HttpResponse:
    group = _administered(request, group_id, deleted=True)
    if request.method != "POST":
        context = _dialog("Restore", group) | {
            "back": reverse("deleted_groups"),
            "size": membership.sizes([group.pk])[group.pk],
            "is_name_taken": Group.live.filter(key=group.key).exclude(pk=group.pk).exists(),
        }
        return render(request, "groups/restore.html", context)
    plan = actions.restore(group.pk, actor=actor_of(request), name=request.POST.get("name", "")).plan
    group.refresh_from_db()
    said = f"Restored {group.name}, with its members and {counted(len(plan.shown.add), 'role')}."
    if plan.skipped:
        said += f" {counted(len(plan.skipped), 'role')} could not come back: the item or the role is gone."
    return go(request, _page_of(group), said)


def _administered(request: Request, group_id: int, *, deleted: bool = False) -> Group:
    group = rights.fetch_group(request.user, group_id, deleted=deleted)
    standing.require_enterprise_admin(request.user)
    if not deleted:
        rights.require_kept_by_hand(group)
    return group


def _people(request: Request) -> Candidates:
    return Candidates(request.user, None, with_open_resources=False)


def _picked(request: Request, field: str) -> list[Mention]:
    return reading.picked(_people(request), request.POST.getlist(field))


def _page_of(group: Group) -> str:
    return reverse("group", args=[group.pk])


def _dialog(title: str, group: Group) -> dict[str, Any]:
    return {"title": title, "subject": group.name, "group": group, "back": _page_of(group)}
