from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.addresses import stored_form
from participants.people import Participant
from participants.review import matrix
from participants.review.flags import flags
from participants.review.survey import Survey, survey
from participants.views.replies import Request
from workitems.access import access_to_each
from workitems.text import fold, one_line

ITEMS_A_PAGE = 50
PEOPLE_A_PAGE = 24
FINDINGS_A_PAGE = 5
DEEPEST_INDENT = 8


@require_safe
def review(request: Request, item_id: int) -> HttpResponse:
    found, query = survey(request.user, item_id), request.GET
    reaches = matrix.reaches(found, found.users)
    text = one_line(query.get("q", ""))
    users = _matching(found, list(reaches), text)
    users.sort(key=lambda who: [reaches[who][matrix.NO_ACCESS], *(-reaches[who][n] for n in matrix.LEVELS)])
    shows_all = query.get("all") == "1"
    places = found.places if shows_all else matrix.with_roles(found, users)
    people = Paginator(users, PEOPLE_A_PAGE).get_page(query.get("people"))
    items = Paginator(places, ITEMS_A_PAGE).get_page(query.get("items"))
    access = access_to_each(request.user, [above.pk for above in found.path])
    context = {
        "item": found.item,
        "path": [*found.path, found.item],
        "crumbs": [(above, access[above.pk].can_manage_roles) for above in found.path],
        "item_count": len(found.places),
        "user_count": len(reaches),
        "pair_count": len(reaches) * len(found.places),
        "totals": matrix.totals(reaches.values()),
        "flags": [
            (flag, Paginator(flag.findings, FINDINGS_A_PAGE).get_page(query.get(flag.key)))
            for flag in flags(found)
        ],
        "text": text,
        "shows_all": shows_all,
        "people": people,
        "item_page": items,
        "rows": [
            (place, min(place.depth, DEEPEST_INDENT), cells)
            for place, cells in matrix.cells(found, list(items), list(people))
        ],
    }
    return render(request, "review/page.html", context)


def _matching(found: Survey, users: list[Participant], text: str) -> list[Participant]:
    """The users that the filter keeps: by part of their name, their address or a group's name.

    A whole address or `@Group` matches exactly, even if it is part of another.
    """
    part, members = fold(text), found.members
    exact = {who for who in users if who.email == stored_form(text)}
    exact.update(*(members[group] for group in members if part in (fold(group.written), fold(f"@{group}"))))
    if exact:
        return [who for who in users if who in exact]
    in_groups = set().union(*(members[group] for group in members if part in fold(group.name)))
    return [who for who in users if part in fold(who.name) or part in fold(who.email) or who in in_groups]
