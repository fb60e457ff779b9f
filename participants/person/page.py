from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.people import Participant
from participants.person.known import people_known_to
from participants.person.roles import PersonRoles
from participants.views.replies import Request, number
from workitems.errors import NotFound

ITEMS_A_PAGE = 50


@require_safe
def person(request: Request, user_id: int | None = None) -> HttpResponse:
    """Without an id, the user's own. Someone whom they do not know answers as someone who does not exist."""
    viewer = request.user
    shown = viewer if user_id is None else people_known_to(viewer).filter(pk=number(user_id)).first()
    if shown is None:
        raise NotFound("There is no such person among those you can see.")
    roles = PersonRoles(viewer, shown)
    page = Paginator(roles.item_ids, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "who": Participant.of_user(shown),
        "is_own": shown == viewer,
        "is_enterprise_admin": shown.is_superuser,
        "page": page,
        "trees": roles.trees(list(page)),
    }
    return render(request, "person/page.html", context)
