"""A known unit follows its value, and two units are never compared, added or mixed."""

import pytest

from protocol_runner.data.cells.units import is_same_unit, unit_in_name
from tests.helpers import refused
from tests.studies import calculating, first

EACH = "method: each_result, sample: R, limits: {upper: 1000}"
YES = "method: each_result, sample: R, one_of: [yes]"
AGAINST_A_TABLE = "method: each_result, sample: {}, limits: {{upper: '=only(o.{})'}}"
NOT_CONVERTED = "no unit is converted"


@pytest.mark.parametrize("file_format", [1, 2])
@pytest.mark.parametrize(
    ("results", "sample", "limits", "limit"),
    [
        ("No,X\n1,12 mg\n2,13 mg\n", "X", "P,L\nA,500 ug\n", "L"),
        ("No,X (mg)\n1,12\n2,13\n", "X (mg)", "P,L [µg]\nA,500\n", "[L [µg]]"),
        ("No,X\n,mg\n1,12\n2,13\n", "X", "P,L,Unit\nA,500,ug\n", "L"),
    ],
)
def test_a_limit_in_another_unit_is_refused(file_format, results, sample, limits, limit):
    test = AGAINST_A_TABLE.format(sample, limit)
    tables = {"d": results, "o": limits, "file_format": file_format}
    assert "this limit is in" in refused(first, "d: {}, o: {}", test, **tables)
    converted = test.replace(")'", ") / 1000'")
    assert first("d: {}, o: {}", converted, **tables).verdict == "fail"


def test_a_constant_brings_its_unit_to_a_limit_a_margin_and_a_specification():
    table = "No,X (mg),Y (mg)\n1,12,12.2\n2,13,12.9\n3,12.5,12.4\n"
    for test in (
        "method: each_result, sample: X (mg), limits: {upper: =L}",
        "method: mean_difference, test: X (mg), reference: Y (mg), margin: =L",
        "method: cpk, sample: X (mg), specification: {upper: =L}, limits: {lower: 1}",
    ):
        assert NOT_CONVERTED in refused(first, "d: {}", test, constants="L: {value: 500, unit: ug}", d=table)
        assert first("d: {}", test, constants="L: {value: 500, unit: mg}", d=table).verdict == "pass"


def test_the_tests_own_unit_serves_where_the_data_show_none():
    test = "method: each_result, sample: X, unit: mg, limits: {upper: =L}"
    assert NOT_CONVERTED in refused(
        first, "d: {}", test, constants="L: {value: 5, unit: g}", d="No,X\n1,2\n2,3\n"
    )


def test_a_limit_on_a_ratio_is_not_in_the_unit_of_the_data():
    test = "method: cv, rule: sample_based, sample: X (mg), limits: {upper: =L}"
    assert (
        first("d: {}", test, constants="L: {value: 5%, unit: '%'}", d="X (mg)\n12\n12.1\n").verdict == "pass"
    )


WEIGHINGS = "No,Gross (g),Tare (mg)\n1,0.5,100\n2,0.6,100\n"


@pytest.mark.parametrize(
    "formula",
    [
        "=[Gross (g)] - [Tare (mg)]",
        "=if(No = 1, [Gross (g)], [Tare (mg)])",
        "=abs([Gross (g)]) + mean([Tare (mg)])",
        "=count(No, [Gross (g)] > [Tare (mg)])",
    ],
)
def test_two_units_in_a_sum_or_a_comparison_are_refused(formula):
    assert NOT_CONVERTED in refused(first, calculating(formula), EACH, d=WEIGHINGS)


def test_multiplying_clears_the_unit():
    found = first(calculating("=1000 * [Gross (g)] - [Tare (mg)]"), EACH, d=WEIGHINGS)
    assert found.parts[0].group.samples["sample"].values.tolist() == [400, 500]


def test_a_unit_follows_through_calculated_columns_and_their_names():
    chained = "d: {calculate: {Net: '=[Gross (g)] - 0.1', R: '=Net - [Tare (mg)]'}}"
    misnamed = "d: {calculate: {Net (mg): '=[Gross (g)] - 0.1', R: '=[Net (mg)]'}}"
    assert "'Net' is in g" in refused(first, chained, EACH, d=WEIGHINGS)
    assert "is said to be in mg, but its formula gives g" in refused(first, misnamed, EACH, d=WEIGHINGS)


def test_a_formula_cannot_read_one_column_in_two_units():
    table = "No,Type,W\n1,Standard,0.05 g\n2,Standard,0.05 g\n3,Sample,50 mg\n4,Sample,51 mg\n"
    data = calculating('=W / mean(W, Type = "Standard")')
    assert "column 'W'" in refused(first, data, f"{EACH}, where: {{Type: Sample}}", d=table)
    assert "column 'W'" in refused(first, calculating("=W < 10"), YES, d=table)


TIMES = "No,Time,X\n1,15 min,1\n2,30 min,2\n3,1 h,90\n4,45 min,3\n"


