"""The schema's part for asking for access, and deciding on it."""

import strawberry

from participants import models
from participants.actions import Outcome
from participants.plans import Plan
from participants.requests import asking, deciding
from participants.views.replies import number
from shibumi_roles.api.cohorts import Cohort
from shibumi_roles.api.connections import Connection, connection, size
from shibumi_roles.api.context import Info
from shibumi_roles.api.cost import DEFAULT_PAGE
from shibumi_roles.api.fields import described
from shibumi_roles.api.inputs import until_from
from shibumi_roles.api.items import WorkItem
from shibumi_roles.api.paging import Slice, key_of
from shibumi_roles.api.people import AccessLevel, Role, User
from shibumi_roles.api.role_mutations import RoleChange
from workitems.models import AccessLevel as StoredLevel


@strawberry.type
class AccessRequest:
    id: strawberry.ID
    user: User
    item: WorkItem
    message: str
    level: AccessLevel | None = strawberry.field(description="Null in a request for more time.")
    role: Role | None = strawberry.field(description="The role for which more time is asked.")
    asked_at: str = strawberry.field(description="An ISO 8601 instant.")

    @classmethod
    def of(cls, request: models.AccessRequest, cohort: Cohort) -> "AccessRequest":
        item = WorkItem.of(cohort, request.item_id)
        role = item.schema.roles.get(request.role_id) if request.role_id else None
        return cls(
            id=strawberry.ID(str(request.pk)),
            user=User.of(request.user.email, request.user.name),
            item=item,
            message=request.message,
            level=None if request.is_for_time else AccessLevel(request.level),
            role=Role.of(item.schema, request.item.template_id, role) if role else None,
            asked_at=request.asked_at.isoformat(),
        )


@strawberry.type
class RequestQueries:
    @described("The open ones that the caller can decide.")
    def access_requests(
        self, info: Info, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection[AccessRequest]:
        requests, most = deciding.decidable(info.context.user), size(first)
        found = list(requests.filter(pk__gt=key_of(after))[: most + 1])
        cohort = Cohort(info.context.user, [request.item for request in found[:most]])
        page = Slice({request.pk: [request] for request in found[:most]}, len(found) > most, requests.count)
        return connection(page, lambda _, rows: AccessRequest.of(rows[0], cohort))


@strawberry.type
class RequestMutations:
    @described("True whether the item is hidden or absent.")
    def request_access(
        self,
        info: Info,
        id: strawberry.ID,
        message: str | None = None,
        level: AccessLevel | None = None,
        more_time_in: str | None = None,
    ) -> bool:
        asking.ask(
            number(id),
            actor=info.context.actor,
            message=message or "",
            level=StoredLevel(level.value) if level else None,
            more_time=more_time_in is not None,
            role=more_time_in or "",
        )
        return True

    @described("`id` is the item's. False if the caller was not waiting for an answer.")
    def withdraw_access_request(self, info: Info, id: strawberry.ID) -> bool:
        return asking.withdraw(number(id), actor=info.context.actor)

    @described("With no roles, it declines.")
    def decide_access_request(
        self, info: Info, id: strawberry.ID, roles: list[str], until: str | None = strawberry.UNSET
    ) -> RoleChange:
        actor = info.context.actor
        if not roles:
            return RoleChange.of(Outcome(Plan(), deciding.decline(number(id), actor=actor)))
        end = until_from(until, actor.user)
        return RoleChange.of(deciding.approve(number(id), roles, actor=actor, until=end))
