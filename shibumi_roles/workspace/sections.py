"""Turns a configured section into what its template draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from django.http import QueryDict
from django.urls import reverse

from participants.visibility import visible_near
from shibumi_roles.workspace import creating, editing, figures
from shibumi_roles.workspace.listing import Listing
from shibumi_roles.workspace.visits import Visit
from workitems.models import SectionKind
from workitems.schema import SectionLayout


@dataclass(frozen=True, slots=True)
class Shown:
    layout: SectionLayout
    template: str
    url: str
    content: Any


# Each kind's template, and what fills it. None hides a section that has nothing for this user.
KINDS: dict[SectionKind, tuple[str, Callable[[Visit, SectionLayout, QueryDict], Any]]] = {
    SectionKind.FORM: ("workspace/sections/form.html", editing.facts),
    SectionKind.CREATE_FORM: ("workspace/sections/create_form.html", creating.create_form),
    SectionKind.LIST: ("workspace/sections/listing.html", Listing),
    SectionKind.VIEW: ("workspace/sections/listing.html", Listing),
    SectionKind.TABLE: ("workspace/sections/listing.html", Listing),
    SectionKind.IMPORT_EXPORT: ("sheets/section.html", lambda visit, layout, query: visit.item),
    SectionKind.COUNT: ("workspace/sections/count.html", figures.count),
    SectionKind.CHART: ("workspace/sections/chart.html", figures.chart),
}


def show(visit: Visit, layout: SectionLayout, query: QueryDict) -> Shown | None:
    template, fill = KINDS[layout.kind]
    if (content := fill(visit, layout, query)) is None:
        return None
    return Shown(
        _titled(visit, layout), template, reverse("section", args=[visit.item.pk, layout.key]), content
    )


def _titled(visit: Visit, layout: SectionLayout) -> SectionLayout:
    """A list's title tells its condition, unless that would name an attribute hidden from the viewer."""
    if layout.filtered_title and visible_near(
        visit.user, visit.schema, visit.start_of(layout), layout.rests_on
    ):
        return replace(layout, title=layout.filtered_title)
    return layout
