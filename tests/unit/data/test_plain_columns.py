"""The quick reader of large plain text against Python's csv module."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol_runner.data.grids.plain_columns import plain_columns
from tests.unit.data.reading import values

CELLS = st.text("01.ab é結\t", max_size=8) | st.sampled_from(
    ["Sample-0001", "Sample-0002", "x" * 24, "x" * 23]
)


@settings(max_examples=300)
@given(
    rows=st.integers(2, 4).flatmap(
        lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=2, max_size=12)
    ),
    line_end=st.sampled_from(["\n", "\r\n"]),
    closed=st.booleans(),
)
def test_the_cells_are_those_of_the_csv_module(rows, line_end, closed):
    text = f"Title{line_end}" + line_end.join(map(";".join, rows)) + line_end * closed
    columns = plain_columns(text.encode(), ";", 2, rows[0])
    expected = list(csv.reader(io.StringIO(text, newline=""), delimiter=";"))[2:]
    for column, cells in zip(columns, zip(*expected, strict=True), strict=True):
        assert [column.cells[code] for code in column.codes] == list(cells)
        assert column.cells == list(dict.fromkeys(["", *cells]))


@pytest.mark.parametrize(
    "body",
    ['"1";2\n', "1;2\r3;4\n", "1;2;3\n4\n", "1;2\n\n3;4\n", "1\n2\n", "1;2;3;4\n", f"{'1' * 25};2\n", ""],
)
def test_anything_irregular_is_left_to_the_general_reader(body):
    assert plain_columns(f"A;B\n{body}".encode(), ";", 1, ["A", "B"]) is None


def test_a_large_table_reads_like_a_small_one():
    rows = "".join(f"S{number};{number % 977},5\n" for number in range(20_000))
    expected = [number % 977 + 0.5 for number in range(20_000)]
    assert values(f"Assay\nNo;Result\n{rows}Mean;{sum(expected) / 20_000:.0f}\n") == expected
