import datetime

import pytest

from tests.helpers import refused
from tests.unit.data.reading import values
from tests.unit.data.workbooks import Percent, every_kind, ods, results, xlsx


@every_kind
def test_the_sheet_and_the_table_on_it_are_found(write):
    rows = [
        ["Title"],
        [],
        *([None, *row] for row in results(1.234, "46,5", None, 0.1 + 0.2)),
        [None, "Mean", 16],
    ]
    assert values(write({"Notes": [["Nothing here"]], "Data": rows})) == [1.234, 46.5, 0.3]


@every_kind
def test_a_percent_format_is_kept_as_shown(write):
    assert values(write({"Data": results(Percent(0.995), Percent(1.007))})) == [99.5, 100.7]


@every_kind
@pytest.mark.parametrize(
    ("cell", "message"), [("#DIV/0!", "'#DIV/0!'"), (datetime.date(2026, 3, 1), "a date where")]
)
def test_a_cell_that_is_no_number_is_refused_with_its_place(write, cell, message):
    refusal = refused(values, write({"Data": results(1, cell)}))
    assert "sheet 'Data', row 3, column 'Result'" in refusal
    assert message in refusal


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_without_a_value_is_refused(write):
    assert "no stored value" in refused(values, write({"Data": results(1, "=1+1")}))


@every_kind
def test_several_sheets_that_fit_need_a_choice(write):
    book = write({"Day 1": results(1), "Day 2": results(2)})
    assert "choose one with `sheet`" in refused(values, book)
    assert values(book, "{sheet: day 2}") == [2]
    assert "'Day 1' or 'Day 2'" in refused(values, book, "{sheet: Day 3}")


@every_kind
def test_a_damaged_workbook_is_refused(write):
    assert "cannot be read" in refused(values, write({"Data": results(1)})[:700])
