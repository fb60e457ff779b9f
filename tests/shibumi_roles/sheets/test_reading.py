import io

import pytest

from shibumi_roles.sheets import reading
from workitems.errors import Refusal


def test_rows_and_columns_keep_the_numbers_that_a_spreadsheet_gives_them():
    table = reading.read(io.BytesIO('\ufeff\n"Long\nname",,Type\nA,,"x\ny"\n,,\n B \n'.encode()))
    assert [str(column) for column in table.columns] == ["A (Long name)", "C (Type)"]
    assert [(row.number, row.cells) for row in table.rows] == [(3, ("A", "", "x\ny")), (5, ("B",))]
    assert reading.Column(28, "").letters == "AB"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\n,,\n", "is empty"),
        (b"Name\nCaf\xe9", "not UTF-8"),
        (b'Name\nA\n"B\nC', "Row 3 cannot be read"),
        (b"x," * 501, "at most 500 columns"),
        (b"Name\nA\nB\nC\n", "at most 2 rows"),
        (b"x" * (2**20 + 1), "at most 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(content, cause, monkeypatch):
    monkeypatch.setattr(reading, "MOST_ROWS", 2)
    monkeypatch.setattr(reading, "MOST_BYTES", 2**20)
    with pytest.raises(Refusal, match=cause):
        reading.read(io.BytesIO(content))
