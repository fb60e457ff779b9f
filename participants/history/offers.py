"""Which changes on a page are worth offering to undo. Undo itself checks everything again, and says why."""

from collections.abc import Collection

from django.conf import settings
from django.db.models import Exists, OuterRef, Q

from participants.ceiling import above_ceiling
from participants.history.scopes import Scope
from participants.models import UNDOABLE_ACTIONS, UNDOABLE_KINDS, Change, Event, EventKind, User
from workitems.access import access_to_each, configurable_apps
from workitems.models import Ancestry, EnabledRole, WorkItem

ROLE_KINDS = [EventKind.ASSIGNED, EventKind.UNASSIGNED]


def undoable(scope: Scope, changes: Collection[Change]) -> set[int]:
    return undoable_by(scope.user, [change.pk for change in changes]) if scope.names_items else set()


def undoable_by(user: User, change_ids: Collection[int]) -> set[int]:
    events = Event.objects.filter(change=OuterRef("pk"))
    on_item = Event.objects.filter(item=OuterRef("item_id"))
    later = on_item.filter(change__gt=OuterRef("change_id"))
    same_holder = Q(user=OuterRef("user_id")) | Q(open_resource=OuterRef("open_resource_id"))
    changed_since = Exists(later.filter(same_holder, role=OuterRef("role_id"), kind__in=ROLE_KINDS))
    item = WorkItem.with_trashed.filter(pk=OuterRef("item_id"))
    # Undo leaves alone the roles on items that are purged, or that a rule made in the same change.
    roles = events.filter(Exists(item), kind__in=ROLE_KINDS).exclude(
        Exists(on_item.filter(change=OuterRef("change_id"), kind=EventKind.CREATED))
    )
    enabled = EnabledRole.objects.filter(role=OuterRef(OuterRef("role_id")), template=OuterRef("template_id"))
    unassignable = Exists(User.objects.filter(_can_be_given_no_role(), pk=OuterRef("user_id")))
    stuck = changed_since | ~Exists(item.filter(Exists(enabled))) | Q(unassignable, kind=EventKind.UNASSIGNED)
    moves = events.filter(kind=EventKind.MOVED)
    possible = Change.objects.filter(
        Exists(roles) | Exists(moves),
        ~Exists(events.filter(rule="").exclude(kind__in=UNDOABLE_KINDS)),
        ~Exists(roles.filter(stuck | above_ceiling(user))),
        ~Exists(moves.filter(Exists(later.filter(kind=EventKind.MOVED)))),
        id__among=change_ids,
        action__in=UNDOABLE_ACTIONS,
        undone_by=None,
    )
    ids = set(possible.values_list("pk", flat=True))
    return ids - _without_a_way_back(user, ids)


def _can_be_given_no_role() -> Q:
    """The users whom `people.require_assignable` refuses."""
    if not settings.INVITATION_DOMAINS:
        return Q(is_active=False)
    outside = (~Q(email__endswith=f"@{domain}") for domain in settings.INVITATION_DOMAINS)
    return Q(is_active=False) | Q(*outside, accepted_at=None)


def _without_a_way_back(user: User, change_ids: Collection[int]) -> set[int]:
    events = Event.objects.filter(change_id__among=change_ids, kind=EventKind.MOVED)
    moves = [(event.change_id, event.item_id or 0, event.data["old"]) for event in events]
    if not moves:
        return set()
    item_ids = {pk for _, *both in moves for pk in both if pk}
    app_of = dict(WorkItem.objects.filter(id__among=item_ids).values_list("pk", "app_id"))
    access = access_to_each(user, item_ids)
    own_apps = set(configurable_apps(user).values_list("pk", flat=True))
    inside = Ancestry.objects.filter(ancestor_id__among=item_ids, descendant_id__among=item_ids)
    within = set(inside.values_list("descendant_id", "ancestor_id"))

    def can_return(item_id: int, old_id: int | None) -> bool:
        if item_id not in app_of or not access[item_id].can_move:
            return False
        if old_id is None:
            return app_of[item_id] in own_apps
        return old_id in app_of and access[old_id].can_create and (old_id, item_id) not in within

    return {change_id for change_id, item_id, old_id in moves if not can_return(item_id, old_id)}
