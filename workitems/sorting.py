"""The order of names: without case or accents, and with numbers by their value, so 2 comes before 10."""

import re
from typing import Any

from django.db import connection, models

from workitems.sql import BytewiseTextField
from workitems.text import fold

NUMBER = re.compile("[0-9]+")
BATCH = 10_000


def sort_key(name: str) -> str:
    return _with_lengths(fold(name))


def _with_lengths(folded: str) -> str:
    """Each number is led by its length, so that comparing character by character compares values."""
    return NUMBER.sub(_with_length, folded)


def _with_length(number: re.Match[str]) -> str:
    digits = number[0].lstrip("0")
    return f"{len(digits)}{digits}" if len(digits) < 9 else f"9{len(digits):04}{digits}"


class SortNameField(BytewiseTextField):
    """The `sort_key` of a row's name. Saving, in bulk too, fills it from the row's `folded_name`."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        key = _with_lengths(model_instance.folded_name)
        setattr(model_instance, self.attname, key)
        return key


def refold(model: type[models.Model], name: models.Expression | models.F) -> None:
    """For migrations: work out `folded_name` and `sort_name` afresh in every row."""
    table, last = connection.ops.quote_name(model._meta.db_table), 0
    names = model._base_manager.order_by("pk").values_list("pk", name)
    while batch := list(names.filter(pk__gt=last)[:BATCH]):
        rows = [(folded := fold(text), _with_lengths(folded), pk) for pk, text in batch]
        with connection.cursor() as cursor:
            if connection.vendor == "sqlite":
                cursor.executemany(f"UPDATE {table} SET folded_name = %s, sort_name = %s WHERE id = %s", rows)
            else:
                cursor.execute(
                    f"""UPDATE {table} SET folded_name = new.folded, sort_name = new.sort
                        FROM unnest(%s::text[], %s::text[], %s::bigint[]) AS new (folded, sort, pk)
                        WHERE id = new.pk AND id BETWEEN %s AND %s""",
                    [*map(list, zip(*rows, strict=True)), batch[0][0], batch[-1][0]],
                )
        last = batch[-1][0]
