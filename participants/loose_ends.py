"""What a deactivation leaves for the enterprise admins: what the person holds, and items with no admin."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, QuerySet

from participants import last_admin, named_in_rules
from participants.models import Assignment, Change, Event, EventKind, Group, Membership, User
from participants.people import Participant, users_to_name
from workitems.models import App, AppGrant, WorkItem
from workitems.text import counted, listed

# For each deactivated user's id, how many of each thing they hold, such as {"role": 3}.
Held = dict[int, dict[str, int]]


@dataclass(frozen=True, slots=True)
class Leaver:
    """A deactivated person who holds something that Handover would pass on."""

    who: Participant
    holds: str
    deactivation: Change | None


def held_by_leavers() -> Held:
    """The directory's groups do not count, since they are changed only there."""
    by_hand = Group.live.filter(is_synced=False)
    counts = {
        "role": _for_each_leaver(Assignment.objects.all()),
        "app admin right": _for_each_leaver(AppGrant.objects.all()),
        "group membership": _for_each_leaver(Membership.objects.filter(group__in=by_hand)),
        "group manager right": _for_each_leaver(Group.managers.through.objects.filter(group__in=by_hand)),
        "business rule mention": _named_in_rules(),
    }
    held: Held = {}
    for noun, by_user in counts.items():
        for user_id, count in by_user.items():
            held.setdefault(user_id, {})[noun] = count
    return held


def leavers() -> list[Leaver]:
    """The latest to leave comes first."""
    held = held_by_leavers()
    events = Event.objects.filter(
        item=None, kind=EventKind.STANDING, user_id__among=held.keys(), data__field="is_active"
    )
    latest = {one.user_id: one.change for one in events.select_related("change__actor").order_by("change_id")}
    found = [
        Leaver(
            Participant.of_user(user),
            listed([counted(count, noun) for noun, count in held[user.pk].items()]),
            latest.get(user.pk),
        )
        for user in users_to_name().filter(id__among=held.keys()).order_by("sort_name", "pk")
    ]
    return sorted(found, key=lambda one: -one.deactivation.pk if one.deactivation else 0)


def items_without_admin() -> QuerySet[WorkItem]:
    return (
        last_admin.all_without_admin().filter(deletion=None).select_related("app").order_by("sort_name", "pk")
    )


def _for_each_leaver(rows: QuerySet[Any]) -> dict[int, int]:
    theirs = rows.filter(user__in=User.objects.filter(is_active=False))
    return dict(theirs.order_by().values_list("user_id").annotate(Count("pk")))


def _named_in_rules() -> dict[int, int]:
    apps = App.objects.filter(id__among=named_in_rules.apps_naming_anyone())
    named = (one.who for app in apps for one in named_in_rules.rules_naming_leavers(app))
    return Counter(who.id for who in named if who.is_user and who.id and not who.is_active)
