"""Which rows a formula takes, and what becomes of the others."""

import pytest

from tests.helpers import refused
from tests.unit.formulas.studies import EACH, cells, codes, result, study, values

STANDARDS = "Day,No,Area\n1,1,100\n1,2,104\n1,3,150\n2,1,200\n2,2,\n"
FACTOR = {"formula": "=A / mean(o.Area)", "by": "Day"}


def test_a_fault_counts_only_where_its_row_is_used():
    table = "Type,A,B\nBlank,n.a.,0\nQC,3,2\nQC,5,4\n"
    assert values("=A / B", table, f"{EACH}, where: {{Type: QC}}") == [1.5, 1.25]
    assert values("=if(B = 0, 0, A / B)", table) == [0, 1.5, 1.25]
    assert values("=A / B", table, f"{EACH}, where: =B > 0 and A / B > 1.3") == [1.5]


def test_a_missing_cell_makes_its_row_missing_and_a_summary_warns():
    found = result(FACTOR, "Day,A\n1,59\n2,100\n2,\n", o=STANDARDS)
    assert found.parts[0].group.samples["sample"].values.tolist() == [0.5, 0.5]
    assert [w.message for w in found.warnings] == [
        "mean(o.Area) leaves out 1 row with a missing cell: table o, row 6.",
        "1 missing result is left out of R: table d, row 4. There is no value in A.",
    ]
    assert "`missing: refuse` forbids" in refused(
        study, "=mean(A)", "N,A\n1,\n2,3\n", source={"missing": "refuse"}
    )


def test_an_exclusion_reaches_every_test_that_its_summary_enters():
    near_one = "method: each_result, sample: R, limits: {lower: 0.95}"
    untouched = "method: each_result, sample: A, limits: {lower: 0}"
    limited = "method: each_result, sample: A, limits: {lower: '=mean(o.Area, o.Day = 1)'}"
    excluded = "exclusions: [{data: o, where: {Day: 1, No: 3}, reason: A bubble}]"
    tests = study(
        FACTOR, "Day,A\n1,102\n", near_one, untouched, limited, o=STANDARDS, execution=excluded
    ).tests
    assert [(t.verdict, t.with_excluded and t.with_excluded.verdict) for t in tests] == [
        ("pass", "fail"),
        ("pass", None),
        ("pass", "fail"),
    ]
    assert tests[0].with_excluded.checks[0].estimate == pytest.approx(102 / 118)
    assert [t.limits.lower for t in (tests[2].checks[0], tests[2].with_excluded.checks[0])] == [102, 118]
    assert "exclusions_decide" in codes(tests[0])


def test_a_summary_row_does_not_enter_a_summary():
    table = "Inj,Area\n1,100\n2,104\n3,111\nMean,105\nSD,5.57\n"
    assert values("=A / sum(o.Area)", "A\n630\n", o=table) == [2]
    assert "may not be a result" in refused(
        study, "=A / sum(o.Area)", "A\n630\n", o="Inj,Area\n1,100\n2,104\n3,111\nCheck,17\n"
    )


@pytest.mark.parametrize(
    ("formula", "table", "test", "said"),
    [
        (FACTOR, "Day,A\n1,5\n,6\n", EACH, "needs a label in the column Day for row 3"),
        (
            {"formula": "=A / mean(A)", "by": "Day"},
            "Day,A\n1,5\n,6\n",
            f"{EACH}, where: =A < 6",
            "has no label",
        ),
        ("=A", "T,A\nx,5\n,6\n", f'{EACH}, where: =T = "x"', "row 3, a result lacks a cell"),
        ("=A", "T,A\nx,5\ny,6\n", f"{EACH}, where: =A > 7", "no row of 'd.csv' meets this condition"),
        ("=A * 2", "T,A\nx,5 mg\ny,6 g\nz,7 mg\n", EACH, "no unit is converted"),
        ("=sum(A)", "T,A\nx,5%\ny,0.06\nz,7%\n", EACH, "in having a % or not"),
        ("=A > 1", "A\n5\n", EACH, "gives yes or no, and a test needs numbers"),
        ("=A * K", "A,K\n5,3\n", EACH, "has a column 'K' too"),
        ("=A", "A,K\n5,3\n", f"{EACH}, where: =K >= 2", "has a column 'K' too"),
        (
            "=cv(A)",
            "A\n5\n7\n",
            "method: each_result, sample: R, limits: {upper: 2.0%}",
            "is a CV as a fraction",
        ),
        ("=A * 100 / (100 - 5%)", "A\n5\n", EACH, "put both on one scale"),
        ("=A", "A\n3\n4\n\nToo numerous to count\n", EACH, "reads like a result"),
        (
            None,
            "X\nConforms\nConforms\n\nDoes not conform\n",
            "method: each_result, sample: X, one_of: [Conforms]",
            "reads like a result",
        ),
    ],
)
def test_what_could_be_misread_is_refused(formula, table, test, said):
    assert said in refused(study, formula, table, test, o=STANDARDS, constants="K: 2")


