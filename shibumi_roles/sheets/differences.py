"""The tree as an import would leave it: each new or changed item, old beside new, under its ancestors."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import NamedTuple

from django.db.models import OuterRef

from participants.ends.instants import zone_of
from participants.ends.notation import with_end
from participants.models import Assignment, User
from participants.people import Participant
from participants.plans import Holding, ends_held, item_ids_of
from participants.visibility import Sight
from shibumi_roles.lifecycle.drafting import NewItem
from shibumi_roles.lifecycle.saving import BatchPlan, changed_values
from workitems import values
from workitems.access import reaches
from workitems.models import Ancestry, WorkItem

HIDDEN = "(hidden)"
EndsByHolder = dict[Participant, datetime | None]


class Difference(NamedTuple):
    subject: str
    old: str
    new: str


@dataclass(slots=True)
class Line:
    """One item in the preview's tree.

    `status` is "new", "changed", or empty for an item that only shows where the others stand.
    """

    name: str
    kind: str
    status: str
    differences: list[Difference] = field(default_factory=list)
    depth: int = 0
    # For a stored item: its id, and the attributes whose stored values the line shows.
    item_id: int | None = None
    shown_attribute_ids: list[int] = field(default_factory=list)


def resulting_tree(user: User, plan: BatchPlan, spellings: Mapping[str, str]) -> list[Line]:
    """The lines of the preview's tree.

    `spellings` gives open resources as the file writes them, since the stored spelling may be hidden.
    """
    templates = plan.schema.templates
    changed: dict[int, list[Difference]] = defaultdict(list)
    shown: dict[int, list[int]] = defaultdict(list)
    for item_id, difference, attribute_id in _revised(user, plan):
        changed[item_id].append(difference)
        if attribute_id:
            shown[item_id].append(attribute_id)
    for item_id, difference in _reassigned(plan, spellings, zone_of(user)):
        changed[item_id].append(difference)
    anchors = {*changed, *(item.parent for item in plan.new_items if isinstance(item.parent, int))}
    stored = _with_readable_ancestors(user, anchors)
    renamed = {revision.item.pk: revision.name for revision in plan.revisions}
    children: dict[int | NewItem | None, list[tuple[int | NewItem, Line]]] = defaultdict(list)
    for pk, (parent_id, template_id, name) in stored.items():
        status = "changed" if pk in changed else ""
        line = Line(renamed.get(pk, name), templates[template_id].name, status, changed.get(pk, []))
        line.item_id, line.shown_attribute_ids = pk, shown.get(pk, [])
        children[parent_id if parent_id in stored else None].append((pk, line))
    for item in plan.new_items:
        line = Line(
            item.name, templates[item.template_id].name, "new", list(_given(user, plan, item, spellings))
        )
        children[item.parent].append((item, line))

    def under(parent: int | NewItem | None, depth: int) -> Iterator[Line]:
        for key, line in children.get(parent, ()):
            line.depth = depth
            yield line
            yield from under(key, depth + 1)

    return list(under(None, 0))


def _with_readable_ancestors(user: User, ids: set[int]) -> dict[int, tuple[int | None, int, str]]:
    above = Ancestry.with_trashed.filter(descendant_id__among=ids).values("ancestor_id")
    items = WorkItem.objects.filter(reaches(user, OuterRef("pk")), pk__in=above).order_by("pk")
    rows = items.values_list("pk", "parent_id", "template_id", "name") if ids else ()
    return {pk: (parent_id, template_id, name) for pk, parent_id, template_id, name in rows}


def _revised(user: User, plan: BatchPlan) -> Iterator[tuple[int, Difference, int | None]]:
    """Each difference, between the id of its item and that of the attribute whose stored value it shows.

    A file may open a tab and fill it in one go. What stood there stays hidden until it has.
    """
    schema = plan.schema
    sight = (
        Sight(user, schema, [r.item.pk for r in plan.revisions]) if schema.gates and plan.revisions else None
    )
    for revision in plan.revisions:
        item = revision.item
        if revision.name != item.name:
            yield item.pk, Difference("Name", item.name, revision.name), None
        for attribute, old, new in changed_values(schema, revision):
            is_seen = not sight or sight.sees(item, attribute)
            before = values.display(attribute, old) if is_seen else HIDDEN
            difference = Difference(attribute.name, before, values.display(attribute, new))
            yield item.pk, difference, attribute.pk if is_seen else None


def _reassigned(
    plan: BatchPlan, spellings: Mapping[str, str], zone: tzinfo
) -> Iterator[tuple[int, Difference]]:
    if not (roles := plan.roles):
        return
    before: dict[tuple[int, int], EndsByHolder] = defaultdict(dict)
    given: dict[tuple[int, int], EndsByHolder] = defaultdict(dict)
    item_ids, removed = item_ids_of(roles.add, roles.remove, roles.end_changes), set(roles.remove)
    for holding, until in ends_held(Assignment.objects.filter(item_id__among=item_ids)).items():
        before[holding.item_id, holding.role_id][holding.participant] = until
    for holding in (*roles.add, *roles.end_changes):
        given[holding.item_id, holding.role_id][holding.participant] = roles.end_of(holding)
    for key in sorted(given.keys() | {(holding.item_id, holding.role_id) for holding in removed}):
        staying = {who: until for who, until in before[key].items() if Holding(*key, who) not in removed}
        old, new = _written(before[key], {}, zone), _written(staying | given[key], spellings, zone)
        yield key[0], Difference(plan.schema.roles[key[1]].name, old, new)


def _given(user: User, plan: BatchPlan, item: NewItem, spellings: Mapping[str, str]) -> Iterator[Difference]:
    """Only the values that the file states, which the user is known to see."""
    stated = item.draft.values if item.draft else {}
    for attribute in plan.schema.attributes_of(item.template_id):
        if attribute.pk in stated and (value := item.values.get(attribute.key)):
            yield Difference(attribute.name, "", values.display(attribute, value))
    holders: dict[int, EndsByHolder] = defaultdict(dict)
    for role_id, who in () if user.is_guest else item.holders:
        holders[role_id][who] = item.ends.get((role_id, who))
    for role_id, people in holders.items():
        yield Difference(plan.schema.roles[role_id].name, "", _written(people, spellings, zone_of(user)))


def _written(people: EndsByHolder, spellings: Mapping[str, str], zone: tzinfo) -> str:
    def holder(who: Participant) -> str:
        return f"[{spellings.get(who.name.casefold(), who.name)}]" if who.is_open_resource else who.written

    return "; ".join(with_end(holder(who), until, zone) for who, until in people.items())
