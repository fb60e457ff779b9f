"""The columns and rows of an export: what one user may see, a chunk at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from participants.ends.instants import zone_of
from participants.ends.notation import with_end
from participants.held import HeldRoles, roles_of
from participants.mentions import Form, group_written
from participants.models import Assignment, User
from participants.people import mentioned_in
from participants.visibility import Sight, has_role_for, visible_near
from shibumi_roles.sheets.escaping import escape
from shibumi_roles.sheets.mapping import Attributes, Field, target_named
from shibumi_roles.sheets.tables import Table
from workitems import tree, values
from workitems.access import access_to_each, fetch
from workitems.errors import Forbidden, NotFound
from workitems.models import App, Attribute, AttributeType, Role, WorkItem
from workitems.schema import Schema, schema_of
from workitems.search import Search

CHUNK = 500
FIELDS = (Field.ID, Field.PARENT, Field.TYPE, Field.NAME)
Cell = str | int | Decimal | date
# Told how many more items are done.
Progress = Callable[[int], object] | None


def is_export(table: Table) -> bool:
    """Whether the table starts with the columns that an export starts with."""
    return [column.header for column in table.columns[: len(FIELDS)]] == [*map(str, FIELDS)]


class Extract:
    """The headers and rows of one export.

    Making one checks the request. Each chunk asks again which items the user can read.
    """

    def __init__(self, user: User, app: App, under_id: int | None, progress: Progress = None) -> None:
        if not user.is_active:
            raise Forbidden("This account is deactivated.")
        if under_id is not None and fetch(user, under_id)[0].app_id != app.pk:
            raise NotFound
        self.user, self.schema, self.under_id = user, schema_of(app), under_id
        self._progress, self._readable = progress, Search(user, app_id=app.pk)
        enabled = {role for pk in self.schema.templates for role in self.schema.roles_on(pk)}
        self._roles = [] if user.is_guest else [r for r in self.schema.roles.values() if r in enabled]
        attributes = _attribute_columns(self.schema, self._attributes_in_sight())
        self._attributes = [{a.template_id: a for a in named.each} for named in attributes.values()]
        self.headers = [*map(str, FIELDS), *(_role_header(self.schema, r) for r in self._roles), *attributes]

    def has_more_than(self, count: int) -> bool:
        if self.under_id is None:
            return self._readable.count() > count
        return tree.subtree_ids(self.under_id)[count:].exists()

    def chunks(self) -> Iterator[list[list[Cell]]]:
        last = 0
        while items := self._items_after(last):
            yield self._rows(items)
            last = items[-1].pk
            if self._progress:
                self._progress(len(items))

    def _items_after(self, last: int) -> list[WorkItem]:
        if self.under_id is None:
            return self._readable.first(CHUNK, last)
        ids = tree.subtree_ids(self.under_id).filter(descendant__gt=last).order_by("descendant_id")[:CHUNK]
        return list(WorkItem.with_trashed.filter(id__among=list(ids)).order_by("pk"))

    def _attributes_in_sight(self) -> list[Attribute]:
        schema = self.schema
        attributes = [a for pk in schema.templates for a in schema.attributes_of(pk)]
        if self.under_id is not None:
            return visible_near(self.user, schema, self.under_id, attributes)
        mine = roles_of(self.user).filter(role__in=schema.roles, item__deletion=None)
        roles = frozenset(mine.values_list("role", flat=True).distinct())
        return [a for a in attributes if has_role_for(schema, a, HeldRoles(roles, roles))]

    def _rows(self, items: list[WorkItem]) -> list[list[Cell]]:
        ids = [item.pk for item in items]
        # A type that was configured after the export began has no columns here.
        items = [item for item in items if item.template_id in self.schema.templates]
        access = access_to_each(self.user, {*ids, *(item.parent_id for item in items if item.parent_id)})
        readable = {item_id for item_id, rights in access.items() if rights.right}
        sight, holders = Sight(self.user, self.schema, ids), self._holders(ids)
        return [
            [
                item.pk,
                item.parent_id if item.parent_id and item.parent_id in readable else "",
                self.schema.template_of(item).name,
                item.name,
                *("; ".join(sorted(holders.get((item.pk, role.pk), ()))) for role in self._roles),
                *(_value(sight, item, column.get(item.template_id)) for column in self._attributes),
            ]
            for item in items
            if item.pk in readable
        ]

    def _holders(self, ids: list[int]) -> dict[tuple[int, int], list[str]]:
        holders, zone = defaultdict(list), zone_of(self.user)
        rows = Assignment.objects.filter(item_id__among=ids) if self._roles else Assignment.objects.none()
        for who, item_id, role_id, until in mentioned_in(rows, "item", "role", "until"):
            if who.form is Form.ADDRESS:
                # An address may start with a formula's sign, or with an apostrophe.
                written = who.text if who.text[0].isalnum() else f"<{who.text}>"
            elif who.form is Form.GROUP:
                written = group_written(who.text)
            else:
                written = f"[{who.text}]"
            holders[item_id, role_id].append(with_end(written, until, zone))
        return holders


def _value(sight: Sight, item: WorkItem, attribute: Attribute | None) -> Cell:
    if attribute is None or not (value := sight.value(item, attribute)):
        return ""
    if attribute.type == AttributeType.NUMBER:
        return Decimal(value)
    if attribute.type == AttributeType.DATE:
        return date.fromisoformat(value)
    return values.display(attribute, value)


def _role_header(schema: Schema, role: Role) -> str:
    fits = escape(role.name) == role.name and target_named(schema, role.name) == role
    return role.name if fits else role.api_name


def _attribute_columns(schema: Schema, attributes: Sequence[Attribute]) -> dict[str, Attributes]:
    """Headers are names, or API names where an import would take the name for something else."""
    by_api_name: set[Attribute] = set()
    while True:
        columns: dict[str, Attributes] = {}
        covered: set[Attribute] = set()
        for attribute in sorted(attributes, key=lambda a: a not in by_api_name):
            if attribute in covered:
                continue
            header = attribute.api_name if attribute in by_api_name else attribute.name
            target = target_named(schema, header) if escape(header) == header else None
            if (
                isinstance(target, Attributes)
                and attribute in target.each
                and covered.isdisjoint(target.each)
            ):
                columns[header] = target
                covered.update(target.each)
            elif attribute in by_api_name:
                columns[header] = Attributes((attribute,))
            else:
                by_api_name.add(attribute)
                break
        else:
            return columns
