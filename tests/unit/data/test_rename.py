"""`rename` lets a protocol keep its names when an instrument exports others."""

from tests.helpers import loaded, refused
from tests.unit.formulas.studies import codes, result, study, text_of, values

TABLE = "Vial,Kind,Peak area\n1,Sample,10\n2,Sample,12\n3,Sample,17\n"
RENAME = {"rename": {"Peak area": "Area", "Kind": "Type"}}


def test_formulas_and_filters_use_the_new_names():
    found = study("=2 * Area", TABLE, source={**RENAME, "where": {"Type": "Sample"}})
    assert found.tests[0].parts[0].group.samples["sample"].values.tolist() == [20, 24, 34]
    assert (
        "The column 'Peak area' is called 'Area' and 'Kind' is called 'Type'."
        in found.study.tables["d"].notes
    )


def test_a_bad_cell_is_named_as_the_file_has_it():
    assert "row 3, column 'Peak area'" in refused(study, "=Area", TABLE.replace("12", "1.2.x"), source=RENAME)


def test_a_name_that_the_file_has_is_refused():
    table = "Area,Peak area\n1,10\n2,12\n3,17\n"
    assert "already has a column 'Area'" in refused(study, "=Area", table, source=RENAME)


def test_the_old_name_is_gone():
    assert "use that name here" in refused(study, "=[Peak area]", TABLE, source=RENAME)


def test_two_columns_cannot_get_one_name():
    assert "named twice" in refused(loaded, text_of("=Area", source={"rename": {"A": "Area", "B": "area"}}))


def test_replicates_are_renamed_before_they_are_stacked():
    source = {"rename": {"First": "A"}, "stack": {"columns": ["A", "B"], "names_to": "Rep", "values_to": "X"}}
    assert values("=X", "Lot,First,B\nK1,1,2\nK2,3,4\n", source=source) == [1, 2, 3, 4]


def test_in_the_execution_file_it_warns_and_keeps_the_other_settings():
    table = TABLE.replace("Peak area", "Fläche").replace("12", "n.b.")
    source = {**RENAME, "missing_values": ["n.b."]}
    found = result("=Area", table, source=source, execution="data: {d: {rename: {Fläche: Area}}}")
    assert found.parts[0].group.samples["sample"].values.tolist() == [10, 17]
    assert sorted(codes(found)) == ["missing_result", "source_changed"]
