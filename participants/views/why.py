from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants import mentions, roster
from participants.groups import keeping
from participants.keys import ParticipantKey
from participants.models import Assignment, User
from participants.people import Participant
from participants.plans import holdings_of
from participants.previews import Excerpt
from participants.views.naming import user_near
from participants.views.replies import Request
from workitems import tree
from workitems.access import access_to, breadcrumb, fetch
from workitems.errors import Forbidden, Invalid
from workitems.models import WorkItem
from workitems.rights import SEE_PEOPLE, Access
from workitems.schema import schema_of

OUTSIDE_THE_WINDOW = "Only someone who manages roles here can ask about people outside this window."


@require_safe
def why(request: Request, item_id: int) -> HttpResponse:
    """What someone can do here, and why. A manager may ask about anyone, others about those in the window."""
    item, access = fetch(request.user, item_id, SEE_PEOPLE)
    context: dict[str, object] = {"title": "Check access", "item": item, "may_ask": access.can_manage_roles}
    try:
        # A picker sends its chip and then whatever is typed, and the latest whole address counts.
        written = [
            text for text in request.GET.getlist("who") if "@" in text and not text.lstrip().startswith("@")
        ]
        address = mentions.parse_one(written[-1]).text if written else ""
    except Invalid:
        address = ""
    if key := request.GET.get("participant"):
        # A key comes from a row of the window. Trying others must not list the installation's users.
        if not (named := user_near(item, ParticipantKey.parse(key))):
            raise Forbidden(OUTSIDE_THE_WINDOW if not access.can_manage_roles else "They hold no role here.")
        address = named.email
    if address:
        user = _askable(request.user, item, access, address)
        context |= {"address": address} | (_explained(request.user, item, access, user) if user else {})
    return render(request, "participants/check_access.html", context)


def _askable(asker: User, item: WorkItem, access: Access, address: str) -> User | None:
    user = User.objects.filter(email=address).first()
    if access.can_manage_roles or user == asker:
        return user
    holds_here = Assignment.objects.filter(item=item, user__email=address)
    if not (holds_here.exists() or roster.visible_to(item).filter(email=address).exists()):
        raise Forbidden(OUTSIDE_THE_WINDOW)
    return user


def _explained(asker: User, item: WorkItem, access: Access, user: User) -> dict[str, object]:
    who = Participant.of_user(user)
    below = Assignment.objects.filter(item_id__in=tree.subtree_ids(item.pk)).exclude(item=item)
    return {
        "who": who,
        "their": access_to(user, item.pk),
        "is_superuser": user.is_superuser,
        "reasons": roster.reasons(schema_of(item.app), [*breadcrumb(asker, item), item], [user.pk])[user.pk],
        "groups_below": keeping.held_below(asker, item, who) if access.can_manage_roles else None,
        "below": Excerpt.of(holdings_of(who, below) if access.can_manage_roles else []),
    }
