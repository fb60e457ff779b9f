"""The item page, and the parts of it that refresh by themselves."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from participants import roster
from participants.views.replies import Request, number
from shibumi_roles.workspace import recent, sections
from shibumi_roles.workspace.visits import Visit
from workitems.models import AccessLevel, TemplateKind


@require_safe
def page(request: Request, item_id: int, tab_key: str = "") -> HttpResponse:
    visit = Visit.of(request.user, item_id)
    tab = visit.tab(tab_key) if tab_key else next(iter(visit.tabs), None)
    shown = [sections.show(request, visit, section) for section in tab.sections] if tab else []
    context = heading(visit, tab.key if tab else "") | {"sections": [one for one in shown if one]}
    if visit.template.kind == TemplateKind.PRESENTATION:
        slide = min(max(1, number(request.GET.get("slide"))), len(context["sections"]))
        response = render(request, "workspace/presentation.html", context | {"slide": slide})
    else:
        response = render(request, "workspace/item.html", context)
    recent.remember(request, item_id, response)
    return response


@require_safe
def head(request: Request, item_id: int) -> HttpResponse:
    visit = Visit.of(request.user, item_id)
    context = heading(visit, request.GET.get("tab", ""))
    return render(request, "workspace/item_head.jinja", context, using="jinja2")


@require_safe
def section(request: Request, item_id: int, key: str) -> HttpResponse:
    visit = Visit.of(request.user, item_id)
    layout = visit.section(key)
    if not request.htmx:
        return redirect("tab", item_id, next(tab.key for tab in visit.tabs if layout in tab.sections))
    shown = sections.show(request, visit, layout)
    return HttpResponse(shown.html if shown else "")


def heading(visit: Visit, tab_key: str) -> dict[str, Any]:
    """The context of the breadcrumb, the title row and the tabs."""
    user, item, path = visit.user, visit.item, visit.path
    faces, more = ([], 0) if user.is_guest else roster.faces(item, visit.schema)
    reasons = roster.reasons(visit.schema, path, [user.pk], to_guest=user.is_guest)[user.pk]
    return {
        "visit": visit,
        "item": item,
        "access": visit.access,
        "path": path,
        "tab_key": tab_key,
        "faces": faces,
        "more_faces": more,
        "reasons": reasons,
        "may_ask_for_more": visit.access.level != AccessLevel.ADMIN or any(one.until for one in reasons),
        "can_leave": any(reason.is_own_role_on(item) for reason in reasons),
    }
