"""An undetected qPCR well is a result, though its cell is empty."""

import pytest

from tests.helpers import protocol_text, refused
from tests.unit.formulas.studies import cells, codes, result

SOURCE = {"empty_means": {"Cq": ">40"}}


@pytest.mark.parametrize(
    "table",
    [
        "Well,Cq\n1,36.2\n2,\n3,37.9\n4,n/a\n5,\n",
        "Well,Cq\nA1,36.2\nA2,\nA3,37.9\nB1,NaN\nB2,\n",
        "Well;Cq\nLeft;36,2\nRight;\nTop;37,9\nMiddle;NA\nBottom;\n",
    ],
)
def test_each_empty_or_na_cell_is_the_bound(table):
    assert cells("=Cq < 40", table, source=SOURCE) == ["yes", "no", "yes", "no", "no"]


def test_the_first_rows_and_whole_columns_may_be_empty():
    assert cells("=Cq < 40", "Well,Cq\nA1,\nA2,\nA3,37\n", source=SOURCE) == ["no", "no", "yes"]
    assert cells("=Cq < 40", "Well,Cq\nA1,\nA2,\nA3,\n", source=SOURCE) == ["no", "no", "no"]


def test_it_fails_a_limit_and_gives_no_warning_of_a_missing_result():
    test = "method: each_result, sample: Cq, limits: {upper: 38}"
    found = result(None, "Well,Cq\n1,36.2\n2,\n3,37\n", test, source=SOURCE)
    assert (found.verdict, codes(found)) == ("fail", ["outside_limits"])


def test_other_columns_keep_their_missing_cells():
    found = result("=X", "Well,Cq,X\n1,36.2,1\n2,,\n3,37,2\n", source=SOURCE)
    assert codes(found) == ["missing_result"]


def test_an_empty_well_needs_its_label_like_any_result():
    test = "method: each_result, sample: Cq, where: {Type: A}, limits: {upper: 38}"
    table = "Well,Type,Cq\n1,A,36\n2,,\n3,A,37\n4,A,35\n"
    assert "has a result but no label" in refused(result, None, table, test, source=SOURCE)


def test_a_table_without_labels_is_refused():
    assert "add a column that names each row" in refused(cells, "=Cq < 40", "Cq\n36\n\n37\n", source=SOURCE)


def test_the_execution_file_cannot_set_it():
    execution = "data: {d: {empty_means: {Cq: '<1'}}}"
    assert "only the protocol" in refused(cells, "=Cq < 40", "Well,Cq\n1,36\n2,\n", execution=execution)


def test_the_first_page_and_the_terminal_count_those_cells(bench):
    bench.write("d.csv", "Well,Cq\n1,36.2\n2,\n3,37.9\n4,NA\n")
    test = "method: each_result, sample: Cq, limits: {lower: 30}"
    bench.write("protocol.yaml", protocol_text(test, source="{path: d.csv, empty_means: {Cq: '>40'}}"))
    assert "That applies to 2 cells of 4." in bench("run", "protocol.yaml", "--formats", "html").out
    report = (bench.path / "runs/P-1/run-0001/report.html").read_text()
    assert "That applies to 2 cells of 4." in report.partition('<table class="summary">')[0]


@pytest.mark.parametrize("label", ["Spike", "Spike 1:10", "Detection limit", "Spike of lot B", "END"])
@pytest.mark.parametrize(
    "table",
    [
        "Well,Cq\nA1,30\nA2,31\nA3,32\n{},\n",
        "Well,Type,Cq\nA1,S,30\nA2,S,31\nA3,S,32\n{},S,\n",
        "Well,Cq\n{},\nA1,30\nA2,31\nA3,32\n",
        "Well,Cq\nA1,30\nA2,31\nA3,32\n\n{},\n",
    ],
)
def test_an_empty_row_with_an_odd_label_is_neither_dropped_nor_counted_unasked(table, label):
    table = table.format(label)
    assert "keep_rows" in refused(cells, "=Cq < 40", table, source=SOURCE)
    assert sorted(cells("=Cq < 40", table, source={**SOURCE, "keep_rows": label})) == ["no", *["yes"] * 3]
    assert cells("=Cq < 40", table, source={**SOURCE, "skip_rows": label}) == ["yes"] * 3
