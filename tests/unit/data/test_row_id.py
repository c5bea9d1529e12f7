"""`row_id` refuses a row that was pasted twice or lost its id, and names rows as people know them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol_runner import InputError
from protocol_runner.text import label_key, label_keys
from tests.helpers import loaded, protocol_text, refused, result_of
from tests.unit.data.workbooks import xlsx

EACH = "method: each_result, sample: R, limits: {upper: 5}"
BY_LOT_AND_VIAL = "{row_id: [Lot, Vial]}"


def each_result(table, source=BY_LOT_AND_VIAL, **more):
    return result_of(EACH, table=table, source=source, **more)


@pytest.mark.parametrize("again", ["K2,1", "k 2,1", "K2,1.0"])
def test_a_repeated_id_is_refused_with_both_rows(again):
    said = refused(each_result, f"Lot,Vial,R\nK1,1,1\nK2,1,2\nK1,2,3\n{again},4\nK3,1,4\n")
    assert "row 5: row 3 has the same Lot and Vial" in said


def test_an_id_is_the_combination_in_its_order():
    assert each_result("Lot,Vial,R\n1,2,1\n2,1,2\n1,1,3\n01,1,4\n").verdict == "pass"


def test_an_empty_id_is_refused_even_without_a_result():
    assert "Lot K1, row 3, column 'Vial': this cell is empty" in refused(
        each_result, "Lot,Vial,R\nK1,1,1\nK1,,\nK1,3,2\nK1,4,3\n"
    )


def test_merged_cells_make_an_id_once_they_are_filled_down():
    table = "Lot,Vial,R\nK1,1,1\n,2,2\nK2,1,3\n,2,6\n"
    assert "empty_labels: fill_down" in refused(each_result, table)
    found = each_result(table, "{row_id: [Lot, Vial], empty_labels: fill_down}")
    assert found.warnings[0].message == "Outside the limits: 6 (Lot K2, Vial 2 in row 5)."


def test_messages_name_a_row_by_its_id_and_then_by_its_place():
    table = "Batch,R\n202,1\n203,{}\n204,2\n"
    assert "Batch 203 in row 3" in each_result(table.format(""), "{row_id: Batch}").warnings[0].message
    assert "Batch 203, row 3, column 'R'" in refused(each_result, table.format("1.2.x"), "{row_id: Batch}")


def test_the_replicates_of_a_stacked_row_share_its_id():
    source = "{row_id: Lot, stack: {columns: [A, B], names_to: Rep, values_to: R}}"
    assert "7 (Lot K2 in cell C3)" in each_result("Lot,A,B\nK1,1,2\nK2,3,7\n", source).warnings[0].message
    assert refused(each_result, "Lot,A,B\nK1,1,2\nK1,3,4\n", source).count("has the same Lot") == 1


def test_the_execution_file_can_neither_set_nor_lift_an_id():
    table = "Lot,Vial,R\nK1,1,1\nK1,1,2\n"
    assert "only the protocol can set it" in refused(each_result, table, execution="data: {d: {row_id: R}}")
    assert "has the same" in refused(each_result, table, execution="data: {d: {path: d.csv, decimal: '.'}}")


def test_an_id_cannot_be_calculated():
    assert "is calculated" in refused(loaded, protocol_text(EACH, source="{row_id: N, calculate: {N: =R}}"))


@given(st.lists(st.text("aA 01.,-\0ß１．\u0301\u200b", max_size=5), max_size=6))
def test_the_keys_of_many_labels_are_those_of_each(texts):
    assert label_keys(texts) == [label_key(text) for text in texts]


def test_a_retest_may_repeat_the_id_of_the_one_result_that_is_excluded():
    table = "Lot,Vial,R\nK1,1,9\nK1,2,2\nK2,1,2\nK2,2,1\nK1,1,3\n"
    excluding = "exclusions: [{{data: d, where: {}, reason: Spilt}}]".format
    assert each_result(table, execution=excluding("{R: 9}")).verdict == "pass"
    assert "has the same" in refused(each_result, table, execution=excluding("{Lot: K1, Vial: 1}"))


@pytest.mark.parametrize(
    ("table", "label"),
    [
        ("Lot,R\nS1,2\nS2,3\nS3,3\nS3 retest,\n", "S3 retest"),
        ("Lot,R\nLOQ,\nS1,2\nS2,3\nS3,3\n", "LOQ"),
        ("Lot,R\nDoor of the lock,2\nWall by the door,3\nSink in the wash room,\n", "Sink in the wash room"),
    ],
)
def test_a_row_with_an_id_and_no_result_is_not_dropped_as_a_note(table, label):
    assert f"keep_rows: [{label}]" in refused(each_result, table, "{row_id: Lot}")
    kept = each_result(table, f"{{row_id: Lot, keep_rows: {label}}}")
    assert [warning.code for warning in kept.warnings] == ["missing_result"]
    assert each_result(table, f"{{row_id: Lot, skip_rows: {label}}}").warnings == ()


@pytest.mark.parametrize("note", ["Checked by the analyst", "Analyst: QC", "\nEnd"])
def test_a_note_under_a_table_with_ids_stays_one(note):
    assert each_result(f"Lot,R\nS1,2\nS2,3\nS3,3\n{note}\n", "{row_id: Lot}").warnings == ()


def test_a_problem_knows_its_sheet_although_its_message_begins_with_the_id():
    with pytest.raises(InputError) as caught:
        each_result(xlsx({"Day 1": [["Lot", "R"], ["K1", 1], ["K2", "1.2.x"], ["K3", 2]]}), "{row_id: Lot}")
    [problem] = caught.value.problems
    assert (problem.sheet, problem.line, problem.message[:6]) == ("Day 1", 3, "Lot K2")
