"""Results against statsmodels, lifelines, SciPy and mpmath, on data that no reference case has."""

import itertools
import math

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from lifelines import KaplanMeierFitter
from scipy import optimize, stats
from statsmodels.stats import proportion, rates, weightstats
from statsmodels.stats.anova import anova_lm

from tests.helpers import check_of, ends, result_of

PAIR = "test: T, reference: R"
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(params=[1, 2, 3])
def table(request):
    rng = np.random.default_rng(request.param)
    level = rng.uniform(40, 60, 24)
    return pd.DataFrame(
        {
            "T": rng.normal(level + 0.3, 1.5).round(1),
            "R": rng.normal(level, 1).round(1),
            "Life": rng.weibull(1.6, 24).round(3) + 0.001,
            "Failed": (rng.random(24) < 0.8).astype(int),
            "A": np.arange(24) % 2,
            "B": rng.permutation(np.arange(24) % 2),
            "Lot": rng.permutation(np.arange(24) % 4),
        }
    )


def halves(column, more=""):
    return (
        f"test: {{column: {column}, where: {{A: 1}}{more}}}, reference: {{column: {column}, where: "
        f"{{A: 0}}{more}}}"
    )


@pytest.mark.parametrize(("variance", "theirs"), [("pooled", "pooled"), ("welch", "unequal")])
def test_two_means(table, variance, theirs):
    check = check_of(
        f"method: mean_difference, {PAIR}, limits: {{lower: -2, upper: 3}}, variance: {variance}", table=table
    )
    assert check.p_value == pytest.approx(
        weightstats.ttost_ind(table["T"], table["R"], -2, 3, usevar=theirs)[0]
    )


def test_paired_means(table):
    check = check_of(f"method: paired_difference, {PAIR}, margin: 1", table=table)
    assert check.p_value == pytest.approx(weightstats.ttost_paired(table["T"], table["R"], -1, 1)[0])


@pytest.mark.parametrize(("p_method", "correction"), [("normal", False), ("normal_corrected", True)])
def test_wilcoxon(table, p_method, correction):
    check = check_of(
        f"method: paired_wilcoxon, {PAIR}, limits: {{upper: 0.5}}, p_method: {p_method}", table=table
    )
    tenths = ((table["T"] - table["R"] - 0.5) * 10).round()
    expected = stats.wilcoxon(
        tenths, zero_method="pratt", correction=correction, alternative="less", method="approx"
    )
    assert check.p_value == pytest.approx(expected.pvalue)


def test_wilcoxons_interval_is_the_textbook_one_without_ties():
    """With 10 pairs, the one-sided 5% critical value of W is 10."""
    values = np.random.default_rng(4).normal(size=10).round(6)
    means = sorted((a + b) / 2 for a, b in itertools.combinations_with_replacement(values, 2))
    check = check_of("method: paired_wilcoxon, differences: D, margin: 1", table={"D": values})
    assert ends(check) == pytest.approx((means[10], means[-11]))


def test_slope(table):
    expected = smf.ols("T ~ R", table).fit().conf_int(0.1).loc["R"]
    assert ends(check_of("method: slope, x: R, y: T, margin: 0.2", table=table)) == pytest.approx(
        tuple(expected)
    )


def test_two_unbalanced_blocks_and_their_interaction(table):
    result = result_of(f"method: mean_difference, {halves('T')}, blocks: [Lot, B], margin: 9", table=table)
    fitted = smf.ols("T ~ A + C(Lot) + C(B)", table).fit()
    assert ends(result.checks[0]) == pytest.approx(tuple(fitted.conf_int(0.1).loc["A"]))
    f = anova_lm(fitted, smf.ols("T ~ A * C(B) + C(Lot)", table).fit())["F"][1]
    assert any(f"on B (F = {f:.3g} " in finding.message for finding in result.diagnostics)


def test_the_crossover_is_the_t_test_of_half_the_period_differences(table):
    first_is_test = table["A"] == 1
    long = {
        "Subject": [*range(24)] * 2,
        "Product": ["T"] * 24 + ["R"] * 24,
        "Period": [*np.where(first_is_test, 1, 2), *np.where(first_is_test, 2, 1)],
        "AUC": [*table["T"], *table["R"]],
    }
    samples = "test: {column: AUC, where: {Product: T}}, reference: {column: AUC, where: {Product: R}}"
    check = check_of(
        f"method: geometric_mean_ratio, {samples}, blocks: [Subject, Period], margin: 20%", table=long
    )
    half = np.log(table["T"] / table["R"]) / 2
    expected = stats.ttest_ind(half[first_is_test], -half[~first_is_test]).confidence_interval(0.9)
    assert ends(check) == pytest.approx(tuple(np.exp(expected)))


