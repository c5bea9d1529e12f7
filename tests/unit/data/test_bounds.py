"""Results that are known only as a bound are results."""

import pytest

from tests.helpers import refused, result_of
from tests.unit.formulas.studies import cells, result


def each(cell, limits, more=""):
    return result_of(
        f"method: each_result, sample: R, limits: {limits}{more}", table=f"No,R\n1,{cell}\n2,{cell}\n"
    )


@pytest.mark.parametrize(
    ("cell", "limits", "verdict"),
    [
        ("≤0.05", "{upper: 0.05}", "pass"),
        ("<= 0.05", "{upper: 0.05}", "pass"),
        ("≤0.06", "{upper: 0.05}", "error"),
        ("≥98", "{lower: 98}", "pass"),
        (">=301", "{upper: 300}", "fail"),
        (">300", "{upper: 300}", "fail"),
        ("≥300", "{upper: 300}", "error"),
    ],
)
def test_a_result_may_equal_an_inclusive_bound(cell, limits, verdict):
    assert each(cell, limits).verdict == verdict


def test_an_inclusive_bound_on_the_rounding_edge_is_left_open():
    verdicts = [each(cell, "{upper: 0.1}", ", decimals: 1").verdict for cell in ("<0.15", "≤0.15")]
    assert verdicts == ["pass", "error"]


def test_it_is_printed_with_its_own_sign():
    assert each("<=0.05", "{upper: 0.1}").checks[1].found == "≤0.05"


@pytest.mark.parametrize(("formula", "found"), [("=X <= 5", "yes"), ("=X > 5", "no"), ("=2 * X < 11", "yes")])
def test_a_formula_compares_an_inclusive_bound_where_it_can(formula, found):
    assert cells(formula, "No,X\n1,≤5\n2,≤5\n") == [found, found]


@pytest.mark.parametrize("formula", ["=X < 5", "=X >= 5", "=2 * X < 10"])
def test_a_comparison_that_equality_would_change_is_refused(formula):
    assert "is left open" in refused(cells, formula, "No,X\n1,≤5\n2,≤5\n")


def test_a_label_with_such_a_sign_stays_a_label():
    assert cells("=Size = 5", "Size,X\n≤5,1\n5,2\n≥10,3\n") == ["no", "yes", "no"]


@pytest.mark.parametrize("word", ["Undetermined", "Keine Amplifikation"])
def test_the_refusal_of_a_word_offers_bounds_first_and_that_works(word):
    table, test = f"Well,Cq\n1,36\n2,{word}\n3,37\n", "method: each_result, sample: Cq, limits: {upper: 40}"
    said = refused(result, None, table, test)
    assert 0 < said.index("`bounds`") < f"{said}`missing_values`".index("`missing_values`")
    assert result(None, table, test, source={"bounds": {word: ">40"}}).verdict == "fail"