def test_a_column_that_stack_repeats_is_not_summed_twice():
    source = {"stack": {"columns": ["I1", "I2"], "names_to": "Inj", "values_to": "Area"}}
    table = "P,W,I1,I2\na,2,10,12\nb,4,20,28\n"
    assert values("=Area / W", table, source=source) == [5, 6, 5, 7]
    assert "more than once" in refused(study, "=Area / sum(W)", table, source=source)
    assert "more than once" in refused(study, "=W * 2", table, source=source)


@pytest.mark.parametrize(
    ("formula", "test", "code"),
    [
        ('=if(T = "Standrd", A, 0)', EACH, "absent_label"),
        *((text, EACH, "percent_scale") for text in ("=A / P", "=A * P", "=A * (1 - P)", "=100 * A / A * P")),
        ("=cv(A)", EACH, "percent_scale"),
        ("=A / mean(P)", EACH, "percent_scale"),
        ("=A * 99.8% / 100", EACH, "percent_scale"),
        ("=if(abs(A - 100) <= 2%, 1, 0)", EACH, "percent_scale"),
        ("=if(A >= 98%, 1, 0)", EACH, "percent_scale"),
        (
            {"formula": "=mean(A)", "by": "T"},
            "method: mean, sample: R, limits: {upper: 200}",
            "repeated_values",
        ),
        ('=A / mean(A, T = "Standard")', f"{EACH}, where: =A < 100", "unselected_rows"),
    ],
)
def test_a_likely_mistake_warns(formula, test, code):
    table = "T,A,P\nStandard,99,75%\nStandard,101,80%\nQC,98,70%\nQC,103,78%\n"
    assert code in codes(result(formula, table, test))
    assert codes(result('=100 * A / P / mean(A, T <> "Failed")', table)) == []


@pytest.mark.parametrize(
    "formula",
    [
        {"S": "=A / P", "R": "=100 * S"},
        {"S": "=A * 100", "R": "=if(abs(S / 9900 - 1) <= 15%, 1, 0)"},
        "=if(P * 0.01 >= 78%, 1, 0)",
        "=A * P / 100",
        "=A * 100 / (100 - P)",
        "=100 * P / mean(P)",
        "=100 * A * 99.8% / 50",
    ],
)
def test_percentages_that_are_used_rightly_draw_no_warning(formula):
    assert codes(result(formula, "A,P\n99,75%\n101,80%\n")) == []


def test_a_last_row_that_lacks_one_input_is_missing():
    assert codes(result("=A / W", "A,W\n1,2\n3,2\n90,\n")) == ["missing_result"]


def test_text_compares_as_labels_do():
    table = "T;L;A\nstandard ;1,0;1,5\n;LLOQ;2,5\nQC;1;3,5\n"
    assert cells({"R": '=T = "Standard"', "S": "=A * 2"}, table) == ["yes", "", "no"]
    assert cells({"R": '=T = ""', "S": "=A * 2"}, table) == ["no", "yes", "no"]
    assert cells({"R": "=L = 1 and A < 3", "S": "=A * 2"}, table) == ["yes", "no", "no"]
    assert cells({"formula": "=only(o.Name)", "by": "T"}, "T\nb\na\n", o="T,Name\nA,One\nB,Two\n") == [
        "Two",
        "One",
    ]


def test_a_calculated_column_can_group_and_be_counted():
    formulas = {"Range": '=if(A < 3, "low", "high")', "R": "=abs(A - 3) <= 1"}
    share = "method: proportion, rule: sample_based, sample: R, success: true, limits: {lower: =1/2}"
    found = result(formulas, "A\n1\n2\n4\n5\n7\n", f"{share}, by: Range")
    assert [(c.by["Range"], c.estimate, c.verdict) for c in found.checks] == [
        ("low", 0.5, "pass"),
        ("high", pytest.approx(1 / 3), "fail"),
    ]


def test_where_on_a_test_holds_for_every_sample():
    table = "Lot,Lab,A\n1,x,1\n1,x,2\n1,y,4\n1,y,7\n2,x,50\n2,y,90\n"
    samples = "test: {column: A, where: {Lab: y}}, reference: {column: A, where: {Lab: x}}"
    for where in ("{Lot: 1}", "=Lot = 1"):
        found = result(None, table, f"method: mean_difference, {samples}, margin: 9, where: {where}")
        assert found.checks[0].estimate == 4
