"""A small tree of made-up items, and what one made-up person holds on each of them. Nothing is stored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from participants.held import NO_ROLES, HeldRoles
from participants.visibility import is_visible, passes, with_own_hosts
from shibumi_roles.configuration.preview.samples import samples_of
from workitems.models import Attribute, Template, TemplateKind
from workitems.schema import Schema

ITEMS_OF_A_TYPE = 3

# The templates from the top level down to an item's own.
Place = tuple[Template, ...]


@dataclass(slots=True, eq=False)
class MadeUpItem:
    template: Template
    name: str
    values: dict[str, str]
    parent: "MadeUpItem | None"
    roles: frozenset[int] = frozenset()
    held: HeldRoles = NO_ROLES
    children: "list[MadeUpItem]" = field(default_factory=list)

    @property
    def is_readable(self) -> bool:
        return bool(self.held.here_or_above)

    @property
    def path(self) -> "list[MadeUpItem]":
        return [*self.parent.path, self] if self.parent else [self]

    def descendants(self) -> "Iterator[MadeUpItem]":
        for child in self.children:
            yield child
            yield from child.descendants()

    def shows(self, schema: Schema, attribute: Attribute) -> bool:
        is_own = attribute.template_id == self.template.pk
        return is_own and is_visible(schema, attribute, self.held, self.values)


def places_of(schema: Schema, template: Template) -> list[Place]:
    """Where such an item can stand: a shortest way down through each template that can be above it."""
    from_top = _ways_down(schema, None)
    places = [from_top[template]] if template in from_top else []
    for above, way in from_top.items():
        if onward := _ways_down(schema, above.pk).get(template):
            places.append(way + onward)
    return list(dict.fromkeys(places)) or [(template,)]


def _ways_down(schema: Schema, start_id: int | None) -> dict[Template, Place]:
    waiting: list[Place] = [(child,) for child in schema.allowed_under(start_id)]
    ways: dict[Template, Place] = {}
    for way in waiting:
        if way[-1] not in ways:
            ways[way[-1]] = way
            waiting += [(*way, child) for child in schema.allowed_under(way[-1].pk)]
    return ways


def make_up(
    schema: Schema, place: Place, roles: Sequence[frozenset[int]], chosen: Mapping[str, str]
) -> MadeUpItem:
    """The item at the end of `place`, with `chosen` among its values. `roles` are held level by level."""
    samples = samples_of(schema)

    def add(template: Template, parent: MadeUpItem | None, number: int = 0) -> MadeUpItem:
        picked = {a.key: samples[a][number % len(samples[a])] for a in schema.attributes_of(template.pk)}
        item = MadeUpItem(template, f"{template.name} {number + 1}", picked, parent)
        if parent:
            parent.children.append(item)
        return item

    def add_descendants(top: MadeUpItem) -> None:
        firsts: dict[Place, MadeUpItem] = {(): top}
        for template, way in _ways_down(schema, top.template.pk).items():
            if template.kind == TemplateKind.ITEM:
                firsts[way], *_ = [add(template, firsts[way[:-1]], n) for n in range(ITEMS_OF_A_TYPE)]
            else:
                firsts[way] = add(template, firsts[way[:-1]])

    path: list[MadeUpItem] = []
    for template, role_ids in zip(place, roles, strict=True):
        path.append(add(template, path[-1] if path else None))
        path[-1].name, path[-1].roles = f"Sample {template.name}", role_ids
    item = path[-1]
    item.values |= chosen
    add_descendants(item)
    if item.parent and item.template.kind != TemplateKind.ITEM:
        add_descendants(item.parent)
    for one in (path[0], *path[0].descendants()):
        _work_out_held(schema, one, samples)
    return item


def _work_out_held(schema: Schema, item: MadeUpItem, samples: Mapping[Attribute, list[str]]) -> None:
    """A dashboard's tabs can show its parent's values, so each item counts as having those that it can."""
    held = (item.parent.held if item.parent else NO_ROLES).on_new_child(item.roles)
    if held.here_or_above:
        held = with_own_hosts(schema, item.template.pk, held, item.values)
    for host in schema.hosts:
        if host.reach.starts_at_parent(host.template) and schema.fits_under(item.template.pk, host.template):
            usual = {a.key: samples[a][0] for a in schema.attributes_of(host.template.pk)}
            board = next((child for child in item.children if child.template == host.template), None)
            on_board = held.on_new_child(board.roles if board else ())
            if on_board.here_or_above and passes(host.gate, on_board, board.values if board else usual):
                held = held.with_hosts([host], 0)
    item.held = held
