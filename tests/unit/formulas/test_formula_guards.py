"""Formulas that mean something other than what their author intends."""

import pytest

from tests.helpers import loaded, refused
from tests.studies import calculating, first, protocol_text

EACH = "method: each_result, sample: R, limits: {lower: 0}"
YES = "method: each_result, sample: R, one_of: [yes]"
LOTS = "Lot,Month,Assay\nA,0,104\nA,6,101\nB,0,96\nB,6,95\n"


@pytest.mark.parametrize(
    "formulas",
    [
        "R: '=mean(d.Assay, d.Lot = Lot)'",
        "R: '=mean(Assay, Lot = Lot and Month = 0)'",
        "Own: =Lot, R: '=mean(Assay, Lot = Own)'",
        "Own: =Lot, Again: =Own, R: '=mean(Assay, Again <> Lot)'",
        "Own: {formula: =only(Lot), by: Lot}, R: '=mean(Assay, Lot = Own)'",
        "Same: =d.Lot = Lot, R: '=mean(Assay, Same)'",
        "R: '=sum(if(d.Lot = Lot, Assay, 0))'",
        "R: '=sum(Assay, d.Month <= Month)'",
        "R: '=sum(Assay, d.Month = Month - 6)'",
    ],
)
def test_a_summary_cannot_compare_a_column_with_itself(formulas):
    said = refused(loaded, protocol_text(f"d: {{calculate: {{{formulas}}}}}", EACH, file_format=1))
    assert "with itself" in said
    assert "`by: [" in said


@pytest.mark.parametrize(
    "condition", ["Assay > mean(Assay)", "round(Month / 12, 0) = Month / 12", "d.Month = 0"]
)
def test_other_conditions_on_one_column_are_sound(condition):
    assert first(calculating(f"=mean(Assay, {condition})"), EACH, d=LOTS).verdict == "pass"


# The CV is 10%.
AREAS = "No,Area,Most\n1,100,2\n2,110,2\n3,90,2\n"


@pytest.mark.parametrize("file_format", [1, 2])
@pytest.mark.parametrize(
    ("formula", "keys"),
    [
        ("=cv(Area) <= 2", {}),
        ("=cv(Area) <= L", {"constants": "L: 2.0"}),
        ("=L >= cv(Area)", {"constants": "L: ", "execution": "constants: {L: 2.0}"}),
        ("=cv(Area) <= 2 * L", {"constants": "L: 1"}),
        ("=cv(Area) - L <= 0", {"constants": "L: 2"}),
        ("=cv(Area) <= Most", {}),
        ("=cv(Area) <= max(Most)", {}),
        ("=cv(Area) <= if(No = 1, 20%, 15)", {}),
        ("=sd(Area) / mean(Area) <= L", {"constants": "L: 2"}),
    ],
)
def test_a_cv_is_not_held_against_a_number_in_percent(formula, keys, file_format):
    assert "is a CV as a fraction" in refused(
        first, calculating(formula), YES, d=AREAS, file_format=file_format, **keys
    )


@pytest.mark.parametrize("formula", ["=cv(Area) <= 2%", "=100 * cv(Area) <= Most", "=cv(Area) <= Most / 100"])
def test_the_remedies_give_the_right_verdict(formula):
    assert first(calculating(formula), YES, d=AREAS).verdict == "fail"


@pytest.mark.parametrize(
    ("data", "test", "keys"),
    [
        (calculating("=cv(Area) <= 0.5"), YES, {}),
        (calculating("=cv(Area)"), "method: each_result, sample: R, limits: {upper: 0.5}", {}),
        ("d: {}", "method: cv, rule: sample_based, sample: Area, limits: {upper: 0.5}", {}),
        (
            "d: {}",
            "method: cv, rule: sample_based, sample: Area, limits: {upper: =L}",
            {"constants": "L: 0.5"},
        ),
        (
            "d: {}",
            "method: cv, rule: sample_based, sample: Area, limits: {upper: =L}",
            {"constants": "L: ", "execution": "constants: {L: 0.5}"},
        ),
    ],
)
def test_a_plain_fraction_is_a_limit_on_a_cv_only_in_format_1(data, test, keys):
    assert first(data, test, d=AREAS, file_format=1, **keys).verdict == "pass"
    assert "%" in refused(first, data, test, d=AREAS, **keys)


@pytest.mark.parametrize("limit", ["2%", "=L", "'=max(Most) * 1%'", "'=max(Most) / 100'"])
def test_a_limit_on_a_cv_with_its_sign_works_in_format_2(limit):
    test = f"method: cv, rule: sample_based, sample: Area, limits: {{upper: {limit}}}"
    assert first("d: {}", test, constants="L: 2%", d=AREAS).verdict == "fail"


