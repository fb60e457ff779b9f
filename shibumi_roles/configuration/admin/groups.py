"""The list of groups, for enterprise admins. Each leads to the group's own page, where it is changed."""

from typing import Any, cast

from django.contrib import admin
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html

from participants.groups.listing import matching
from participants.models import Assignment, Group, Membership, User
from shibumi_roles.configuration.admin.site import site


@admin.register(Group, site=site)
class Groups(admin.ModelAdmin[Group]):
    list_display = ["page", "people", "roles", "managed_by"]
    list_display_links = None
    search_fields = ["name"]
    search_help_text = "Name"
    ordering = ["sort_name", "pk"]
    actions = None
    list_per_page = 50
    show_full_result_count = False

    def has_view_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return cast(User, request.user).is_superuser

    has_module_permission = has_view_permission

    def has_add_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.changelist_view)
        return [path("", view, name="participants_group_changelist")]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": "Groups"})

    def get_queryset(self, request: HttpRequest) -> QuerySet[Group]:
        counts = {
            "people_count": _count(Membership.objects.filter(user__is_active=True)),
            "role_count": _count(Assignment.objects.filter(item__deletion=None)),
        }
        return Group.live.annotate(**counts).prefetch_related("managers")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Group], search_term: str
    ) -> tuple[QuerySet[Group], bool]:
        return matching(queryset, search_term).order_by(*queryset.query.order_by), False

    @admin.display(description="Name", ordering="sort_name")
    def page(self, group: Group) -> str:
        return format_html('<a href="{}">{}</a>', reverse("group", args=[group.pk]), group.name)

    @admin.display(description="People")
    def people(self, group: Any) -> str:
        return f"{group.people_count or 0:,}"

    @admin.display(description="Roles")
    def roles(self, group: Any) -> str:
        return f"{group.role_count or 0:,}"

    @admin.display(description="Managed by")
    def managed_by(self, group: Group) -> str:
        if group.is_synced:
            return "The directory"
        return ", ".join(sorted(map(str, group.managers.all()))) or "The enterprise admins"


def _count(rows: QuerySet[Any]) -> Subquery:
    """How many of the rows each group has."""
    return Subquery(rows.filter(group=OuterRef("pk")).values("group").annotate(n=Count("*")).values("n"))
