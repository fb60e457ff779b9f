"""The steps that bring a table, as some tool wrote it, into a shape that can be matched with items."""

from shibumi_roles.sheets.mapping import map_columns
from shibumi_roles.sheets.matrix.folding import read_matrix
from shibumi_roles.sheets.repeats import join_columns
from shibumi_roles.sheets.structure import indentation, joining, levels, roots, rows, totals
from shibumi_roles.sheets.whose_ids import link_by_own_numbers
from shibumi_roles.sheets.work import Work


def prepare(work: Work) -> None:
    """Run the steps on the table, in order.

    Steps before the mapping see headers only as text. Those after it know what each column stands for.
    """
    rows.settle_rows(work)
    join_columns(work)
    rows.suggest_columns(work)
    work.columns = map_columns(work.table, work.schema, work.options.choices)
    totals.find_totals(work)
    indentation.read_indentation(work)
    levels.fill_down(work)
    link_by_own_numbers(work)
    roots.read_root_marks(work)
    read_matrix(work)
    joining.join_rows(work)