def test_an_unbalanced_factorial(table):
    result = result_of(
        "method: factorial_effects, response: T, factors: {A: [0, 1], B: [0, 1]}, margin: 9", table=table[:-3]
    )
    expected = (
        smf.ols("T ~ A * B", table[:-3].assign(A=table["A"] - 0.5, B=table["B"] - 0.5)).fit().conf_int(0.1)
    )
    assert [ends(check) for check in result.checks] == [
        pytest.approx(tuple(expected.loc[name])) for name in "AB"
    ]


def test_fiellers_closed_form(table):
    (m1, m2), pooled, t = table[["T", "R"]].mean(), table[["T", "R"]].var().mean() / 24, stats.t.isf(0.05, 46)
    roots = np.roots([m2**2 - t**2 * pooled, -2 * m1 * m2, m1**2 - t**2 * pooled])
    for sign in (1, -1):
        check = check_of(f"method: mean_ratio, {PAIR}, margin: 5%", table=sign * table[["T", "R"]])
        assert ends(check) == pytest.approx(sorted(roots))


@pytest.mark.parametrize("ratio", [1, 0.25, 9])
def test_demings_slope_minimises_the_weighted_distances(table, ratio):
    x, y = table["R"] - table["R"].mean(), table["T"] - table["T"].mean()
    best = optimize.minimize_scalar(
        lambda b: ((y - b * x) ** 2).sum() / (ratio + b * b), (0.5, 1.5), tol=1e-12
    ).x
    check = check_of(f"method: deming_slope, {PAIR}, error_variance_ratio: {ratio}, margin: 0.2", table=table)
    assert check.estimate == pytest.approx(best, rel=1e-6)


def test_lambda_from_replicates(table):
    table = table.assign(Item=np.arange(24) // 2)
    check = check_of(
        f"method: deming_slope, {PAIR}, error_variance_ratio: from_replicates, pair_by: Item, margin: 0.5",
        table=table,
    )
    variances = table.groupby("Item").var().mean()
    assert check.statistics["error_variance_ratio"] == pytest.approx(variances["T"] / variances["R"])


def test_passing_bablok_as_printed_in_1983(table):
    tenths = (table[["R", "T"]] * 10).round().to_numpy()
    steps = [b - a for a, b in itertools.combinations(tenths, 2)]
    slopes = sorted(dy / dx if dx else math.copysign(math.inf, dy) for dx, dy in steps if dy != -dx)
    shift, first = (
        sum(s < -1 for s in slopes),
        round((len(slopes) - 1.644854 * math.sqrt(24 * 23 * 53 / 18)) / 2),
    )
    expected = slopes[first + shift - 1], slopes[len(slopes) - first + shift]
    assert ends(check_of(f"method: passing_bablok, {PAIR}, margin: 0.2", table=table)) == pytest.approx(
        expected, rel=2e-3
    )


@pytest.mark.parametrize(("x1", "n1", "x2", "n2"), [(18, 20, 25, 31), (1, 50, 7, 40), (140, 400, 90, 300)])
def test_proportions(x1, n1, x2, n2):
    first, second = f"{{n: {n1}, successes: {x1}}}", f"{{n: {n2}, successes: {x2}}}"
    single = check_of(f"method: proportion, sample: {first}, limits: {{lower: 0.5}}")
    assert ends(single) == pytest.approx(proportion.proportion_confint(x1, n1, 0.1, "beta"))

    def score(difference):
        def misfit(p2):
            return -stats.binom.logpmf(x1, n1, p2 + difference) - stats.binom.logpmf(x2, n2, p2)

        bounds = max(0, -difference), min(1, 1 - difference)
        p2 = optimize.minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-12}).x
        variance = (p2 + difference) * (1 - p2 - difference) / n1 + p2 * (1 - p2) / n2
        return (x1 / n1 - x2 / n2 - difference) / math.sqrt(variance * (n1 + n2) / (n1 + n2 - 1))

    bounds = ends(check_of(f"method: proportion_difference, test: {first}, reference: {second}, margin: 0.1"))
    assert list(map(score, bounds)) == pytest.approx([1.644854, -1.644854], abs=1e-5)


