"""Reads whom a link or a form names: by key in `participant`, or in text in `who`."""

from django.db.models import OuterRef, Q

from participants import mentions, roster
from participants.held import has_role
from participants.keys import RELATIONS, ParticipantKey, ParticipantKind
from participants.mentions import Mention
from participants.models import Assignment, User
from participants.people import Participant
from participants.planning import Scope
from participants.views.replies import Request
from workitems import tree
from workitems.errors import Invalid, NotFound
from workitems.models import WorkItem


def named_holder(request: Request, scope: Scope, *, or_above: bool = False) -> Mention:
    """A key counts only for someone with a role on the item or below it, so trying keys reveals no name."""
    near = Q(item_id__in=tree.subtree_ids(scope.item.pk))
    if or_above:
        near |= Q(item_id__in=tree.lineage_ids(scope.item.pk), user__isnull=False)
    held = Assignment.objects.filter(near).select_related(*RELATIONS)
    if key := _sent(request, "participant"):
        if found := held.filter(ParticipantKey.parse(key).as_filter).first():
            return roster.participant_of(found).mention
        if or_above and (member := user_near(scope.item, ParticipantKey.parse(key))):
            return Participant.of_user(member).mention
        raise Invalid("They hold no role on this item or below it.")
    text = _sent(request, "who")
    # Parsing would take the apostrophe that starts an address for a quotation mark.
    if text.startswith("'") and (found := held.filter(user__email=text).first()):
        return roster.participant_of(found).mention
    return mentions.parse_one(text)


def user_near(item: WorkItem, key: ParticipantKey) -> User | None:
    """The user with this key, if they have a role on the item, above it or below it, even through a group."""
    if key.kind is not ParticipantKind.USER:
        return None
    near = Q(item_id__in=tree.lineage_ids(item.pk)) | Q(item_id__in=tree.subtree_ids(item.pk))
    return User.objects.filter(has_role(OuterRef("pk"), near), pk=key.id).first()


def named_user(request: Request) -> User | None:
    """The user whose key was sent, if one was. The caller decides whether they may be shown."""
    if not (text := _sent(request, "participant")):
        return None
    key = ParticipantKey.parse(text)
    if key.kind is ParticipantKind.USER and (user := User.objects.filter(pk=key.id).first()):
        return user
    raise NotFound("This person does not exist, or you cannot see them.")


def _sent(request: Request, field: str) -> str:
    return request.POST.get(field) or request.GET.get(field, "")