def test_an_hour_among_minutes_is_refused_in_a_condition():
    for data, test in (
        (calculating("=mean(X, Time > 40)"), EACH),
        (calculating("=mean(X, Time > 10 and Time > 20)"), EACH),
        (calculating("=sum(X, Time = 60)"), EACH),
        (calculating("=X"), f"{EACH}, where: =Time > 10"),
        (calculating("=X", "where: =Time > 10"), EACH),
    ):
        assert "'1 h' is in h" in refused(first, data, test, d=TIMES)


def test_two_spellings_of_a_unit_of_time_are_one_unit():
    table = "No,Time,X\n1,0,1\n2,1 month,2\n3,3 months,3\n"
    assert first(calculating("=X - only(X, Time = 0)"), EACH, d=table).verdict == "pass"


LONG = "No,Test,X,Most\n1,Water,0.2 mg,1 mg\n2,Water,0.3 mg,1 mg\n3,Lead,4 ppm,10 ppm\n4,Lead,5 ppm,10 ppm\n"


def test_each_group_of_a_long_table_may_have_its_own_unit():
    data, test = calculating("=X <= Most"), f"{YES}, by: Test"
    assert first(data, test, d=LONG).verdict == "pass"
    assert NOT_CONVERTED in refused(first, data, test, d=LONG.replace("10 ppm", "10 ppb"))


def test_rows_that_labels_rule_out_may_have_another_unit():
    assert first(calculating('=sum(X, Test = "Lead" and X > 1)'), EACH, d=LONG).checks[0].estimate == 9


def test_the_samples_that_a_method_compares_have_one_unit():
    table = "A (mg),B (g)\n12,12.2\n13,12.9\n12.5,12.4\n"
    for test in (
        "method: mean_difference, test: A (mg), reference: B (g), margin: 5",
        "method: recovery, found: A (mg), added: B (g), limits: {lower: 50, upper: 150}",
    ):
        assert NOT_CONVERTED in refused(first, "d: {}", test, d=table)


def test_a_renamed_column_keeps_its_unit_and_cannot_get_another():
    test = "method: each_result, sample: X, limits: {upper: =L}"
    keys = {"constants": "L: {value: 5, unit: mg}", "d": "No,Found (g)\n1,1\n2,2\n"}
    assert NOT_CONVERTED in refused(first, "d: {rename: {Found (g): X}}", test, **keys)
    renamed = "d: {rename: {Found (g): Found (mg)}}"
    assert NOT_CONVERTED in refused(first, renamed, test.replace("sample: X", "sample: Found (mg)"), **keys)


@pytest.mark.parametrize(
    ("name", "others", "unit"),
    [
        ("Found (mg)", [], "mg"),
        ("Conc [µg/mL]", [], "µg/mL"),
        ("Water (% (w/w))", [], "% (w/w)"),
        ("Volume (L)", ["Volume (mL)"], "L"),
        ("Result (A)", ["Result (B)"], ""),
        ("Temperature (min)", ["Temperature (max)"], ""),
        ("Result (day 1)", [], ""),
        ("Found", [], ""),
    ],
)
def test_the_unit_in_a_name(name, others, unit):
    assert unit_in_name(name, [name, *others]) == unit


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("h", "hours", True),
        ("mg", "mg/tablet", True),
        ("mg", "mg/g", False),
        ("min", "h", False),
        ("mM", "mm", False),
    ],
)
def test_which_units_are_the_same(one, other, same):
    assert is_same_unit(one, other) is same


@pytest.mark.parametrize(
    ("name", "others", "unit"),
    [
        ("Residue (mg)", ["Residue (raw)"], "mg"),
        ("Residue, mg", [], "mg"),
        ("Residue (mg/25 cm2)", [], "mg/25 cm2"),
        ("TOC (ppb C)", [], "ppb"),
        ("Assay (N)", ["Assay (S)"], ""),
        ("Result (A 1)", [], ""),
        ("Result, A", [], ""),
        ("CFU / mL", [], ""),
        ("Acid value (mg KOH/g)", [], ""),
        ("Hardness, min", [], ""),
    ],
)
def test_more_forms_of_a_unit_in_a_name(name, others, unit):
    assert unit_in_name(name, [name, *others]) == unit


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("µg/mL", "mg/L", True),
        ("mg/kg", "ppm", True),
        ("cfu/mL", "CFU/ml", True),
        ("% LC", "% of label claim", True),
        ("mg/mL", "mg/L", False),
        ("mg/g", "mg/mL", False),
        ("mmol/L", "mg/L", False),
        ("ppm", "ppb", False),
    ],
)
def test_units_that_are_equal_need_no_conversion(one, other, same):
    assert is_same_unit(one, other) is same


def test_a_sum_may_convert_a_temperature():
    data, test = "d: {calculate: {T (°C): '=[T (K)] - 273.15'}}", EACH.replace("sample: R", "sample: T (°C)")
    assert first(data, test, d="No,T (K)\n1,298.15\n2,299.15\n").checks[1].estimate == 26
