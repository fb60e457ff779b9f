"""What the status line says after a role action."""

from collections.abc import Iterable

from participants import roster
from participants.ends import wording
from participants.groups.sizes import group_sizes
from participants.mail import prospects
from participants.models import Invitation, User
from participants.people import Participant
from participants.plans import Holding, Plan, item_ids_of
from workitems.models import WorkItem
from workitems.schema import Schema, grouped
from workitems.text import counted, listed, quoted

MOST_NAMED = 3


def added(plan: Plan, schema: Schema, *, sends_mail: bool = True, mails_members: bool = False) -> str:
    if not plan:
        return "Nothing changed: they hold those roles already. No one was mailed."
    arriving = list(dict.fromkeys(holding.participant for holding in plan.add))
    parts = [
        wording.with_end(f"Added {names(some)} as {role_names(some, schema)}", until) + "."
        for until, some in grouped(plan.add, plan.ends.get).items()
    ]
    said = " ".join(filter(None, [*parts, ends_changed(plan, schema)]))
    if not arriving:
        return f"{said} No one was mailed."
    return f"{said}{groups(arriving)}{open_resources(arriving)}{_mailed(arriving, sends_mail, mails_members)}"


def _mailed(arriving: list[Participant], sends_mail: bool, mails_members: bool) -> str:
    has_members = any(size.people for size in group_sizes(arriving).values())
    newcomers = sum(who.is_user and who.id is None for who in arriving)
    said = f" {prospects.of_invitations(newcomers)}" if newcomers and sends_mail else ""
    if has_members and mails_members:
        set_up = prospects.is_set_up()
        said += (
            " Mail to members is queued." if set_up else f" {prospects.NOT_SET_UP}, so no member is mailed."
        )
    elif not sends_mail:
        said += " No one was mailed."
    elif has_members:
        said += " Members were not mailed."
    if not sends_mail and any(who.invitation == Invitation.NOT_SENT for who in arriving):
        said += " Newcomers cannot sign in until you press Invite beside them."
    return said


def groups(participants: Iterable[Participant]) -> str:
    """Sentences to append, on how many people a role for each group is a role for."""
    sizes = list(group_sizes(participants).items())
    if len(sizes) > MOST_NAMED:
        return " Each group’s row says how many people it has."
    return "".join(f" {group.name} has {size}." for group, size in sizes)


def still_has(viewer: User, item: WorkItem, plan: Plan) -> str:
    """A sentence to append after a user's removal, if a group still lets them in."""
    leaving = plan.remove[0].participant
    kept = next((one for one in roster.reasons_from_above(viewer, item, leaving) if one.through_group), None)
    return f" {leaving.label} still has {kept.level.label}: {kept.source}." if kept and kept.level else ""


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
        f"{verb} {roles}"
        for verb, roles in ((gains, _roles_added(plan, schema)), (loses, role_names(plan.remove, schema)))
        if roles
    ]
    said = f"{names([*plan.add, *plan.remove])} {', and '.join(parts)}." if parts else ""
    return f"{said} {ends_changed(plan, schema, ahead=ahead)}".strip()


def _roles_added(plan: Plan, schema: Schema) -> str:
    """Where the ends differ, each is told, so that none seems to hold for all."""
    by_end = grouped(plan.add, plan.ends.get)
    return ", and ".join(
        role_names(some, schema) + (f" {wording.lasting(until)}" if plan.ends else "")
        for until, some in by_end.items()
    )


def ends_changed(plan: Plan, schema: Schema, *, ahead: bool = False) -> str:
    """Empty if the plan changes the end of no role that is held already."""
    alike = grouped(plan.end_changes, plan.end_changes.__getitem__)
    if len(alike) > MOST_NAMED:
        return f"{len(plan.end_changes):,} roles held already {'will get' if ahead else 'got'} this end."
    said = []
    for change, some in alike.items():
        is_one = len({holding.participant for holding in some}) == 1
        verb = "will be" if ahead else "is now" if is_one else "are now"
        said.append(f"{names(some)} {verb} {role_names(some, schema)} {wording.changed(*change)}.")
    return " ".join(said)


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
    reasons = roster.reasons_of(viewer, item, list(holders))
    if not reasons:
        return ""
    users = User.objects.filter(id__among=[who.id for who in reasons if who.is_user]).in_bulk()
    said = [
        f"{who.label} {higher[0].lower()}{higher[1:]}."
        for who, theirs in reasons.items()
        if (higher := roster.higher_access(users[who.id] if who.is_user else None, level, item, theirs))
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
    return listed([role.name for role in schema.roles.values() if role.pk in role_ids]) if role_ids else ""


def _extent(plan: Plan) -> str:
    return f"{counted(len(plan.remove), 'role')} on {counted(len(item_ids_of(plan.remove)), 'item')}"


def _staying(plan: Plan, schema: Schema) -> str:
    if not plan.skipped:
        return ""
    verb = "stays" if len(plan.skipped) == 1 else "stay"
    how_many = counted(len(plan.skipped), "role")
    return f" {how_many} that you cannot manage {verb}: {role_names(plan.skipped, schema)}."
