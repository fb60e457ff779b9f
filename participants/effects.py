"""Whose real access a change would raise or lower, and on how many items."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from django.db.models import Count, Q, QuerySet

from participants.groups import membership
from participants.models import Assignment, Group, Membership, User
from participants.people import Participant, users_to_name
from participants.plans import Holding, Plan, holdings, item_ids_of
from workitems import tree
from workitems.models import Ancestry, Grant, GroupGrant, WorkItem
from workitems.rights import STORED, Right
from workitems.schema import Schema
from workitems.sorting import sort_key

# For each user or group, the right that their own roles give on each item where they hold one.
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
    """The effect of a role change on the item and below it. A group's is told member by member."""
    plan = plan.shown
    people = _people_behind(holding.participant for holding in (*plan.add, *plan.remove))
    theirs = _assignments_of(people)
    above = holdings(theirs.filter(item_id__in=_above(item.pk)))
    within = holdings(theirs.filter(item_id__in=tree.subtree_ids(item.pk)))
    after = (set(within) - set(plan.remove)) | {h for h in plan.add if not h.participant.is_open_resource}
    inherited = _highest(_rights(schema, above))
    return compare(item, (inherited, _rights(schema, within)), (inherited, _rights(schema, after)), people)


def of_move(schema: Schema, item: WorkItem, parent: WorkItem | None, roles: Plan) -> list[Effect]:
    """The effect of hanging the item under another parent, and of the roles that come with that."""
    real = Assignment.objects.filter(open_resource=None)
    old = _highest(_rights(schema, holdings(real.filter(item_id__in=_above(item.pk)))))
    new = (
        _highest(_rights(schema, holdings(real.filter(item_id__in=tree.lineage_ids(parent.pk)))))
        if parent
        else {}
    )
    touched = {who for who in old | new if old.get(who) != new.get(who)} | {h.participant for h in roles.add}
    people = _people_behind(touched)
    within = holdings(_assignments_of(people).filter(item_id__in=tree.subtree_ids(item.pk)))
    after = _rights(schema, [*within, *roles.add])
    return compare(item, (old, _rights(schema, within)), (new, after), people)


def of_handover(holder: User, successor: Participant) -> list[Effect]:
    """The successor's effect, then the holder's. No one item is its place, so only the counts matter.

    A user who takes over also joins the holder's groups, unless a directory keeps them.
    """
    leaving, groups = Participant.of_user(holder), list(membership.groups_of(holder))
    theirs = _granted([leaving, *map(Participant.of_group, groups)])
    joined = [Participant.of_group(group) for group in groups if successor.is_user and not group.is_synced]
    people = _people_behind([successor]) - {leaving}
    of_people = Group.live.filter(memberships__user_id__among=[who.id for who in people if who.id]).distinct()
    before = _granted([successor, *people, *map(Participant.of_group, of_people)])
    taken_over = _merged([before.get(successor, {}), *(theirs.get(who, {}) for who in (leaving, *joined))])
    found = compare(None, ({}, before), ({}, before | {successor: taken_over}), people)
    found += compare(None, ({}, theirs), ({}, {}), [leaving])
    if holder.is_superuser and holder.is_active and (everything := WorkItem.objects.count()):
        lost = Shift(Right.ADMIN, Right.NONE, everything)
        found.append(Effect(leaving, Right.NONE, Right.NONE, 0, everything, (lost,)))
    return found


def _people_behind(participants: Iterable[Participant]) -> set[Participant]:
    """The users among them, and the members of the groups."""
    participants = set(participants)
    people = {who for who in participants if who.is_user}
    if group_ids := [who.id for who in participants if who.is_group]:
        members = Membership.objects.filter(group_id__among=group_ids).values("user_id")
        people.update(map(Participant.of_user, users_to_name().filter(pk__in=members)))
    return people


def _assignments_of(people: Collection[Participant]) -> QuerySet[Assignment]:
    user_ids = [who.id for who in people if who.id]
    groups = Membership.objects.filter(user_id__among=user_ids).values("group_id")
    return Assignment.objects.filter(Q(user_id__among=user_ids) | Q(group_id__in=groups))


def _granted(holders: Collection[Participant]) -> Rights:
    rights: Rights = defaultdict(dict)
    for grants, column, stored in (
        (Grant.objects, "user_id", {who.id: who for who in holders if who.id and who.is_user}),
        (GroupGrant.objects, "group_id", {who.id: who for who in holders if who.id and who.is_group}),
    ):
        live = grants.filter(Q((f"{column}__among", list(stored))), content_object__deletion__isnull=True)
        rows = live.values_list(column, "content_object_id", "permission__codename") if stored else ()
        for holder_id, item_id, name in rows:
            theirs = rights[stored[holder_id]]
            theirs[item_id] = max(STORED[name], theirs.get(item_id, Right.NONE))
    return dict(rights)


