"""The list that opens from a count, or from a bar of a chart."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.views.replies import Request
from shibumi_roles.workspace import figures
from shibumi_roles.workspace.selection import ROWS_A_PAGE
from shibumi_roles.workspace.visits import Visit
from workitems import values
from workitems.models import SectionKind


@require_safe
def page(request: Request, item_id: int, key: str) -> HttpResponse:
    visit = Visit.of(request.user, item_id)
    layout = visit.section(key, SectionKind.COUNT, SectionKind.CHART)
    # With a leading "=", so that the bar of unset values has a name that paging keeps.
    bar = request.GET.get("bar")
    group = bar.removeprefix("=") if bar else None
    items = figures.items_behind(visit, layout, group)
    listed = Paginator(items.order_by("sort_name", "pk"), ROWS_A_PAGE).get_page(request.GET.get("page"))
    parents = visit.names_of_parents(listed)
    by, total = layout.group_by, layout.total
    context = {
        "title": layout.title,
        "subject": figures.bar_label(by, group) if by and group is not None else "",
        "item": visit.item,
        "layout": layout,
        "page": listed,
        # A figure takes in only items on which the viewer sees what it adds up.
        "rows": [
            (
                item,
                parents.get(item.parent_id, ""),
                total and values.display(total, item.values.get(total.key, "")),
            )
            for item in listed
        ],
    }
    return render(request, "workspace/figure_items.html", context)
