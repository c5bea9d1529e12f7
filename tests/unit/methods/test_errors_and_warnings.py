"""Data that cannot support a verdict never pass, and doubtful data say so."""

import numpy as np
import pytest

from tests.helpers import MEAN, check_of, ends, evaluated, result_of

TABLE = {
    "X": [1, 2, 3, 4, 5],
    "Line": [2.1, 4.2, 6.3, 8.4, 10.5],
    "Noisy": [1.2, 1.9, 3.3, 3.8, 5.1],
    "Shifted": [1.1, 2.1, 3.1, 4.1, 5.1],
    "Same": [7, 7, 7, 7, 7],
    "Zero": [-1, 1, -2, 2, 0.1],
    "Half": [0, 0, 1, 1, 1],
    "Word": ["ok", "ok", "bad", "ok", "ok"],
}
NOT_EVALUABLE = [
    (
        "reliability_ratio, test: {n: 5, reliability: 0.8, se: 0.0179}, reference: {n: 5, reliability: "
        "0.8, se: 0.179}, time: 1, limits: {lower: 0.8}",
        "smaller than 5 units",
    ),
    ("mean, sample: {values: [1]}, limits: {upper: 9}", "too few"),
    ("mean, sample: Same, limits: {upper: 9}", "no spread"),
    ("mean, sample: {n: 5, mean: 1, sd: 0}, limits: {upper: 9}", "no spread"),
    ("mean_difference, test: Same, reference: X, margin: 9", "no spread"),
    (
        "paired_difference, test: {values: [1.1, 2.2]}, reference: {values: [1.0, 2.1]}, margin: 9",
        "no spread",
    ),
    ("paired_wilcoxon, test: Shifted, reference: X, margin: 9", "no spread"),
    ("agreement, test: Shifted, reference: X, margin: 9", "no spread"),
    ("geometric_mean_ratio, test: Line, reference: X, paired: true, limits: {upper: 9}", "no spread"),
    ("geometric_mean_ratio, test: Zero, reference: X, limits: {upper: 9}", "-1 in row 1"),
    ("recovery, found: Line, added: X, limits: {upper: 900}", "no spread"),
    ("recovery, found: X, added: Half, limits: {upper: 900}", "above zero"),
    ("mean_ratio, test: X, reference: Zero, limits: {upper: 900}", "too near zero"),
    ("cv, sample: {n: 5, mean: -3, sd: 1}, limits: {upper: 50%}", "not above zero"),
    ("variance_ratio, test: Same, reference: X, limits: {upper: 9}", "no spread"),
    ("cpk, sample: Same, specification: {lower: 0}, limits: {lower: 1}", "no spread"),
    ("slope, x: Same, y: X, limits: {upper: 9}", "no spread"),
    ("slope, x: X, y: Line, limits: {upper: 9}", "exactly on a line"),
    ("deming_slope, test: Line, reference: X, limits: {upper: 9}", "exactly on a line"),
    (
        "passing_bablok, test: {values: [5, 3.9, 3.2, 1]}, reference: {values: [1, 2, 3, 4]}, "
        "limits: {upper: 9}",
        "rise together",
    ),
    ("mean_vector, targets: {X: 3, Line: 6, Noisy: 3}, limits: {upper: 9}", "singular"),
    ("reliability_ratio, test: Line, reference: X, time: 6, limits: {lower: 0.1}", "no unit of X survived"),
    ("reliability_ratio, test: Line, reference: X, time: 5, limits: {lower: 0.1}", "survived"),
    (
        "reliability_ratio, test: Same, reference: X, time: 2, model: linear_hazard, limits: {lower: 0.1}",
        "two distinct",
    ),
    ("rate, sample: Zero, limits: {upper: 9}", "negative"),
    ("rate, sample: {column: X, event: Half}, approach: normal, limits: {upper: 9}", "censored"),
    (
        "rate_ratio, test: {n: 5, failures: 0, total_time: 9}, reference: {n: 5, failures: 0, "
        "total_time: 9}, limits: {upper: 9}",
        "nothing failed",
    ),
    ("proportion, sample: Word, limits: {upper: 0.9}", "`success`"),
    ("proportion, sample: Word, success: good, limits: {upper: 0.9}", "spelling"),
    (
        "proportion_difference, test: {n: 9, successes: 9}, reference: {n: 9, successes: 9}, approach: "
        "normal, margin: 0.1",
        "no spread",
    ),
    ("factorial_effects, response: Noisy, factors: {X: [1, 2]}, margin: 9", "neither its low nor its high"),
    (
        "mean_difference, test: {column: X, where: {Half: 0}}, reference: {column: X, where: {Half: 1}}, "
        "blocks: Half, margin: 9",
        "told apart",
    ),
    ("intermediate_precision, sample: Noisy, run: X, limits: {upper: 9}", "too few"),
    (
        "sequence_effect_size, test: Shifted, reference: X, assume: constant_offset, limits: {upper: 9}",
        "no spread",
    ),
]


