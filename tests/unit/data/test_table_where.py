"""A table's `where` says which rows belong to the study, before any formula."""

import pytest

from tests.helpers import loaded, refused
from tests.unit.formulas.studies import codes, result, study, text_of, values

SEQUENCE = "No,Type,Area\n1,Blank,\n2,Standard,100\n3,Standard,102\n4,Wash,5000\n5,Sample,99\n6,Sample,103\n"
LABELS = {"where": {"Type": ["Standard", "Sample"]}}
FORMULA = {"where": '=Type <> "Blank" and Type <> "Wash"'}


@pytest.mark.parametrize("source", [LABELS, FORMULA])
def test_the_other_rows_enter_no_summary_and_no_sample_and_are_counted(source):
    found = study("=Area - mean(Area)", SEQUENCE, source=source)
    assert found.tests[0].parts[0].group.samples["sample"].values.tolist() == [-1, 1, -2, 2]
    assert codes(found.tests[0]) == []
    assert "The table's `where` leaves out 2 rows of 6." in found.study.tables["d"].notes


@pytest.mark.parametrize("source", [LABELS, FORMULA])
def test_a_result_without_its_label_is_refused_unless_it_is_excluded(source):
    table = SEQUENCE.replace("3,Standard", "3,")
    assert "row 4" in refused(study, "=Area", table, source=source)
    execution = "exclusions: [{data: d, where: {No: 3}, reason: Unknown vial}]"
    assert values("=Area", table, source=source, execution=execution) == [100, 99, 103]


def test_a_label_is_filled_down_before_rows_are_left_out():
    table = "No,Type,Lot,Area\n1,Sample,A,1\n2,Blank,B,2\n3,Sample,,3\n4,Sample,,4\n"
    source = {"where": {"Type": "Sample"}, "empty_labels": "fill_down"}
    assert values({"formula": "=sum(Area)", "by": "Lot"}, table, source=source) == [1, 7, 7]


def test_a_label_that_no_row_has_is_refused():
    assert "has 'Smaple' in the column" in refused(
        study, "=Area", SEQUENCE, source={"where": {"Type": "Smaple"}}
    )


def test_a_test_cannot_select_what_the_table_has_left_out():
    test = "method: each_result, sample: Area, where: {Type: [Sample, Wash]}, limits: {upper: 200}"
    assert "within the table's `where` has 'Wash'" in refused(study, None, SEQUENCE, test, source=LABELS)


def test_a_lookup_does_not_find_a_row_that_is_left_out():
    formulas = {"formula": "=sum(Area, Area > 0)", "by": "Type"}
    assert values(formulas, SEQUENCE, source=LABELS) == [202, 202, 202, 202]


def test_only_the_rows_of_the_study_need_an_id():
    table = SEQUENCE.replace("4,Wash", "3,Wash")
    assert result("=Area", table, source={**LABELS, "row_id": "No"}).verdict == "pass"


@pytest.mark.parametrize("where", [{"R": "1"}, "=R > 1", "=Area > mean(Area)"])
def test_it_cannot_use_what_is_calculated(where):
    assert "`where`" in refused(loaded, text_of("=Area", source={"where": where}))


@pytest.mark.parametrize("source", [LABELS, FORMULA])
def test_the_execution_file_can_neither_set_nor_lift_it(source):
    setting = "data: {d: {where: {Type: Sample}}}"
    assert "only the protocol" in refused(study, "=Area", SEQUENCE, source=source, execution=setting)
    lifting = "data: {d: {path: d.csv, decimal: '.'}}"
    assert values("=Area", SEQUENCE, source=source, execution=lifting) == [100, 102, 99, 103]