def test_a_constant_cannot_hide_a_column_of_either_table():
    standards, keys = "No,Area,Weight\n1,100,20\n2,110,22\n", {"constants": "Weight: 25"}
    data = calculating("=Area / mean(o.Area / Weight)") + ", o: {}"
    assert "also a column of the table o" in refused(first, data, EACH, d=AREAS, o=standards, **keys)
    data = calculating("=Assay / only(o.L, o.Lot = Lot)") + ", o: {}"
    limits = "Lot,L\nA,1\nB,2\n"
    assert "also a column of the table d" in refused(first, data, EACH, d=LOTS, o=limits, constants="Lot: A")


def test_a_constant_may_be_the_key_of_a_lookup():
    data = calculating("=Area / only(o.L, o.Product = Product)") + ", o: {}"
    found = first(data, EACH, d=AREAS, o="Product,L\nA,1\nB,2\n", constants="Product: B")
    assert found.checks[0].estimate == 45


def test_the_key_1_10_does_not_find_1_1_in_another_table():
    data = "d: {calculate: {R: {formula: =X / only(o.W), by: Prep}}}, o: {}"
    tables = {"d": "Prep,X\n1.9,5\n1.10,6\n", "o": "Prep,W\n1.1,2\n1.9,3\n"}
    assert "'1.10' in the table d and '1.1' in the table o" in refused(first, data, EACH, **tables)
    paired = "method: paired_difference, test: X, reference: {column: W, data: o}, pair_by: Prep, margin: 50"
    assert "could be one label or two" in refused(first, "d: {}, o: {}", paired, **tables)
    assert first(data, EACH, d="Prep,X\n1.0,5\n2.0,6\n", o="Prep,W\n1,2\n2,3\n").verdict == "pass"


PEAKS = "Peak,X\nA,99\nA,100\nB,50\nB,100\n"
BY_PEAK = "method: each_result, sample: X, by: Peak, limits: {lower: 98, upper: 102}"


def for_b(limits):
    return f"{BY_PEAK}, limits_for: [{{where: {{Peak: B}}, limits: {limits}}}]"


def test_other_limits_that_leave_out_a_side_are_refused_and_only_warn_in_format_1():
    assert "write `lower: null`" in refused(first, "d: {}", for_b("{upper: 105}"), d=PEAKS)
    found = first("d: {}", for_b("{upper: 105}"), d=PEAKS, file_format=1)
    assert (found.verdict, [warning.code for warning in found.warnings]) == ("pass", ["side_left_out"])


@pytest.mark.parametrize("file_format", [1, 2])
def test_null_says_that_a_side_is_meant_to_be_open(file_format):
    found = first("d: {}", for_b("{lower: null, upper: 105}"), d=PEAKS, file_format=file_format)
    assert (found.verdict, found.warnings) == ("pass", ())


@pytest.mark.parametrize("limits", ["{lower: , upper: 105}", "{lower: null, upper: null}"])
def test_an_empty_side_and_no_side_at_all_are_refused(limits):
    assert refused(first, "d: {}", for_b(limits), d=PEAKS)


def test_check_mentions_the_page_on_format_1_as_a_note(bench):
    for file_format in (1, 2):
        bench.write("p.yaml", protocol_text("d: d.csv", EACH, file_format=file_format))
        ended = bench("check", "p.yaml")
        assert (ended.status, ended.err) == (0, "")
        assert ("Note: this protocol has format 1" in ended.out) is (file_format == 1)


@pytest.mark.parametrize(
    "formulas",
    [
        "S: =sd(Area), M: =mean(Area), R: =S / M <= 2",
        "R: =sd(Area) / abs(mean(Area)) <= 2",
        "R: =sqrt(cv(Area)^2 + cv(No)^2) <= 2",
    ],
)
def test_a_cv_that_is_put_together_is_guarded_too(formulas):
    assert "is a CV as a fraction" in refused(first, f"d: {{calculate: {{{formulas}}}}}", YES, d=AREAS)


@pytest.mark.parametrize("key", ['"1.10"', "Prep1"])
def test_a_typed_key_1_10_does_not_find_1_1(key):
    data, keys = calculating(f"=Area / only(o.W, o.Prep = {key})") + ", o: {}", {"constants": "Prep1: 1.10"}
    assert "one label or two" in refused(first, data, EACH, d=AREAS, o="Prep,W\n1.1,2\n1.9,3\n", **keys)
    assert first(data, EACH, d=AREAS, o="Prep,W\n1.10,2\n1.9,3\n", **keys).verdict == "pass"


def test_a_lookup_by_its_label_does_not_settle_a_doubt_about_its_cell():
    data = "d: {calculate: {R: {formula: =Assay / only(o.L), by: Lot}}}, o: {}"
    assert "beside" in refused(first, data, EACH, d=LOTS, o="Lot,Sign,L\nA,,1\nB,<,2\n")
