"""What the status line says after a role action."""

from collections.abc import Iterable

from participants.mail import prospects
from participants.plans import Holding, Plan, item_ids_of
from workitems.schema import Schema
from workitems.text import counted, listed

MOST_NAMED = 3


def added(plan: Plan, schema: Schema) -> str:
    if not plan:
        return "Nothing changed: they hold those roles already."
    newcomers = {h.participant for h in plan.add if h.participant.email and h.participant.id is None}
    invited = f" {prospects.of_invitations(len(newcomers))}" if newcomers else ""
    return f"Added {names(plan.add)} as {role_names(plan.add, schema)}.{invited}"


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


def handed_on(plan: Plan, schema: Schema, successor: str) -> str:
    plan = plan.shown
    moved = f"{counted(len(plan.remove), 'role')} on {counted(len(item_ids_of(plan.remove)), 'item')}"
    return f"Handed {moved} from {names(plan.remove)} to {successor}.{_staying(plan, schema)}"


def names(holdings: Iterable[Holding]) -> str:
    who = list(dict.fromkeys(holding.participant for holding in holdings))
    return listed([one.name for one in who]) if len(who) <= MOST_NAMED else f"{len(who):,} participants"


def role_names(holdings: Iterable[Holding], schema: Schema) -> str:
    role_ids = {holding.role_id for holding in holdings}
    return listed([role.name for role in schema.roles.values() if role.pk in role_ids])


def _staying(plan: Plan, schema: Schema) -> str:
    if not plan.skipped:
        return ""
    verb = "stays" if len(plan.skipped) == 1 else "stay"
    how_many = counted(len(plan.skipped), "role")
    return f" {how_many} that you cannot manage {verb}: {role_names(plan.skipped, schema)}."
