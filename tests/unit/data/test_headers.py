"""Names in the first column, in two rows, or nowhere."""

import pytest
from openpyxl.styles import Font

from tests.helpers import evaluated, refused, result_of
from tests.unit.data.reading import EACH, study_of, values, where
from tests.unit.data.workbooks import every_kind, xlsx_with

TRANSPOSED = "{transposed: true}"
TWO_ROWS = (
    "Lot,Sending,,Receiving,,Remark / ,Assay,Water,Assay,Water, / "
    "K1,99.1,0.41,99.6,0.44, / K2,100.3,0.38,100.1,0.37,ok"
)


@pytest.mark.parametrize(
    "table",
    [
        "Other,1,2,3 / Result,5,6,10",
        "Assay of lot 7 /  / Prep;1;2;3;Mean / Result;5,0;6,0;10,0;7,0",
        "Prep,,1,2,3 / Result,mg,5,6,10 / Other,g,1,2",
    ],
)
def test_a_transposed_table(table):
    assert values(table, TRANSPOSED) == [5, 6, 10]


@every_kind
def test_a_transposed_sheet_within_a_range(write):
    book = write({"Data": [["Result", 9], [None, "No", 1, 2, 3], [None, "Result", 5, 6, "lost"]]})
    assert values(book, "{transposed: true, range: 'B2:D3'}") == [5, 6]
    assert "row 'Result', cell E3: 'lost'" in refused(values, book, "{transposed: true, range: 'B2:E3'}")


def test_a_transposed_table_is_spoken_of_in_columns():
    table = "No,1,2,3, / Result,5,6,10,7"
    assert "`skip_rows: [column E]`" in refused(values, table, TRANSPOSED)
    assert values(table, "{transposed: true, skip_rows: [column E]}") == [5, 6, 10]
    result = result_of(EACH.replace("1e30", "9"), table="Result,5,6,10", source=TRANSPOSED)
    assert "10 (column D)" in result.warnings[0].message
    struck = xlsx_with(84, font=Font(strike=True))
    assert "cell B3: '84' is struck" in refused(values, struck, TRANSPOSED, EACH.replace("Result", "'2'"))


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("5.5 / 6.5", "Result"),
        ("5,5 / 6,5", "Result"),
        ("1,5.5 / 2,6.5", "No, Result"),
        ("5,5;1,1 / 6,5;1,2", "Result, Other"),
        ("Balance printout /  / 1\t5.5 / 2\t6.5 / Mean\t6.0", "No, Result"),
        (",1,5.5, / ,2,6.5,", "No, Result"),
        ("1;5.5; / 2;6.5;", "No, Result, Remark"),
        ("No,Result / 1,5.5 / 2,6.5", "No, Result"),
    ],
)
def test_a_table_with_no_header(table, columns):
    assert values(table, f"{{columns: [{columns}]}}") == [5.5, 6.5]


def test_a_large_table_with_no_header_loses_no_row():
    assert values("".join(f"{n},{n % 7}\n" for n in range(20_000)), "{columns: [No, Result]}") == [
        n % 7 for n in range(20_000)
    ]


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ("1;5;7 / 2;6;8", "No, Result", "most rows have another number"),
        ("1;5 / 2;6", "No, Lot, Result", "most rows have another number"),
        ("1;5 / 2;6 / 3;7;9", "No, Result", "3 cells"),
        ("1;5 / 2;6", "No, Assay", "has no column 'Result'"),
        ("ND / 5", "Result", "'ND' is not a number"),
        ("No;Water / 1;5 / 2;6", "No, Result", "another table's header"),
    ],
)
def test_names_that_do_not_fit_are_refused(table, columns, message):
    assert message in refused(values, table, f"{{columns: [{columns}]}}")


@every_kind
def test_names_in_the_place_of_a_merged_header(write):
    book = write({"Data": [["Lot", "Assay", None], ["K1", 5, 7], ["K2", 6, 8]]})
    assert values(book, "{header_row: 1, columns: [Lot, First, Result]}") == [7, 8]


@pytest.mark.parametrize("start", ["", "Transfer / ", "Transfer /  / "])
def test_a_header_of_two_rows(start):
    table = study_of(start + TWO_ROWS, "{header_rows: 2}", EACH.replace("Result", "Receiving Water")).tables[
        "d"
    ]
    assert table.reading[0].blocks[0].names == (
        *("Lot", "Sending Assay", "Sending Water", "Receiving Assay", "Receiving Water", "Remark"),
    )
    assert table.column("Receiving Water").texts[-2:] == ["0.44", "0.37"]


def test_a_second_header_of_two_rows():
    first = "Lab,A,,B, / ,x,y,x,y / P,1,2,3,4 / Lab,A,,B, / ,x,y,x,y / P,5,6,7,8"
    table = f"{first} / Lab,B,,A, / ,x,y,x,y / Q,9,10,11,12"
    for lab, expected in (("P", [2, 6]), ("Q", [12])):
        assert values(table, "{header_rows: 2}", where(f"Lab: {lab}").replace("Result", "A y")) == expected


@pytest.mark.parametrize("column", ["Assay", "Sending", "Sending Assay"])
def test_a_header_of_two_rows_is_never_taken_for_one(column):
    assert "`header_rows" in refused(
        evaluated, EACH.replace("Result", column), table=TWO_ROWS.replace(" / ", "\n")
    )
