"""Pairs a definition file's entries with an app's stored rows, so that a reload keeps their ids."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

from django.db.models import Model

from shibumi_roles.configuration import invariants
from shibumi_roles.configuration.configuring import require_deletable
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, owner_field
from shibumi_roles.configuration.tables import Table
from workitems.models import Role, Template
from workitems.models.naming import Named
from workitems.text import name_key, quoted

M = TypeVar("M", bound=Model)
N = TypeVar("N", bound=Named)

# Fields that go by another name in the file.
KEYS = {
    "child": "template",
    "condition_attribute": "when",
    "condition_operator": "when.test",
    "condition_value": "when.value",
}


def naming_of(table: Table, model: type[Named]) -> dict[str, Any]:
    table.require("name")
    row = model(name=table.text("name"), api_name=table.text("api_name"))
    row.clean()
    return {"name": row.name, "api_name": row.api_name}


class Rows:
    """Writes a file's entries to rows, and notes in `sources` where in the file each came from."""

    def __init__(self, old: Snapshot, sources: dict[Model, Table]) -> None:
        self.old, self.sources = old, sources

    def by_api_name(
        self, owner: Model, model: type[N], entries: list[Table]
    ) -> list[tuple[N, Table, dict[str, Any]]]:
        namings = [naming_of(table, model) for table in entries]
        first: dict[str, Table] = {}
        for table, naming in zip(entries, namings, strict=True):
            if (other := first.setdefault(name_key(naming["api_name"]), table)) is not table:
                raise table.fault(
                    "api_name", f"{other.path} has the API name {quoted(naming['api_name'])} too."
                )
        rows = self.match(owner, model, list(first), lambda row: name_key(row.api_name), by_position=False)
        return list(zip(rows, entries, namings, strict=True))

    def by_name(
        self, owner: Model, model: type[M], entries: list[Table], among: list[M] | None = None
    ) -> list[tuple[M, Table]]:
        for table in entries:
            table.require("name")
        keys = [name_key(table.text("name")) for table in entries]
        rows = self.match(owner, model, keys, lambda row: name_key(str(row)), among=among)
        return list(zip(rows, entries, strict=True))

    def match(
        self,
        owner: Model,
        model: type[M],
        keys: Sequence[Hashable],
        key_of: Callable[[M], Hashable],
        *,
        among: list[M] | None = None,
        by_position: bool = True,
    ) -> list[M]:
        """A row for each key: the old one with that key, else the one that stood there, else a new one."""
        free = dict(enumerate(self.old.of(owner, model) if among is None else among))
        places: dict[Hashable, list[int]] = {}
        for at, old in free.items():
            places.setdefault(key_of(old), []).append(at)
        same = [free.pop(places[key].pop(0)) if places.get(key) else None for key in keys]
        rows = []
        for at, match in enumerate(same):
            row = match or (free.get(at) if by_position else None) or model(**{owner_field(model): owner})
            row.position = at  # type: ignore[attr-defined]
            rows.append(row)
        return rows

    def write(self, row: Model, table: Table, **fields: Any) -> None:
        for field, value in fields.items():
            setattr(row, field, value)
        try:
            invariants.check_lengths(row)
        except Fault as fault:
            raise table.fault(KEYS.get(fault.field, fault.field), fault.reason) from None
        row.save()
        self.sources[row] = table

    def delete_the_rest(self, spared: Iterable[Model]) -> None:
        kept = {*self.sources, *spared}
        unwanted = {
            model: [row for row in self.old.all(model).values() if row not in kept] for model in KINDS
        }
        for row in (*unwanted[Role], *unwanted[Template]):
            require_deletable(row)
        for model in reversed(KINDS):
            model._default_manager.filter(id__among=[row.pk for row in unwanted[model]]).delete()
