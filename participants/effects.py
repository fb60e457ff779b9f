"""Whose real access a change would raise or lower, and on how many items."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import Count

from participants.models import Assignment, User
from participants.people import Participant
from participants.plans import Holding, Plan, holdings, item_ids_of
from workitems import tree
from workitems.models import Ancestry, Grant, WorkItem
from workitems.rights import STORED, Right
from workitems.schema import Schema
from workitems.sorting import sort_key

# For each user, the right that their own roles give on each item where they hold one.
Rights = dict[Participant, dict[int, Right]]


@dataclass(frozen=True, slots=True)
class Shift:
    """On so many items, a person's right goes from one to another."""

    before: Right
    after: Right
    items: int


@dataclass(frozen=True, slots=True)
class Effect:
    """`before` and `after` are the person's rights on the item where the change is made.

    `shifts` counts all the items by level, the largest count first.
    """

    who: Participant
    before: Right
    after: Right
    rises_on: int
    falls_on: int
    shifts: tuple[Shift, ...] = ()


def of_plan(schema: Schema, item: WorkItem, plan: Plan) -> list[Effect]:
    """The effect of a role change on the item and below it."""
    plan = plan.shown
    users = {holding.participant for holding in (*plan.add, *plan.remove) if holding.participant.email}
    theirs = Assignment.objects.filter(user_id__among=[user.id for user in users if user.id])
    above = holdings(theirs.filter(item_id__in=_above(item.pk)))
    within = holdings(theirs.filter(item_id__in=tree.subtree_ids(item.pk)))
    after = (set(within) - set(plan.remove)) | {h for h in plan.add if h.participant in users}
    inherited = _highest(_rights(schema, above))
    return _compare(item, (inherited, _rights(schema, within)), (inherited, _rights(schema, after)))


def of_move(schema: Schema, item: WorkItem, parent: WorkItem | None, roles: Plan) -> list[Effect]:
    """The effect of hanging the item under another parent, and of the roles that come with that."""
    users = Assignment.objects.filter(user__isnull=False)
    old = _highest(_rights(schema, holdings(users.filter(item_id__in=_above(item.pk)))))
    new = (
        _highest(_rights(schema, holdings(users.filter(item_id__in=tree.lineage_ids(parent.pk)))))
        if parent
        else {}
    )
    touched = {who for who in old | new if old.get(who) != new.get(who)} | {h.participant for h in roles.add}
    theirs = users.filter(user_id__among=[who.id for who in touched], item_id__in=tree.subtree_ids(item.pk))
    within = holdings(theirs)
    return _compare(item, (old, _rights(schema, within)), (new, _rights(schema, [*within, *roles.add])))


def of_handover(holder: User, successor: Participant) -> list[Effect]:
    """The successor's effect, then the holder's. No one item is its place, so only the counts matter."""
    leaving = Participant.of_user(holder)
    theirs, kept = _granted(leaving), _granted(successor)
    merged = kept | {item_id: max(right, kept.get(item_id, Right.NONE)) for item_id, right in theirs.items()}
    after = {successor: merged} if successor.email else {}
    found = _compare(None, ({}, {leaving: theirs, successor: kept}), ({}, after))
    if holder.is_superuser and holder.is_active and (everything := WorkItem.objects.count()):
        lost = Shift(Right.ADMIN, Right.NONE, everything)
        found.append(Effect(leaving, Right.NONE, Right.NONE, 0, everything, (lost,)))
    return sorted(found, key=lambda effect: effect.who == leaving)


def _granted(who: Participant) -> dict[int, Right]:
    if not (who.email and who.id):
        return {}
    grants = Grant.objects.filter(user_id=who.id, content_object__deletion__isnull=True)
    return {pk: STORED[name] for pk, name in grants.values_list("content_object_id", "permission__codename")}


def _above(item_id: int) -> Iterable[int]:
    return tree.lineage_ids(item_id).filter(depth__gt=0)


def _rights(schema: Schema, held: Collection[Holding]) -> Rights:
    item_ids = item_ids_of(held)
    templates = dict(WorkItem.objects.filter(id__among=item_ids).values_list("pk", "template_id"))
    rights: Rights = defaultdict(dict)
    for item_id, role_id, who in held:
        rights[who][item_id] = max(
            rights[who].get(item_id, Right.NONE), schema.right_of(templates[item_id], role_id)
        )
    return rights


def _highest(rights: Rights) -> dict[Participant, Right]:
    return {who: max(some.values()) for who, some in rights.items()}


State = tuple[dict[Participant, Right], Rights]


def _compare(item: WorkItem | None, before: State, after: State) -> list[Effect]:
    """Access changes only at items where a role is held, so the subtree is counted in regions below those."""
    people = {who for inherited, own in (before, after) for who in (*inherited, *own) if who.is_active}
    # An enterprise admin may do everything with or without a role.
    admins = set(User.objects.filter(is_superuser=True).values_list("email", flat=True))
    people = {who for who in people if who.email not in admins}
    top = {item.pk} if item else set()
    marks = top | {item_id for _, own in (before, after) for some in own.values() for item_id in some}
    sizes, lineages = _survey(marks)
    effects = []
    for who in people:
        mine = {*top, *before[1].get(who, ()), *after[1].get(who, ())}
        regions = Counter({mark: sizes[mark] for mark in mine})
        rights = {}
        for mark in mine:
            lineage = [above for above in lineages[mark] if above in mine]
            if lineage[1:]:
                regions[lineage[1]] -= sizes[mark]
            rights[mark] = [_right(state, who, lineage) for state in (before, after)]
        counts: Counter[tuple[Right, Right]] = Counter()
        for mark, (was, now) in rights.items():
            counts[was, now] += regions[mark]
        shifts = [Shift(was, now, count) for (was, now), count in counts.items() if was != now and count]
        if shifts:
            shifts.sort(key=lambda shift: (-shift.items, -shift.after, -shift.before))
            rises = sum(shift.items for shift in shifts if shift.after > shift.before)
            falls = sum(shift.items for shift in shifts) - rises
            was, now = rights[item.pk] if item else (Right.NONE, Right.NONE)
            effects.append(Effect(who, was, now, rises, falls, tuple(shifts)))
    return sorted(effects, key=lambda effect: (sort_key(effect.who.name), effect.who.key))


def _right(state: State, who: Participant, lineage: list[int]) -> Right:
    inherited, own = state
    right = max(inherited.get(who, Right.NONE), *(own.get(who, {}).get(mark, Right.NONE) for mark in lineage))
    return right.usable_by(who.is_guest)


def _survey(marks: set[int]) -> tuple[dict[int, int], dict[int, list[int]]]:
    """The size of each marked item's subtree, and its lineage from itself upward."""
    subtrees = Ancestry.objects.filter(ancestor_id__among=marks).values_list("ancestor_id")
    lineages = defaultdict(list)
    links = Ancestry.objects.filter(descendant_id__among=marks).order_by("depth")
    for mark, above in links.values_list("descendant_id", "ancestor_id"):
        lineages[mark].append(above)
    return dict(subtrees.annotate(size=Count("*"))), lineages
