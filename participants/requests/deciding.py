"""The approver's side. Approving is an Add, on the item and for the person that the request names."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet

from participants import actions, assigning, planning
from participants.actions import Outcome
from participants.actors import Actor
from participants.ceiling import Ceiling
from participants.changes import OpenChange, changing
from participants.ends.instants import KEEP, Until, outlasts
from participants.mail import notes
from participants.models import AccessRequest, Action, EventKind, Message, MessageKind, RequestState, User
from participants.models.requests import lapse_line
from participants.people import Participant
from participants.planning import Scope
from participants.plans import Plan
from participants.requests import approvers
from workitems.access import access_to, fetch
from workitems.built_once import built_once
from workitems.errors import Conflict, Forbidden, Invalid, NotFound
from workitems.limits import LARGEST_ID
from workitems.locks import writing
from workitems.models import Role
from workitems.rights import MANAGE_ROLES
from workitems.schema import schema_of

NO_SUCH_REQUEST = "This request does not exist, or you have no access to it."
DECISIONS = {
    RequestState.APPROVED: (Action.APPROVE_REQUEST, EventKind.REQUEST_APPROVED),
    RequestState.DECLINED: (Action.DECLINE_REQUEST, EventKind.REQUEST_DECLINED),
}


class AlreadyClosed(Conflict):
    def __init__(self, request: AccessRequest) -> None:
        super().__init__(f"This request is no longer open. It was {request.outcome}.")


def decidable(user: User) -> QuerySet[AccessRequest]:
    """The open requests that the user can decide, the oldest first."""
    return _in_full(approvers.grantable_by(user, AccessRequest.objects.open()))


def page_to_decide(user: User, item_id: int | None, *, number: str | None, size: int) -> Page[AccessRequest]:
    """A page of those, on one item or on any."""
    page: Page[Any] = Paginator(_decidable_ids(user, lapse_line(), item_id), size).get_page(number)
    if ids := list(page):
        page.object_list = _with_ids(ids)
    return page


@built_once
def _decidable_ids(user: User, asked_after: datetime, item_id: int | None) -> QuerySet[AccessRequest, int]:
    requests = AccessRequest.objects.open(asked_after).filter(Q() if item_id is None else Q(item=item_id))
    return approvers.grantable_by(user, requests).order_by("pk").values_list("pk", flat=True)


@built_once
def _with_ids(ids: Collection[int]) -> QuerySet[AccessRequest]:
    return _in_full(AccessRequest.objects.filter(id__among=ids))


def _in_full(requests: QuerySet[AccessRequest]) -> QuerySet[AccessRequest]:
    return requests.select_related("user", "item").order_by("pk")


def find(user: User, request_id: int) -> AccessRequest:
    """A request, open or not, that is the user's to decide."""
    stored = AccessRequest.objects.filter(pk=request_id if 0 < request_id <= LARGEST_ID else 0)
    request = stored.exclude(state=RequestState.NO_ITEM).select_related("user", "closed_in__actor").first()
    if request is None:
        raise NotFound(NO_SUCH_REQUEST)
    try:
        request.item, access = fetch(user, request.item_id)
    except NotFound:
        raise NotFound(NO_SUCH_REQUEST) from None
    if request.user_id == user.pk:
        raise Forbidden("Nobody decides their own request.")
    access.require(MANAGE_ROLES)
    if not approvers.grantable_by(user, stored).exists():
        raise Forbidden("This request is for a role that you cannot give, so someone else has to decide it.")
    return request


def roles_to_offer(user: User, request: AccessRequest) -> list[Role]:
    """Those that the user can give on the item. The one that fits the request comes first."""
    item, schema = request.item, schema_of(request.item.app)
    fitting = approvers.role_asked_for(request, schema)
    roles = Ceiling(user, schema, [item.pk]).within(item.pk, schema.roles_on(item.template_id))
    return sorted(roles, key=lambda role: role != fitting)


def approve(
    request_id: int, roles: Collection[str], *, actor: Actor, until: Until = KEEP, dry_run: bool = False
) -> Outcome:
    """On a role that the asker holds already, `until` moves its end."""
    if dry_run:
        return Outcome(_plan(actor.user, _find_open(actor.user, request_id), roles, until))
    with writing():
        with _deciding(request_id, RequestState.APPROVED, actor) as (change, request):
            plan = _plan(change.user, request, roles, until)
            assigning.apply(change, plan)
            # The answer tells of the roles, and goes at once whatever summaries the asker has chosen.
            change.gained_roles.discard(request.user_id)
        _answer(change, request)
    return Outcome(plan, change.id)


def decline(request_id: int, *, actor: Actor, note: str = "") -> int | None:
    """Returns the change's id. An asker who cannot read the item is not told: they would learn of it."""
    note = notes.clean(note)
    with writing():
        with _deciding(request_id, RequestState.DECLINED, actor) as (change, request):
            request.is_awaited = access_to(request.user, request.item_id).level is None
        _answer(change, request, note)
    return change.id


@contextmanager
def _deciding(
    request_id: int, decision: RequestState, actor: Actor
) -> Iterator[tuple[OpenChange, AccessRequest]]:
    """A change in which the request is locked, and known to be open and the actor's to decide."""
    action, kind = DECISIONS[decision]
    # What lies outside the actor's sight is refused before anything is locked.
    item_id = find(actor.user, request_id).item_id
    with changing(actor, action, item_ids=[item_id]) as change:
        # Withdrawing locks no tree, and nor does all that closes a request.
        AccessRequest.objects.select_for_update().get(pk=request_id)
        request = _find_open(change.user, request_id)
        request.state, request.is_awaited = decision, False
        change.record(kind, item_id, user_id=request.user_id, request=request.pk)
        yield change, request
        request.save(update_fields=["state", "is_awaited"])


def _find_open(user: User, request_id: int) -> AccessRequest:
    if not (request := find(user, request_id)).is_open:
        raise AlreadyClosed(request)
    return request


def _plan(user: User, request: AccessRequest, roles: Collection[str], until: Until) -> Plan:
    asker = [Participant.of_user(request.user).mention]
    plan = actions.checked(
        Scope.of(user, request.item_id), lambda scope: planning.add(scope, asker, roles, until)
    )
    if not plan.add and not any(outlasts(one.new, one.old) for one in plan.end_changes.values()):
        raise Invalid(
            f"That would give {request.user} nothing more than they have. Pick another role or a later end."
        )
    return plan


def _answer(change: OpenChange, request: AccessRequest, note: str = "") -> None:
    AccessRequest.objects.filter(pk=request.pk).update(closed_in=change.id)
    if not request.is_awaited:
        Message.objects.create(
            user=request.user, kind=MessageKind.REQUEST_DECIDED, change_id=change.id, note=note
        )
