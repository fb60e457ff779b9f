"""Who can grant a request: whoever may give a role of the level that it asks for, or the role itself."""

from django.db.models import F, OuterRef, Q, QuerySet

from participants.ceiling import above_ceiling, need_to_give
from participants.ends.instants import outlasts
from participants.held import with_users
from participants.models import AccessRequest, Assignment, User
from workitems.access import reaches
from workitems.models import AccessLevel, Role, WorkItem
from workitems.rights import Right
from workitems.schema import Schema, schema_of
from workitems.sql import finds

MOST_MAILED = 10
USUAL_ROLES = {AccessLevel.VIEW: "viewer", AccessLevel.EDIT: "collaborator", AccessLevel.ADMIN: "admin"}


def role_asked_for(request: AccessRequest, schema: Schema) -> Role:
    """The role that is to last longer, or else the built-in role of the level."""
    return schema.roles.get(request.role_id or 0) or schema.role_named(
        USUAL_ROLES[AccessLevel(request.level)]
    )


def grantable_by(user: User, requests: QuerySet[AccessRequest]) -> QuerySet[AccessRequest]:
    if user.is_guest:
        return requests.none()
    item_id = OuterRef("item_id")
    return (
        requests.filter(finds(WorkItem.objects.filter(pk=item_id)), reaches(user, item_id, Right.MANAGE))
        .filter(~Q(level=AccessLevel.ADMIN, role=None) | Q(reaches(user, item_id, Right.ADMIN)))
        .exclude(above_ceiling(user, is_manager=True))
        .exclude(user=0 if user.pk is None else user.pk)
    )


def nearest(request: AccessRequest) -> list[int]:
    """The ids of those to mail: the item's own managers, then its parent's, and so on up.

    Enterprise admins can grant anything, and are mailed as such only where nobody else can.
    """
    if not request.is_open or not (item := WorkItem.objects.filter(pk=request.item_id).first()):
        return []
    schema = schema_of(item.app)
    role = role_asked_for(request, schema)
    above = Assignment.objects.filter(item__descendant_links__descendant=item)
    able = User.objects.filter(is_active=True, is_guest=False, accepted_at__isnull=False)
    able = able.exclude(pk=request.user_id)
    if role.restricted:
        holders = with_users(above.filter(role=role)).values("holder_id")
        able = able.filter(Q(pk__in=holders) | Q(is_superuser=True))
    editors = above.filter(role__level__gte=AccessLevel.EDIT)
    giving = [
        pk
        for pk, template_id, role_id, until in editors.values_list("pk", "item__template", "role", "until")
        if schema.right_of(template_id, role_id) >= need_to_give(role).right
        and (request.ends_at is None or outlasts(until, request.ends_at))
    ]
    givers = with_users(above.filter(id__among=giving)).filter(finds(able.filter(pk=OuterRef("holder_id"))))
    nearest_first = givers.order_by(
        "item__descendant_links__depth", F("group_id").asc(nulls_first=True), "-role__level", "holder_id"
    )
    user_ids = list(dict.fromkeys(nearest_first.values_list("holder_id", flat=True)))
    user_ids = user_ids or list(able.filter(is_superuser=True).order_by("pk").values_list("pk", flat=True))
    return user_ids[:MOST_MAILED]
