"""Replicates across columns."""

import json

import pytest

from protocol_runner.results.serialising import results_json
from tests.helpers import evaluated, loaded, protocol_text, refused, result_of
from tests.unit.data.reading import EACH, KEYS, STACK, values, where
from tests.unit.data.workbooks import xlsx

WIDE = "Lot,Weight,Rep 1,Rep 2\nK1,50,1,2\nK2,60,3,5\n"


def test_replicates_become_rows_with_a_label():
    assert values(WIDE, STACK) == values(f"{WIDE}Mean,55,2,3.5", STACK) == [1, 2, 3, 5]
    assert values(WIDE, STACK, where("Replicate: Rep 2")) == [2, 5]
    assert values(WIDE, STACK, EACH.replace("Result", "{column: Result, average_by: Lot}")) == [1.5, 4]


def test_a_replicate_that_is_not_stacked_warns():
    [warning] = result_of(EACH, table=WIDE.replace("Weight", "Rep 3"), source=STACK).warnings
    assert (warning.code, "'Rep 3'" in warning.message) == ("not_stacked", True)
    assert result_of(EACH, table=WIDE, source=STACK).warnings == ()


def test_a_table_from_python_is_stacked_too():
    assert result_of(EACH, table={"Rep 1": [1, 3], "Rep 2": [2, 5]}, source=STACK).parts[0].sizes == (4,)


def test_each_column_has_its_own_decimal_mark():
    assert values("Lot;Rep 1;Rep 2 / K1;1,5;2.5 / K2;1,234;2.345", STACK) == [1.5, 2.5, 1.234, 2.345]


def test_every_value_keeps_its_sheet_and_cell():
    header = ["Lot", "Rep 1", "Rep 2"]
    book = xlsx({"A": [header, ["K1", 1, None]], "B": [header[::-1], [7, 2, "K1"], [3, 4, "K2"]]})
    source = f"{{sheet: [A, B], {KEYS}}}"
    results = evaluated(EACH.replace("1e30", "6"), table=book, source=source)
    assert json.loads(results_json(results))["tests"][0]["left_out"][0]["places"] == ["sheet A cell C2"]
    assert any("7 (sheet B cell A2)" in warning.message for warning in results.tests[0].warnings)
    assert "row 3, column 'Rep 2': 'lost'" in refused(values, WIDE.replace(",5\n", ",lost\n"), STACK)


def test_a_doubt_holds_for_every_replicate():
    for test in (EACH, where("Replicate: Rep 2")):
        assert "`skip_rows: [Grens]`" in refused(values, f"{WIDE}Grens,,9,9", STACK, test)
    assert "`skip_rows: [row 4]`" in refused(values, f"{WIDE},,9,9", STACK)


def test_labels_are_filled_down_through_the_replicates():
    table, source = "Lot,Rep 1,Rep 2 / K1,1,2 / ,3,5 / K2,7,8", f"{{{KEYS}, empty_labels: fill_down}}"
    assert values(table, source, where("Lot: K1")) == [1, 2, 3, 5]


def test_a_column_beside_the_replicates_counts_once():
    weights = EACH.replace("Result", "Weight")
    assert "add `where: {Replicate: Rep 1}`" in refused(values, WIDE, STACK, weights)
    assert values(WIDE, STACK, weights.replace("Weight", "{column: Weight, where: {Replicate: Rep 1}}")) == [
        50,
        60,
    ]
    line = result_of("method: slope, x: Weight, y: Result, limits: {upper: 9}", table=WIDE, source=STACK)
    assert line.checks[0].estimate == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("table", "test", "message"),
    [
        (WIDE.replace("Rep 2", "Rep 3"), EACH, "has no column 'Rep 2'"),
        (WIDE.replace("Weight", "Result"), EACH, "has a column 'Result' already"),
        (WIDE, EACH.replace("Result", "Rep 1"), "`where: {Replicate: Rep 1}`"),
        (WIDE, EACH.replace("Result", "Replicate"), "holds labels"),
    ],
)
def test_a_faulty_stack_is_refused(table, test, message):
    assert message in refused(values, table, STACK, test)


@pytest.mark.parametrize("keys", [KEYS.replace("Rep 2", "rep1"), KEYS.replace("Replicate", "Result")])
def test_no_name_serves_twice(keys):
    assert "named twice" in refused(loaded, protocol_text(EACH, source=f"{{{keys}}}"))