NEED_NO_SPREAD = {
    *("mean", "mean_difference", "paired_difference", "paired_wilcoxon", "geometric_mean_ratio", "recovery"),
    *("variance_ratio", "slope", "deming_slope", "agreement"),
}


@pytest.mark.parametrize(
    ("keys", "reason", "rule"),
    [
        (keys, reason, rule)
        for keys, reason in NOT_EVALUABLE
        for lacks_spread in [
            keys.partition(",")[0] in NEED_NO_SPREAD
            and reason in ("no spread", "too few", "exactly on a line")
        ]
        for rule in ("consumer_risk", "producer_risk", *["sample_based"] * (not lacks_spread))
    ],
)
def test_the_verdict_is_error_with_its_reason(keys, reason, rule):
    results = evaluated(f"method: {keys}, rule: {rule}", MEAN, table=TABLE)
    assert [results.verdict, *(test.verdict for test in results.tests)] == ["error", "error", "pass"]
    assert reason in results.tests[0].reason


def test_fractions_are_not_taken_for_percent_dissolved():
    table = {"P": list("aabb"), "t1": [0.1, 0.12, 0.5, 0.52], "t2": [0.3, 0.33, 0.9, 0.95]}
    keys = "times: [t1, t2], test: {where: {P: a}}, reference: {where: {P: b}}, limits: {lower: 50}"
    assert "percent dissolved" in result_of(f"method: dissolution_f2, {keys}", table=table).reason


def test_a_spread_left_by_binary_arithmetic_is_none():
    assert (
        result_of(
            "method: mean, sample: D, limits: {upper: 1}", table={"D": [1.1 - 1.0, 2.2 - 2.1, 9.3 - 9.2]}
        ).verdict
        == "error"
    )


SKEWED = list(np.round(np.exp(np.linspace(0, 6, 15)), 1).tolist())
WARNED = [
    (f"mean, sample: {{values: {SKEWED}}}, limits: {{upper: 900}}", "normality"),
    ("mean, sample: {values: [1.0, 1.1, 0.9, 1.0, 1.1, 5]}, limits: {upper: 9}", "outlier"),
    ("mean, sample: X, known_sd: 0.1, limits: {upper: 9}", "known_sd"),
    (
        "mean_difference, test: {n: 9, mean: 0, sd: 5}, reference: {n: 9, mean: 0, sd: 1}, margin: 9",
        "unequal_variances",
    ),
    (
        "mean_difference, test: {n: 30, mean: 0, sd: 1}, reference: {n: 10, mean: 0, sd: 1}, variance: "
        "unpooled, margin: 9",
        "unequal_sizes",
    ),
    ("proportion, sample: {n: 20, successes: 20}, limits: {lower: 95%}", "cannot_pass"),
    ("paired_wilcoxon, differences: {values: [0.1, 0.2, -0.1, 0.3]}, margin: 9", "cannot_pass"),
    ("sd, sample: {n: 5, sd: 1}, limits: {lower: 0.9, upper: 1.1}", "cannot_pass"),
    ("rate, sample: {values: [9.1, 9.5, 9.8, 10, 10.2, 10.6, 11]}, limits: {upper: 9}", "not_exponential"),
    ("rate, sample: X, approach: normal, limits: {upper: 9}", "approach"),
    ("sequence_difference, test: Noisy, reference: X, noise_sd: 5, limits: {upper: 9}", "noise_overstated"),
    (
        "sequence_effect_size, test: Noisy, reference: X, assume: constant_offset, limits: {upper: 9}",
        "constant_offset",
    ),
    (
        "cpk, sample: X, specification: {lower: -4, upper: 10}, limits: {lower: 1}, rule: producer_risk",
        "centred_process",
    ),
    ("deming_slope, test: Zero, reference: X, limits: {upper: 9}, rule: producer_risk", "unbounded"),
    ("each_result, sample: Noisy, limits: {upper: 5.0}", "outside_limits"),
    ("mean_ratio, test: X, reference: Line, limits: {upper: 125}", "limit_scale"),
]


