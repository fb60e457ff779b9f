"""What an import does, for the preview and for the report afterwards."""

from collections import Counter
from dataclasses import dataclass, field

from participants.groups.membership import sizes
from participants.mentions import Form
from participants.models import User
from participants.people import Participant
from participants.plans import fingerprint_of, item_ids_of
from participants.suggestions import known_open_resources
from shibumi_roles.lifecycle.saving import BatchPlan
from shibumi_roles.sheets.batching import Request
from shibumi_roles.sheets.differences import Line
from shibumi_roles.sheets.faults import Fault, in_order
from shibumi_roles.sheets.mapping import ColumnMap
from shibumi_roles.sheets.matching import Matches
from shibumi_roles.sheets.reading import Column


@dataclass(frozen=True, slots=True)
class Summary:
    """What an import did, or would do.

    Counts go by the name of the type or role. What business rules go on to do is in `by_rules`.
    """

    created: Counter[str]
    updated: Counter[str]
    unchanged: int
    roles_added: Counter[str]
    roles_removed: Counter[str]
    # Addresses that have no account yet.
    invited: list[str]
    new_open_resources: list[str]
    ignored: list[Column]
    skipped: list[Fault]
    admin_kept: int
    # Set once the import is saved, unless it changed nothing.
    change_id: int | None = None
    by_rules: dict[str, int] = field(default_factory=dict)
    # Open resources as the file writes them, by their name in lower case.
    spellings: dict[str, str] = field(default_factory=dict)
    # Only a preview has the tree, and only it and a run that is held to it have the plan's fingerprint.
    tree: list[Line] = field(default_factory=list)
    fingerprint: str = ""
    # The groups that get a role, each with how many people that is.
    groups: list[str] = field(default_factory=list)
    # How many of the added roles have an end, and the roles of which only the end changes.
    added_with_end: int = 0
    ends_changed: Counter[str] = field(default_factory=Counter)

    @property
    def promise(self) -> str:
        return fingerprint_of([self.fingerprint, self.by_rules, self.invited])

    @property
    def changes_something(self) -> bool:
        return bool(self.created or self.updated)


def summarise(user: User, plan: BatchPlan, request: Request, matches: Matches, columns: ColumnMap) -> Summary:
    templates, roles, added = plan.schema.templates, plan.schema.roles, plan.added
    changed = {revision.item.pk for revision in plan.revisions} | item_ids_of(
        plan.roles.add, plan.roles.remove, plan.roles.end_changes
    )
    stored = {place.item.id: place.template_id for place in matches.places.values() if place.item}
    newcomers = {holding.participant for holding in added if holding.participant.id is None}
    resources = {holding.participant for holding in added if holding.participant.is_open_resource}
    stored_ids = [who.id for who in resources if who.id]
    known = (
        set(known_open_resources(user).filter(id__among=stored_ids).values_list("pk", flat=True))
        if stored_ids
        else set()
    )
    mentioned = request.batch.mentions if resources else ()
    typed = {m.text.casefold(): m.text for m in mentioned if m.form is not Form.GROUP}
    return Summary(
        created=Counter(templates[item.template_id].name for item in plan.new_items),
        updated=Counter(templates[kind].name for item_id, kind in stored.items() if item_id in changed),
        unchanged=len(stored.keys() - changed),
        roles_added=Counter(roles[holding.role_id].name for holding in added),
        roles_removed=Counter(roles[holding.role_id].name for holding in plan.roles.remove),
        invited=sorted(who.email for who in newcomers if who.email),
        new_open_resources=sorted(typed[who.name.casefold()] for who in resources if who.id not in known),
        ignored=columns.ignored,
        skipped=in_order(request.misfits),
        admin_kept=request.admin_kept,
        spellings=typed,
        added_with_end=len(plan.roles.ends) + sum(len(item.ends) for item in plan.new_items),
        ends_changed=Counter(roles[holding.role_id].name for holding in plan.roles.end_changes),
        groups=_with_sizes({holding.participant for holding in added if holding.participant.is_group}),
    )


def _with_sizes(groups: set[Participant]) -> list[str]:
    names = {group.id: group.name for group in groups if group.id}
    return sorted(f"{names[pk]} ({size})" for pk, size in sizes(names).items()) if names else []