def test_censored_rates():
    first, second = "{n: 50, failures: 7, total_time: 900}", "{n: 60, failures: 12, total_time: 1100}"
    single = check_of(f"method: rate, sample: {first}, limits: {{upper: 0.02}}")
    assert ends(single) == pytest.approx(rates.confint_poisson(7, 900, method="exact-c", alpha=0.1))
    ratio = check_of(f"method: rate_ratio, test: {first}, reference: {second}, limits: {{upper: 2}}")
    expected = rates.test_poisson_2indep(
        7, 900, 12, 1100, value=2, method="exact-cond", alternative="smaller"
    )
    assert ratio.p_value == pytest.approx(expected.pvalue)


def test_kaplan_meier(table):
    check = check_of(
        f"method: reliability_ratio, {halves('Life', ', event: Failed')}, time: 0.8, limits: {{lower: 0.5}}",
        table=table,
    )
    for key, half in (("test", table[table["A"] == 1]), ("reference", table[table["A"] == 0])):
        fitted = KaplanMeierFitter().fit(half["Life"], half["Failed"])
        events = fitted.event_table.loc[:0.8]
        greenwood = (events["observed"] / events["at_risk"] / (events["at_risk"] - events["observed"])).sum()
        assert check.statistics[f"{key}_reliability"] == pytest.approx(fitted.predict(0.8))
        assert check.statistics[f"{key}_se"] == pytest.approx(fitted.predict(0.8) * math.sqrt(greenwood))


def test_the_linear_hazard_maximises_the_likelihood(table):
    keys = f"{halves('Life', ', event: Failed')}, model: linear_hazard, time: 0.8, limits: {{lower: 0.5}}"
    check, half = check_of(f"method: reliability_ratio, {keys}", table=table), table[table["A"] == 1]

    def misfit(a):
        t = half["Life"]
        return (a[0] * t + a[1] * t * t - half["Failed"] * np.log(a[0] + 2 * a[1] * t)).sum()

    best = optimize.minimize(misfit, [0.5, 0.5], bounds=[(1e-12, None)] * 2, tol=1e-14).x
    assert [check.statistics["test_a0"], check.statistics["test_a1"]] == pytest.approx(best, abs=1e-5)


def test_values_with_a_large_offset_lose_no_digits():
    """The values of NIST's accuracy data set NumAcc4, whose mean is 10000000.2 and whose SD is 0.1."""
    table = {"S": [10000000.2, *[10000000.1, 10000000.3] * 500]}
    check = check_of("method: mean, sample: S, reference_value: 10000000.19, margin: 1", table=table)
    assert (check.estimate, check.statistics["se"]) == pytest.approx((0.01, 0.1 / math.sqrt(1001)), rel=1e-13)


def test_a_cv_of_a_thousandth_of_a_percent():
    """So small a CV has the bounds of the SD, to 1e-10."""
    check = check_of("method: cv, sample: {n: 6, mean: 100000, sd: 1}, limits: {upper: 0.003%}")
    assert ends(check) == pytest.approx(
        [1e-5 * math.sqrt(5 / stats.chi2.ppf(q, 5)) for q in (0.95, 0.05)], rel=1e-8
    )
    assert check.p_value == pytest.approx(float(mp.gammainc(2.5, 0, 2.5 / 9, regularized=True)), rel=1e-7)


def test_bias_correction_changes_the_estimate_shown_and_not_the_test():
    keys = (
        "method: cpk, sample: {n: 10, mean: 3, sd: 1}, specification: {lower: 0}, limits: {lower: 0.95}, "
        "rule: sample_based"
    )
    plain, corrected = check_of(keys), check_of(f"{keys}, bias_correction: true")
    assert corrected.estimate == pytest.approx(math.gamma(4.5) / math.gamma(4) / math.sqrt(4.5))
    assert (corrected.verdict, ends(corrected)) == ("pass", ends(plain))


def test_passing_bablok_takes_5000_pairs_and_refuses_more():
    x = np.random.default_rng(1).uniform(10, 100, 5001)
    table = pd.DataFrame(
        {"R": x.round(2), "T": (1.02 * x + np.random.default_rng(2).normal(size=5001)).round(2)}
    )
    assert check_of(
        f"method: passing_bablok, {PAIR}, margin: 0.1", table=table[1:]
    ).estimate == pytest.approx(1.02, abs=0.003)
    assert "limit of 5,000" in result_of(f"method: passing_bablok, {PAIR}, margin: 0.1", table=table).reason
