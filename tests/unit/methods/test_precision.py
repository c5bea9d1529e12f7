"""Variance components, against projection matrices and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.anova import anova_lm

from protocol_runner.numerics import components
from tests.helpers import html_text, protocol_text, refused, result_of

GAUGE = "method: gauge_rr, sample: Y, part: A, operator: B, criteria: {study_variation: {upper: 30%}}"


def table(seed, share=0.7, interaction=1.0):
    rng = np.random.default_rng(seed)
    a, b, _ = np.indices((5, 3, 3)).reshape(3, -1)
    y = rng.normal(0, 3, 5)[a] + rng.normal(0, 2, 3)[b] + rng.normal(0, interaction, (5, 3))[a, b]
    whole = pd.DataFrame({"A": a, "B": b, "Y": np.round(rng.normal(50 + y, 0.5), 3)})
    return whole[rng.random(len(a)) < share].reset_index(drop=True)


def by_hendersons_method(y, factors):
    """Each reduction is set equal to its expectation (Searle and others, "Variance Components", 5.5)."""
    designs = [pd.get_dummies(factor).to_numpy(float) for factor in (*factors, np.arange(len(y)))]
    models = [np.column_stack([np.ones(len(y)), *designs[:count]]) for count in range(len(designs) + 1)]
    forms = np.diff([model @ np.linalg.pinv(model, 1e-10) for model in models], axis=0)
    return np.linalg.solve(
        [[np.trace(z.T @ form @ z) for z in designs] for form in forms], [y @ form @ y for form in forms]
    )


@pytest.mark.parametrize("layout", ["nested", "crossed"])
@settings(max_examples=12)
@given(st.integers(0, 1000))
def test_unbalanced_estimates(layout, seed):
    data = table(seed)
    a, b, y = (data[name].to_numpy() for name in "ABY")
    expected = np.maximum(by_hendersons_method(y, [a, *[b] * (layout == "crossed"), a * 3 + b]), 0)
    criteria = "{repeatability: {upper: 9}, total: {upper: 9}}"
    test = f"method: variance_components, sample: Y, {layout}: [A, B], criteria: {criteria}"
    checks = result_of(test, table=data).checks
    assert [check.estimate**2 for check in checks] == pytest.approx([expected[-1], expected.sum()], rel=1e-7)


def test_sequential_sums_of_squares():
    data = table(4, 0.85)
    anova = components.crossed(data.Y.to_numpy(), data.A.to_numpy(), data.B.to_numpy())
    expected = anova_lm(smf.ols("Y ~ C(A) * C(B)", data).fit())
    assert (anova.sums, anova.df) == (
        pytest.approx(expected.sum_sq.to_numpy()),
        pytest.approx(expected.df.to_numpy()),
    )


def test_unweighted_means_change_nothing_in_a_balanced_design():
    a, b, y = (table(1, 1)[name].to_numpy() for name in "ABY")
    for weighted, plain in (
        (components.nested(y, [a, a * 3 + b]), components.nested_unweighted(y, [a, a * 3 + b])),
        (components.crossed(y, a, b), components.crossed_unweighted(y, a, b)),
    ):
        assert plain.total_weights * plain.sums == pytest.approx(weighted.total_weights * weighted.sums)


@pytest.mark.parametrize(
    ("keys", "formula"),
    [
        (", interaction_alpha: 0", "C(A) + C(B)"),
        (", nested: true", "C(B) + C(B):C(A)"),
    ],
)
def test_a_gauge_with_a_pooled_interaction_or_with_nested_parts(keys, formula):
    data = table(2, 1, 0)
    first, second, error = anova_lm(smf.ols(f"Y ~ {formula}", data).fit()).mean_sq
    part, operator = (
        ((second - error) / 3, (first - second) / 15)
        if "nested" in keys
        else ((first - error) / 9, (second - error) / 15)
    )
    found = result_of(GAUGE + keys, table=data).checks[0].statistics
    assert [found["part_sd"] ** 2, found["gauge_sd"] ** 2] == pytest.approx([part, error + max(operator, 0)])


@pytest.mark.parametrize(
    ("test", "rows", "said"),
    [
        (GAUGE, lambda d: d.drop_duplicates(["A", "B"]), "more than once"),
        (GAUGE, lambda d: d[d.B == 0], "variance of “B”"),
        (GAUGE, lambda d: d.assign(Y=d.A * 1.5), "resolution"),
        (
            "method: variance_components, sample: Y, nested: [A, B], criteria: {total: {upper: 9}}",
            lambda d: d[d.B == 0],
            "variance of “B”",
        ),
        (
            "method: accuracy_profile, sample: Y, run: B, level: A, coverage: 90%, limits: {upper: 99}",
            lambda d: d[d.B == 0],
            "variance of “Run”",
        ),
    ],
)
def test_a_design_that_cannot_give_its_components(test, rows, said):
    assert said in result_of(test, table=rows(table(3, 1))).reason


def test_the_factors_must_be_nested_or_crossed():
    assert "either `nested` or `crossed`" in refused(
        result_of, "method: variance_components, sample: Y, criteria: {total: {upper: 9}}"
    )


def test_a_profile_is_judged_by_its_interval_and_claims_no_confidence(bench):
    bench.write(
        "d.csv",
        table(1, 1, 0).assign(Y=lambda d: d.Y - d.groupby("A").Y.transform("mean") + 100).to_csv(index=False),
    )
    test = "method: accuracy_profile, sample: Y, run: B, level: A, coverage: 90%, limits: {upper: 101}"
    bench.write("protocol.yaml", protocol_text(test, source="d.csv"))
    text = html_text(bench.make() / "report.html")
    rows = text.partition("No risk is controlled.")[2].partition("Justification.")[0]
    assert (rows.count(" Fail "), "90% of results, on average" in text, "% confidence" in text) == (
        5,
        True,
        False,
    )