@pytest.mark.parametrize(("keys", "code"), WARNED)
def test_a_broken_assumption_warns(keys, code):
    result = result_of(f"method: {keys}", table=TABLE)
    assert result.verdict != "error"
    assert code in [warning.code for warning in result.warnings]


def test_a_half_fraction_lists_the_interactions_that_it_drops():
    table = {
        "A": [0, 1, 0, 1] * 2,
        "B": [0, 0, 1, 1] * 2,
        "C": [1, 0, 0, 1] * 2,
        "Y": [5, 6, 5, 7, 5.5, 6.2, 4.9, 7.4],
    }
    result = result_of(
        "method: factorial_effects, response: Y, factors: {A: [0, 1], B: [0, 1], C: [0, 1]}, margin: 9",
        table=table,
    )
    assert result.checks[0].estimate == pytest.approx((6 + 7 + 6.2 + 7.4 - 5 - 5 - 5.5 - 4.9) / 4)
    assert "A × B, A × C and B × C" in result.warnings[0].message


@pytest.mark.parametrize(
    ("value", "verdict"), [(102.04, "pass"), (102.05, "fail"), (97.95, "pass"), (97.949, "fail")]
)
def test_each_result_is_rounded_half_up_once(value, verdict):
    keys = f"sample: {{values: [100, {value}]}}, limits: {{lower: 98.0, upper: 102.0}}, decimals: 1"
    assert result_of(f"method: each_result, {keys}").verdict == verdict


@pytest.mark.parametrize(
    ("sd", "verdict", "compared"), [(4.9, "fail", "4.9%"), (2.04, "pass", "2.0%"), (2.05, "fail", "2.1%")]
)
def test_a_percentage_is_rounded_as_a_percentage(sd, verdict, compared):
    check = check_of(
        f"method: cv, sample: {{n: 6, mean: 100, sd: {sd}}}, limits: {{upper: 2.0%}}, rule: "
        "sample_based, decimals: 1"
    )
    assert (check.verdict, check.working.compared) == (verdict, compared)


def test_failures_against_none_are_a_plain_failure():
    """The lower bound of a binomial p with 30 of 30 is 0.05 to the power 1/30."""
    samples = (
        "test: {n: 50, failures: 30, total_time: 1000}, reference: {n: 50, failures: 0, total_time: 5000}"
    )
    check, share = check_of(f"method: rate_ratio, {samples}, limits: {{upper: 2}}"), 0.05 ** (1 / 30)
    assert (check.verdict, ends(check)) == ("fail", (pytest.approx(5 * share / (1 - share)), np.inf))


def test_a_time_beyond_the_follow_up():
    table = {"H": [1, 2, 3, 4], "E": [1, 1, 0, 0], "J": [2, 3, 9, 9]}
    keys = "test: {column: H, event: E}, reference: {column: J, event: E}, time: 6, limits: {lower: 0.1}"
    assert "beyond the data" in result_of(f"method: reliability_ratio, {keys}", table=table).reason
