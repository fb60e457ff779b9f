"""Compares who sees stored values under an app's old configuration and under its new one.

`participants.visibility` is asked about both, so nothing here knows which kinds of change open a value.
The app is locked meanwhile, so the work has a limit. Whoever is not ruled out by then is named as
"possibly": the answer may hold too many people, and never too few.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from itertools import chain, islice
from typing import NamedTuple

from participants.ceiling import need_to_give
from participants.held import HeldRoles, with_users
from participants.models import Assignment, User
from participants.visibility import has_role_for, visible_where
from shibumi_roles.configuration.exposure import Exposure, NewReaders
from workitems import access
from workitems.models import Attribute, Role, Template, WorkItem
from workitems.schema import Schema
from workitems.text import listed

# Work is counted in items looked at, not in seconds, so that asking twice gives the same answer.
WORK_LIMIT = 600_000
QUERY_WORK = 300
# Most people who gain anything gain it on their first few items.
FIRST_LOOK = 50


@dataclass(frozen=True, slots=True)
class _Candidate:
    """Someone who can read items that have a value of these attributes, in lists that may overlap."""

    user: User
    attributes: tuple[Attribute, ...]
    item_lists: list[list[int]]
    # If set, they manage roles on those items, and the question is only whether they saw the values before.
    role_to_take: str = ""

    @property
    def size(self) -> int:
        return sum(map(len, self.item_lists))


class _Gain(NamedTuple):
    """How someone comes to see a value. They are named once, under the way that sorts first."""

    role_to_take: str
    in_doubt: bool


def compare(before: Schema, after: Schema, rewritten: Collection[int]) -> Exposure | None:
    """Who would newly see which stored values, or None if nobody would.

    `rewritten` has the ids of the attributes whose stored values the change converted or dropped.
    """
    changed = [
        attribute
        for attribute in after.attributes.values()
        if _may_open(before, after, attribute.pk, rewritten) or _freed_roles(before, after, attribute.pk)
    ]
    if not changed:
        return None
    held, peers = _holders(after)
    candidates = list(_candidates(before, after, changed, held, peers))
    found: dict[Attribute, dict[User, _Gain]] = defaultdict(dict)
    for candidate, certain in _not_ruled_out(before, after, candidates, rewritten):
        gain = _Gain(candidate.role_to_take, not certain)
        for attribute in candidate.attributes:
            found[attribute][candidate.user] = min(gain, found[attribute].get(candidate.user, gain))
    together: dict[tuple[_Gain, int, frozenset[User]], list[str]] = defaultdict(list)
    for attribute in changed:
        for gain in set(found[attribute].values()):
            asked = (user for user, theirs in found[attribute].items() if theirs == gain)
            people = frozenset(peer for user in asked for peer in peers[user])
            together[gain, attribute.template_id, people].append(attribute.name)
    readers = tuple(
        NewReaders(
            f"{listed(names)} on {after.templates[template_id].plural}",
            tuple(sorted(users, key=lambda user: (user.sort_name, user.pk))),
            certain=not gain.in_doubt,
            role_to_take=gain.role_to_take,
        )
        for (gain, template_id, users), names in sorted(together.items(), key=lambda entry: entry[0][0])
    )
    return Exposure(readers) if readers else None


def _freed_roles(before: Schema, after: Schema, attribute_id: int) -> tuple[Role, ...]:
    """If a restricted role guarded the attribute: those of its roles that managers can newly take."""
    old, new = _roles_asked(before, attribute_id), _roles_asked(after, attribute_id)
    if not any(role.restricted for role in old):
        return ()
    free_before = {(role.pk, need_to_give(role)) for role in old if not role.restricted}
    return tuple(r for r in new if not r.restricted and (r.pk, need_to_give(r)) not in free_before)


def _roles_asked(schema: Schema, attribute_id: int) -> list[Role]:
    role_ids = {role_id for gate in schema.gates.get(attribute_id, ()) for role_id in gate.role_ids}
    return [role for role in schema.roles.values() if role.pk in role_ids]


def _may_open(before: Schema, after: Schema, attribute_id: int, rewritten: Collection[int]) -> bool:
    """Whether the change might show the attribute to more people. It takes no query."""
    if attribute_id not in before.gates:
        return False
    if attribute_id not in after.gates or _rests_on(before, attribute_id, rewritten):
        return True
    return not _ways_to_see(after, attribute_id) <= _ways_to_see(before, attribute_id)


def _ways_to_see(schema: Schema, attribute_id: int) -> frozenset[Hashable]:
    """The attribute's gates, in a form that can be compared between two configurations.

    Rows are equal by id, yet an attribute's type or a template's kind changes who sees the value.
    """
    return frozenset(
        (gate, *(row.type if isinstance(row, Attribute) else row.kind for row in _rows_in(gate)))
        for gate in schema.gates.get(attribute_id, ())
    )


def _rests_on(schema: Schema, attribute_id: int, others: Collection[int]) -> bool:
    """Whether a condition on one of the others has a say in who sees the attribute."""
    rows = _rows_in(schema.gates[attribute_id])
    return any(isinstance(row, Attribute) and row.pk in others for row in rows)


def _rows_in(part: object) -> Iterator[Attribute | Template]:
    """The attributes and templates that gates refer to, at any depth."""
    if isinstance(part, Attribute | Template):
        yield part
    elif isinstance(part, list | tuple):
        for each in part:
            yield from _rows_in(each)
    elif is_dataclass(part):
        yield from _rows_in([getattr(part, field.name) for field in fields(part)])


def _holders(schema: Schema) -> tuple[dict[int, set[int]], dict[User, list[User]]]:
    """The roles of each user in the app, and the active users in sets that see the same, under one of them.

    Those whose roles all come from the same groups form a set, so a large group takes one look.
    """
    held: dict[int, set[int]] = defaultdict(set)
    sources: dict[int, set[tuple[str, int]]] = defaultdict(set)
    assignments = with_users(Assignment.objects.filter(role__in=list(schema.roles)))
    for user_id, group_id, role_id in assignments.values_list("holder_id", "group_id", "role_id").distinct():
        held[user_id].add(role_id)
        sources[user_id].add(("group", group_id) if group_id else ("user", user_id))
    active = User.objects.filter(is_active=True).order_by("pk")
    users = active.filter(id__among=held) | active.filter(is_superuser=True)
    alike: dict[Hashable, list[User]] = defaultdict(list)
    for user in users:
        alike[frozenset(sources[user.pk]), user.is_superuser, user.is_guest].append(user)
    return held, {some[0]: some for some in alike.values()}


def _candidates(
    before: Schema,
    after: Schema,
    attributes: list[Attribute],
    held: dict[int, set[int]],
    asked: Collection[User],
) -> Iterator[_Candidate]:
    users = {user.pk: user for user in asked}
    # The fields of one form are often filled on the same items. One look then answers for them all.
    alike: dict[tuple[tuple[int, ...], Hashable], list[Attribute]] = defaultdict(list)
    for attribute in attributes:
        items = WorkItem.with_trashed.filter(template=attribute.template_id, values__has_key=attribute.key)
        ways = _ways_to_see(before, attribute.pk), _ways_to_see(after, attribute.pk)
        alike[tuple(sorted(items.values_list("pk", flat=True))), ways].append(attribute)
    # An enterprise admin can take a restricted role as it is, and a guest can take no role at all.
    takers = [user for user in users.values() if not user.is_superuser and not user.is_guest]
    for (filled, _), group in alike.items():
        for role in _freed_roles(before, after, group[0].pk):
            for user_id, lists in sorted(
                access.items_by_user(filled, takers, need_to_give(role).right).items()
            ):
                yield _Candidate(users[user_id], tuple(group), lists, role.name)
        for user_id, item_lists in sorted(access.items_by_user(filled, users.values()).items()):
            # Even if each of their roles counted on every item, some would see none of its tabs.
            roles = frozenset(held[user_id])
            if has_role_for(after, group[0], HeldRoles(roles, roles)):
                yield _Candidate(users[user_id], tuple(group), item_lists)


def _not_ruled_out(
    before: Schema, after: Schema, candidates: list[_Candidate], rewritten: Collection[int]
) -> Iterator[tuple[_Candidate, bool]]:
    """The candidates who see more or might, each with whether that is certain.

    A few items are checked for everyone before all items are checked for anyone.
    """
    work, waiting = 0, [(candidate, 0, min(candidate.size, FIRST_LOOK)) for candidate in candidates]
    while waiting:
        turn, waiting = sorted(waiting, key=lambda look: look[2]), []
        for candidate, start, stop in turn:
            work += QUERY_WORK + stop - start
            if work > WORK_LIMIT:
                yield candidate, False
                continue
            user, attribute = candidate.user, candidate.attributes[0]
            item_ids = islice(chain.from_iterable(candidate.item_lists), start, stop)
            seen = WorkItem.with_trashed.filter(id__among=item_ids)
            if not candidate.role_to_take:
                seen = seen.filter(visible_where(user, after, attribute))
            # The values that the old conditions tested are gone, so what was seen can no longer be asked.
            certain = not _rests_on(before, attribute.pk, rewritten)
            gained = set(seen.values_list("pk", flat=True))
            if gained and certain:
                old = visible_where(user, before, before.attributes[attribute.pk])
                gained -= set(
                    WorkItem.with_trashed.filter(old, id__among=gained).values_list("pk", flat=True)
                )
            if gained:
                yield candidate, certain
            elif stop < candidate.size:
                waiting.append((candidate, stop, candidate.size))