def _merged(several: Iterable[dict[int, Right]]) -> dict[int, Right]:
    highest: dict[int, Right] = {}
    for rights in several:
        for item_id, right in rights.items():
            highest[item_id] = max(right, highest.get(item_id, Right.NONE))
    return highest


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


# What each holder inherits from above the change and has at or below it; and the same for one person in all.
State = tuple[dict[Participant, Right], Rights]
OnePerson = tuple[Right, dict[int, Right]]


def compare(
    item: WorkItem | None, before: State, after: State, people: Collection[Participant] | None = None
) -> list[Effect]:
    """The effect on `people`, or else on the users whom the states name.

    Those who have their roles from the same groups are counted once, so a large group costs little.
    """
    holders = {who for inherited, own in (before, after) for who in (*inherited, *own)}
    people = [who for who in holders if who.is_user] if people is None else people
    # An enterprise admin may do everything with or without a role.
    admins = set(User.objects.filter(is_superuser=True).values_list("email", flat=True))
    people = [who for who in people if who.is_active and who.email not in admins]
    groups = _groups_of_each(people, holders)
    top = {item.pk} if item else set()
    survey = _survey(
        top | {item_id for _, own in (before, after) for some in own.values() for item_id in some}
    )
    alike: dict[tuple[frozenset[Participant], bool], list[Participant]] = defaultdict(list)
    for who in people:
        alike[frozenset({who} & holders).union(groups.get(who.id, ())), who.is_guest].append(who)
    effects = []
    for (sources, _), some in alike.items():
        states = [_combined(state, sources) for state in (before, after)]
        if effect := _effect(item, some[0], states, *survey):
            effects += [replace(effect, who=who) for who in some]
    return sorted(effects, key=lambda effect: (sort_key(effect.who.name), effect.who.key))


def _groups_of_each(
    people: Collection[Participant], holders: Collection[Participant]
) -> dict[int | None, list[Participant]]:
    """By user id, which of the holders are groups that they belong to."""
    groups = {who.id: who for who in holders if who.is_group}
    found: dict[int | None, list[Participant]] = defaultdict(list)
    if groups:
        user_ids = [who.id for who in people if who.id]
        rows = Membership.objects.filter(group_id__among=list(groups), user_id__among=user_ids)
        for user_id, group_id in rows.values_list("user_id", "group_id"):
            found[user_id].append(groups[group_id])
    return found


def _combined(state: State, sources: Collection[Participant]) -> OnePerson:
    inherited, own = state
    highest = max((inherited.get(who, Right.NONE) for who in sources), default=Right.NONE)
    return highest, _merged(own.get(who, {}) for who in sources)


def _effect(
    item: WorkItem | None,
    who: Participant,
    states: list[OnePerson],
    sizes: dict[int, int],
    lineages: dict[int, list[int]],
) -> Effect | None:
    """Access changes only at items where a role is held, so the subtree is counted in regions below those."""
    mine = {*([item.pk] if item else ()), *(mark for _, own in states for mark in own)}
    regions = Counter({mark: sizes[mark] for mark in mine})
    rights = {}
    for mark in mine:
        lineage = [above for above in lineages[mark] if above in mine]
        if lineage[1:]:
            regions[lineage[1]] -= sizes[mark]
        rights[mark] = [_right(state, lineage).usable_by(who.is_guest) for state in states]
    counts: Counter[tuple[Right, Right]] = Counter()
    for mark, (was, now) in rights.items():
        counts[was, now] += regions[mark]
    shifts = [Shift(was, now, count) for (was, now), count in counts.items() if was != now and count]
    if not shifts:
        return None
    shifts.sort(key=lambda shift: (-shift.items, -shift.after, -shift.before))
    rises = sum(shift.items for shift in shifts if shift.after > shift.before)
    falls = sum(shift.items for shift in shifts) - rises
    was, now = rights[item.pk] if item else (Right.NONE, Right.NONE)
    return Effect(who, was, now, rises, falls, tuple(shifts))


def _right(state: OnePerson, lineage: list[int]) -> Right:
    inherited, own = state
    return max(inherited, *(own.get(mark, Right.NONE) for mark in lineage))


def _survey(marks: set[int]) -> tuple[dict[int, int], dict[int, list[int]]]:
    """The size of each marked item's subtree, and its lineage from itself upward."""
    subtrees = Ancestry.objects.filter(ancestor_id__among=marks).values_list("ancestor_id")
    lineages = defaultdict(list)
    links = Ancestry.objects.filter(descendant_id__among=marks).order_by("depth")
    for mark, above in links.values_list("descendant_id", "ancestor_id"):
        lineages[mark].append(above)
    return dict(subtrees.annotate(size=Count("*"))), lineages
