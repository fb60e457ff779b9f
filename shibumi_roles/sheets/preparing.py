"""The steps that bring a table, as some tool wrote it, into a shape that can be matched with items."""

from shibumi_roles.sheets.mapping import map_columns
from shibumi_roles.sheets.whose_ids import link_by_own_numbers
from shibumi_roles.sheets.work import Work


def prepare(work: Work) -> None:
    """Steps before the mapping see headers only as text. Those after it know what each column stands for."""
    work.columns = map_columns(work.table, work.schema, work.options.choices)
    link_by_own_numbers(work)
