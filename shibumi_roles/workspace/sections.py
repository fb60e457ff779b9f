"""Draws a configured section."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest, QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from participants.visibility import visible_near
from shibumi_roles.workspace import creating, editing, figures
from shibumi_roles.workspace.listing import Listing
from shibumi_roles.workspace.visits import Visit
from workitems.links import link
from workitems.models import SectionKind
from workitems.schema import SectionLayout


@dataclass(frozen=True, slots=True)
class Shown:
    layout: SectionLayout
    content: Any
    html: SafeString


# Each kind's template, and what fills it. None hides a section that has nothing for this user.
KINDS: dict[SectionKind, tuple[str, Callable[[Visit, SectionLayout, QueryDict], Any]]] = {
    SectionKind.FORM: ("workspace/sections/form.jinja", editing.facts),
    SectionKind.CREATE_FORM: ("workspace/sections/create_form.html", creating.create_form),
    SectionKind.LIST: ("workspace/sections/listing.jinja", Listing),
    SectionKind.VIEW: ("workspace/sections/listing.jinja", Listing),
    SectionKind.TABLE: ("workspace/sections/listing.jinja", Listing),
    SectionKind.IMPORT_EXPORT: ("sheets/section.html", lambda visit, layout, query: visit.item),
    SectionKind.COUNT: ("workspace/sections/count.jinja", figures.count),
    SectionKind.CHART: ("workspace/sections/chart.jinja", figures.chart),
}


def show(request: HttpRequest, visit: Visit, layout: SectionLayout) -> Shown | None:
    template, fill = KINDS[layout.kind]
    if (content := fill(visit, layout, request.GET)) is None:
        return None
    layout = _titled(visit, layout)
    context = {
        "visit": visit,
        "item": visit.item,
        "layout": layout,
        "key": layout.key,
        "source": link("section", visit.item.pk, layout.key),
        "content": content,
    }
    engine = "jinja2" if template.endswith(".jinja") else "django"
    return Shown(layout, content, SafeString(render_to_string(template, context, request, using=engine)))


def _titled(visit: Visit, layout: SectionLayout) -> SectionLayout:
    """A list's title tells its condition, unless that would name an attribute hidden from the viewer."""
    if layout.filtered_title and visible_near(
        visit.user, visit.schema, visit.start_of(layout), layout.rests_on
    ):
        return replace(layout, title=layout.filtered_title)
    return layout
