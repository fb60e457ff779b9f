from dataclasses import dataclass

from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.models import Assignment, User
from participants.people import Directory, Participant
from participants.views.replies import Request
from workitems.access import highest
from workitems.models import AccessLevel, Role, WorkItem
from workitems.rights import Right
from workitems.schema import grouped

ITEMS_A_PAGE = 25
MOST_VACANCIES = 12


@dataclass(frozen=True, slots=True)
class Vacancy:
    """An open resource with roles that the user can hand to someone, from `item`."""

    who: Participant
    item: WorkItem
    roles: int


@require_safe
def home(request: Request) -> HttpResponse:
    user = request.user
    tops = highest(user).select_related("app", "template").order_by("folded_name", "pk")
    page = Paginator(tops, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    mine = Assignment.objects.filter(user=user, item_id__among=[item.pk for item in page])
    held = grouped(mine.select_related("role").order_by("role__position"), lambda row: row.item_id)
    context = {
        "page": page,
        "entries": [(item, [row.role for row in held[item.pk]]) for item in page],
        "vacancies": [] if user.is_guest else _vacancies(user),
    }
    return render(request, "workspace/home.html", context)


def _vacancies(user: User) -> list[Vacancy]:
    open_roles = Assignment.objects.filter(open_resource__isnull=False, item__deletion__isnull=True)
    if not user.is_superuser:
        given = Role.objects.filter(restricted=False) | Role.objects.filter(assignments__user=user)
        open_roles = open_roles.filter(role__in=given.values("pk"))
    counts: dict[tuple[int, int], int] = {}
    for right, roles in (
        (Right.MANAGE, open_roles.filter(role__level__lt=AccessLevel.ADMIN)),
        (Right.ADMIN, open_roles.filter(role__level=AccessLevel.ADMIN)),
    ):
        within = roles.filter(item__ancestor_links__ancestor_id__in=highest(user, right).values("pk"))
        rows = within.values_list("open_resource", "item__ancestor_links__ancestor_id").annotate(
            count=Count("*")
        )
        for resource_id, item_id, count in rows.order_by("-count", "open_resource")[:MOST_VACANCIES]:
            counts[resource_id, item_id] = counts.get((resource_id, item_id), 0) + count
    most = sorted(counts, key=lambda key: -counts[key])[:MOST_VACANCIES]
    directory = Directory((None, resource_id) for resource_id, _ in most)
    items = WorkItem.objects.in_bulk({item_id for _, item_id in most})
    return [
        Vacancy(directory[None, resource], items[item], counts[resource, item]) for resource, item in most
    ]
