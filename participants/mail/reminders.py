"""What a reminder of ending roles says. It names only what its reader can see as it goes out."""

from typing import NamedTuple

from django.conf import settings
from django.db.models import OuterRef, QuerySet
from django.urls import reverse
from django.utils import timezone

from participants.ends import instants, reminding
from participants.held import held_by
from participants.keys import ParticipantKey
from participants.mail.listing import MOST_LISTED
from participants.mail.warnings import WarningText
from participants.models import Assignment, Message, User
from participants.people import Directory, Participant
from participants.reasons import as_member_of
from workitems.access import reaches
from workitems.text import counted, one_line, quoted

ASK, EXTEND = "Ask for more time", "Open the Participant window"


class EndingRole(NamedTuple):
    row: Assignment
    who: Participant
    is_readers: bool


def of_roles_ending(message: Message) -> WarningText | None:
    """The mail that says which roles end soon.

    None if every role has ended, gone or been given another end meanwhile.
    """
    user, due = message.user, reminding.told_of_by(message)
    own = due.filter(held_by(user))
    # A guest is told of no one else.
    others = due.none() if user.is_guest else _set_by(user, due).exclude(pk__in=own.values("pk"))
    first = _first(own, MOST_LISTED, is_readers=True)
    if not (roles := first + _first(others, MOST_LISTED - len(first), is_readers=False)):
        return None
    if len(roles) == 1:
        return _of_one(user, roles[0])
    own_count, other_count = own.count(), others.count()
    total, home = own_count + other_count, settings.SITE_URL + reverse("home")
    points = [(one_line(f"{_role(user, one)}, until {_end(user, one)}"), _url(one)) for one in roles]
    if total > len(roles):
        points.append((f"And {counted(total - len(roles), 'more role')}.", home))
    whose = (
        "roles" if own_count and other_count else "of your roles" if own_count else "roles whose end you set"
    )
    lead = [f"These roles end within {reminding.NOTICE.days} days."]
    lead += ["To ask for more time in a role of your own, follow its link."] * bool(own_count)
    lead += [
        "Where someone else is named, you set the end, and the link leads to where it is changed."
    ] * bool(other_count)
    return WarningText(f"{total:,} {whose} end soon", " ".join(lead), "See your work", home, points)


def _set_by(user: User, roles: QuerySet[Assignment]) -> QuerySet[Assignment]:
    # The bound on the end is only there to let an index serve.
    theirs = roles.filter(end_set_by=user, until__lte=timezone.now() + reminding.NOTICE)
    return theirs.filter(reaches(user, OuterRef("item_id"))).exclude(user__is_active=False)


def _first(roles: QuerySet[Assignment], count: int, *, is_readers: bool) -> list[EndingRole]:
    rows = list(roles.select_related("item", "role").order_by("until", "item_id", "pk")[:count])
    people = Directory(map(ParticipantKey.of, rows))
    return [EndingRole(row, people[ParticipantKey.of(row)], is_readers) for row in rows]


def _of_one(user: User, one: EndingRole) -> WarningText:
    item, end = quoted(one.row.item.name), _end(user, one)
    if one.is_readers:
        subject = f"Your role on {item} ends soon"
        lead = (
            f"You are {_role(user, one)} until {end}. Any other role that you have still counts after that."
        )
    else:
        subject = f"The role of {one.who.label} on {item} ends soon"
        lead = f"{one.who.label} is {one.row.role.name} on {item} until {end}. You set that end."
    return WarningText(one_line(subject), one_line(lead), ASK if one.is_readers else EXTEND, _url(one))


def _role(user: User, one: EndingRole) -> str:
    role = f"{one.row.role.name} on {quoted(one.row.item.name)}"
    if not one.is_readers:
        return f"{one.who.label}: {role}"
    return role + (as_member_of(one.who) if one.who.is_group and not user.is_guest else "")


def _end(user: User, one: EndingRole) -> str:
    return instants.shown(one.row.until, instants.zone_of(user)) if one.row.until else ""


def _url(one: EndingRole) -> str:
    if one.is_readers:
        path = reverse("ask_for_access", args=[one.row.item_id], query={"role": one.row.role.api_name})
    else:
        path = reverse("participants", args=[one.row.item_id])
    return f"{settings.SITE_URL}{path}"
