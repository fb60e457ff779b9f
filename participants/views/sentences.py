"""What the status line says after a role action."""

from collections.abc import Iterable

from participants import roster
from participants.mail import prospects
from participants.models import Invitation, User
from participants.people import Participant
from participants.plans import Holding, Plan, item_ids_of
from workitems.access import breadcrumb
from workitems.models import WorkItem
from workitems.schema import Schema, schema_of
from workitems.text import counted, listed, quoted

MOST_NAMED = 3


def added(plan: Plan, schema: Schema, *, sends_mail: bool = True) -> str:
    if not plan:
        return "Nothing changed: they hold those roles already. No one was mailed."
    newcomers = {h.participant for h in plan.add if h.participant.email and h.participant.id is None}
    invited = f" {prospects.of_invitations(len(newcomers))}" if newcomers else ""
    arriving = list(dict.fromkeys(holding.participant for holding in plan.add))
    if not sends_mail:
        invited = " No one was mailed."
        if any(who.invitation == Invitation.NOT_SENT for who in arriving):
            invited += " Newcomers cannot sign in until you press Invite beside them."
    return f"Added {names(plan.add)} as {role_names(plan.add, schema)}.{open_resources(arriving)}{invited}"


def open_resources(participants: Iterable[Participant]) -> str:
    """A sentence to append, since an open resource's name may read like a person's."""
    found = [quoted(who.name) for who in participants if who.is_open_resource]
    if len(found) < 2:
        return "".join(f" {name} is an open resource, which gives no one access." for name in found)
    which = listed(found) if len(found) <= MOST_NAMED else f"{len(found):,} of them"
    return f" {which} are open resources, which give no one access."


def managed(plan: Plan, schema: Schema, *, ahead: bool = False) -> str:
    if not plan:
        return "Nothing will change." if ahead else "Nothing changed."
    gains, loses = ("will become", "will no longer be") if ahead else ("is now", "is no longer")
    parts = [
        f"{verb} {role_names(some, schema)}"
        for verb, some in ((gains, plan.add), (loses, plan.remove))
        if some
    ]
    return f"{names([*plan.add, *plan.remove])} {', and '.join(parts)}."


def removed(plan: Plan, schema: Schema) -> str:
    return f"Removed {names(plan.remove)} as {role_names(plan.remove, schema)}.{_staying(plan, schema)}"


def removed_from_branch(plan: Plan, schema: Schema) -> str:
    plan = plan.shown
    return f"Removed {names(plan.remove)} from {_extent(plan)}.{_staying(plan, schema)}"


def renamed(plan: Plan, schema: Schema, old: str, new: str) -> str:
    staying = _staying(plan.shown, schema).replace(":", " under the old name:", 1)
    return f"Renamed {old} to {new}.{staying}"


def higher_access(viewer: User, item: WorkItem, level: int, holders: Iterable[Participant]) -> str:
    """Who among them has more on the item than a role of this level gives. Empty if no one has."""
    stored = {who.id: who for who in holders if who.id and who.email}
    if not stored:
        return ""
    reasons = roster.reasons(schema_of(item.app), [*breadcrumb(viewer, item), item], list(stored))
    said = [
        f"{stored[user.pk].label} {higher[0].lower()}{higher[1:]}."
        for user in User.objects.filter(id__among=list(stored)).order_by("pk")
        if (higher := roster.higher_access(user, level, item, reasons[user.pk]))
    ]
    return (
        " ".join(said) if len(said) <= MOST_NAMED else f"{len(said):,} of them have a higher level already."
    )


def handed_on(plan: Plan, schema: Schema, successor: str) -> str:
    plan = plan.shown
    return f"Handed {_extent(plan)} from {names(plan.remove)} to {successor}.{_staying(plan, schema)}"


def names(holdings: Iterable[Holding]) -> str:
    who = list(dict.fromkeys(holding.participant for holding in holdings))
    return listed([one.label for one in who]) if len(who) <= MOST_NAMED else f"{len(who):,} participants"


def role_names(holdings: Iterable[Holding], schema: Schema) -> str:
    role_ids = {holding.role_id for holding in holdings}
    return listed([role.name for role in schema.roles.values() if role.pk in role_ids])


def _extent(plan: Plan) -> str:
    return f"{counted(len(plan.remove), 'role')} on {counted(len(item_ids_of(plan.remove)), 'item')}"


def _staying(plan: Plan, schema: Schema) -> str:
    if not plan.skipped:
        return ""
    verb = "stays" if len(plan.skipped) == 1 else "stay"
    how_many = counted(len(plan.skipped), "role")
    return f" {how_many} that you cannot manage {verb}: {role_names(plan.skipped, schema)}."
