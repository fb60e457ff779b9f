from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.groups import membership
from participants.models import Group, User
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
    groups = membership.groups_of(shown).filter(pk__in=membership.visible_groups(viewer).values("pk"))
    context = {
        "who": Participant.of_user(shown),
        "is_own": shown == viewer,
        "is_enterprise_admin": shown.is_superuser,
        "groups": [Participant.of_group(group) for group in groups],
    }
    return render(request, "person/page.html", context | roles_context(request, shown))


def roles_context(request: Request, holder: User | Group) -> dict[str, Any]:
    """One page of what a person or a group holds, for `person/trees.html`."""
    roles = PersonRoles(request.user, holder)
    page = Paginator(roles.item_ids, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    return {"page": page, "trees": roles.trees(list(page))}
