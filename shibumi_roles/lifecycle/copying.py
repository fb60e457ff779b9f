from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from participants.actors import Actor
from participants.ceiling import Ceiling
from participants.changes import changing
from participants.ends.instants import KEEP, earliest
from participants.ends.limits import EndLimits
from participants.models import Action, Assignment, User
from participants.people import Participant, is_assignable
from participants.plans import Plan, ends_held
from participants.visibility import Sight
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.drafting import NewItem
from shibumi_roles.lifecycle.placing import destination
from workitems import tree, values
from workitems.access import fetch
from workitems.models import WorkItem
from workitems.rights import COPY, SEE_PEOPLE
from workitems.schema import Schema, grouped


@dataclass(frozen=True, slots=True)
class Copied:
    """The result of a copy: the new top item, and how many items were made.

    `roles_left_out` counts restricted roles that the copier may not give, and roles of deactivated users.
    """

    item: WorkItem
    count: int
    roles_left_out: int
    change_id: int | None = None


def copy(
    item_id: int,
    parent_id: int | None,
    *,
    actor: Actor,
    name: str | None = None,
    with_participants: bool = False,
    sends_mail: bool = True,
) -> Copied:
    """Copy the subtree for the copier, who becomes its Owner. What is hidden from them gets its default."""
    item_ids = [item_id] if parent_id is None else [item_id, parent_id]
    with changing(actor, Action.COPY, item_ids=item_ids) as change:
        user, change.sends_mail = change.user, sends_mail
        source, access = fetch(user, item_id, COPY)
        schema = change.schemas[source.app_id]
        _, level = destination(user, schema, source, parent_id, trashed=False)
        copies = _copies(user, schema, source, parent_id, level)
        top, left_out = copies[source.pk], 0
        if name is not None:
            top.name = values.clean_name(name)
        if with_participants:
            access.require(SEE_PEOPLE)
            left_out = _copy_roles(
                Ceiling(user, schema, [parent_id] if parent_id else []), schema, source, copies
            )
        if user.pk is not None:
            top.holders = list(dict.fromkeys([(schema.owner.pk, Participant.of_user(user)), *top.holders]))
            top.ends.pop((schema.owner.pk, Participant.of_user(user)), None)
        _limit_ends(EndLimits(user, schema, [parent_id] if parent_id else []), copies.values())
        saving.apply(change, saving.BatchPlan(schema, list(copies.values()), [], Plan()))
        change.item_id = top.id
        made = WorkItem.objects.get(pk=top.id)
    return Copied(made, len(copies), left_out, change.id)


def _copies(
    user: User, schema: Schema, source: WorkItem, parent_id: int | None, level: int
) -> dict[int, NewItem]:
    originals = list(WorkItem.objects.filter(pk__each_of=tree.subtree_ids(source.pk)).order_by("pk"))
    children = grouped(originals, lambda item: item.parent_id)
    sight = Sight(user, schema, [item.pk for item in originals])
    copies: dict[int, NewItem] = {}

    def add(original: WorkItem, parent: NewItem | int | None, level: int) -> None:
        attributes = schema.attributes_of(original.template_id)
        seen = {
            attribute.key: value for attribute in attributes if (value := sight.value(original, attribute))
        }
        unseen = values.defaults(one for one in attributes if one.default and not sight.sees(original, one))
        made = NewItem(original.template_id, parent, level, original.name, unseen | seen, under_id=parent_id)
        copies[original.pk] = made
        for child in children[original.pk]:
            add(child, made, level + 1)

    add(source, parent_id, level)
    return copies


def _copy_roles(ceiling: Ceiling, schema: Schema, source: WorkItem, copies: dict[int, NewItem]) -> int:
    under_id = copies[source.pk].under_id
    allowed = {pk for pk, role in schema.roles.items() if ceiling.allows_on_new_item(under_id, role)}
    held = ends_held(Assignment.objects.filter(item_id__each_of=tree.subtree_ids(source.pk)))
    holders = defaultdict(list)
    for (item_id, role_id, participant), until in held.items():
        if role_id in allowed and is_assignable(participant):
            holders[item_id].append((role_id, participant))
            if until:
                copies[item_id].ends[role_id, participant] = until
    for item_id, some in holders.items():
        copies[item_id].holders = some
    return len(held) - sum(len(some) for some in holders.values())


def _limit_ends(limits: EndLimits, copies: Iterable[NewItem]) -> None:
    """A role keeps its end, unless the copier's own access or a guest's longest stay ends sooner."""
    for item in copies:
        for role_id, who in item.holders:
            limit = limits.on_new_item(item.under_id, limits.schema.roles[role_id], who, KEEP)
            if until := earliest([item.ends.get((role_id, who)), limit]):
                item.ends[role_id, who] = until
