from dataclasses import dataclass

from django.core.paginator import Paginator
from django.db.models import Count, F, OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.ceiling import above_ceiling
from participants.held import roles_of
from participants.keys import ParticipantKey, ParticipantKind
from participants.models import Assignment, User
from participants.people import Directory, Participant
from participants.person.held_here import RoleHeld, as_shown
from participants.views.replies import Request
from shibumi_roles.workspace.ending import about_to_end
from workitems.access import Reach, highest
from workitems.models import Ancestry, WorkItem
from workitems.rights import Right
from workitems.schema import grouped

ITEMS_A_PAGE = 25
MOST_VACANCIES = 12
# Looking through so many items takes about as long as tracing one open role up its tree.
ITEMS_AN_OPEN_ROLE = 4


@dataclass(frozen=True, slots=True)
class Vacancy:
    """An open resource with roles that the user can hand to someone, from `item`."""

    who: Participant
    item: WorkItem
    roles: int


@require_safe
def home(request: Request) -> HttpResponse:
    user = request.user
    tops = highest(user).select_related("app", "template").order_by("sort_name", "pk")
    page = Paginator(tops, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    mine = roles_of(user).filter(item_id__among=[item.pk for item in page])
    held = grouped(mine.select_related("role", "group"), lambda row: row.item_id)
    ending_page, ending = about_to_end(user, request.GET.get("ending"))
    context = {
        "ending_page": ending_page,
        "ending": ending,
        "page": page,
        "entries": [
            (item, as_shown(user, (RoleHeld(row.role, row.group, row.until) for row in held[item.pk])))
            for item in page
        ],
        "vacancies": [] if user.is_guest else _vacancies(user),
    }
    return render(request, "workspace/home.html", context)


def _vacancies(user: User) -> list[Vacancy]:
    reach = Reach(user, Right.MANAGE)
    if not reach.top_ids:
        return []
    # Start from the fewer: the open roles, or the user's items. Adding 0 keeps other indexes out of it.
    open_roles = Assignment.objects.filter(open_resource__gt=0)
    if not (reach.is_wide and reach.exceeds(open_roles.count() * ITEMS_AN_OPEN_ROLE)):
        open_roles = Assignment.objects.filter(
            item_id__each_of=reach.links.values("descendant_id"), user=None, group=None
        )
    links = Ancestry.objects.alias(above=F("ancestor_id") + 0)
    top = links.filter(descendant=OuterRef("item_id"), above__among=reach.top_ids).values("ancestor_id")
    managed = open_roles.annotate(top=Subquery(top)).filter(top__isnull=False)
    fillable = managed.filter(~above_ceiling(user, is_manager=True))
    counts = fillable.values_list("open_resource", "top").annotate(count=Count("*"))
    most = [
        (ParticipantKey(ParticipantKind.OPEN_RESOURCE, pk), item_id, count)
        for pk, item_id, count in counts.order_by("-count", "open_resource", "top")[:MOST_VACANCIES]
    ]
    directory = Directory(key for key, _, _ in most)
    items = WorkItem.objects.in_bulk({item_id for _, item_id, _ in most})
    return [Vacancy(directory[key], items[item_id], count) for key, item_id, count in most]
