"""Home: what waits for the user, and their highest items."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants import vacancies
from participants.person.held_here import own_roles_on
from participants.views.replies import Request, number
from shibumi_roles.workspace import navigation, recent
from shibumi_roles.workspace.ending import about_to_end


@dataclass(frozen=True, slots=True)
class UncountedPage:
    """As much of Django's `Page` as the pager needs. Counting the items would look above every role."""

    number: int
    shown: int
    more_follow: bool
    paginator: None = None

    def has_next(self) -> bool:
        return self.more_follow

    def has_other_pages(self) -> bool:
        return self.more_follow or self.number > 1

    def start_index(self) -> int:
        return (self.number - 1) * navigation.ROOTS + 1

    def end_index(self) -> int:
        return self.start_index() + self.shown - 1


@require_safe
def home(request: Request) -> HttpResponse:
    user, page_number = request.user, number(request.GET.get("page")) or 1
    if not navigation.top_items(request, page_number):
        page_number = 1
    tops = navigation.top_items(request, page_number)
    shown = tops[: navigation.ROOTS]
    held = own_roles_on(user, [item.id for item in shown])
    ending_page, ending = about_to_end(user, request.GET.get("ending"))
    context = {
        "ending_page": ending_page,
        "ending": ending,
        "recent": recent.items(request),
        "page": UncountedPage(page_number, len(shown), len(tops) > len(shown)),
        "entries": [(item, held[item.id]) for item in shown],
        "vacancies": vacancies.fillable_by(user),
    }
    return render(request, "workspace/home.html", context)
