"""Replicates, ties, repairs and results with no spread."""

import json
import math
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import protocol_runner
from tests.helpers import CASES, ROOT, check_of, ends, plan_of, result_of

SUBJECTS = "method: mean_difference, test: {column: Y, where: {T: t}}, reference: {column: Y, where: {T: r}}"


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("method: mean, sample: {values: [5]}, reference_value: 4", 1),
        ("method: mean_difference, test: {values: [5, 5]}, reference: {values: [3, 4]}", 1.5),
        ("method: paired_difference, test: {values: [5, 6]}, reference: {values: [3, 4]}", 2),
        ("method: paired_wilcoxon, test: {values: [5]}, reference: {values: [3]}", 2),
        ("method: geometric_mean_ratio, test: {values: [8]}, reference: {values: [2, 8]}", 2),
        ("method: recovery, found: {values: [0.1]}, added: {values: [2]}", 5),
        ("method: sd, sample: {values: [5, 5]}", 0),
        ("method: variance_ratio, test: {values: [5, 5]}, reference: {values: [3, 4]}", 0),
        ("method: slope, x: {values: [1, 2, 3]}, y: {values: [2, 4, 6]}", 2),
        ("method: deming_slope, reference: {values: [1, 2, 3]}, test: {values: [2, 4, 6]}", 2),
    ],
)
def test_sample_based_needs_no_spread_but_the_statistical_rules_do(bench, keys, value):
    assert check_of(f"{keys}, rule: sample_based, limits: {{upper: 9}}").estimate == pytest.approx(value)
    assert result_of(f"{keys}, limits: {{upper: 9}}").verdict == "error"


def test_each_kind_of_rough_data_draws_its_warning(bench):
    expected = {
        "two-analysts": "several_factors",
        "runs-differ": "clustered",
        "constant-cv": "unequal_spread",
        "bias-follows-level": "proportional_bias",
        "subjects-numbered-in-sequence": "reused_labels",
        "group-missing": "missing_group",
    }
    outcome = protocol_runner.run(CASES / "rough-data/protocol.yaml", formats=["json"])
    found = {test.id: codes(test) for test in outcome.tests}
    assert [name for name, code in expected.items() if code not in found[name]] == []


def test_one_result_has_no_sd():
    assert (
        result_of("method: sd, sample: {values: [5]}, rule: sample_based, limits: {upper: 9}").verdict
        == "error"
    )


@pytest.mark.parametrize(
    ("failures", "keys", "shape"),
    [(4, "", 4), (4, "stopped_at: time, ", 5), (2, "stopped_at: failure, ", 2), (6, "", 7)],
)
def test_how_a_life_test_ended_sets_the_upper_bound(failures, keys, shape):
    check = check_of(
        f"method: rate, {keys}sample: {{n: 4, failures: {failures}, total_time: 100}}, limits: {{upper: 1}}"
    )
    assert ends(check)[1] == pytest.approx(stats.chi2.ppf(0.95, 2 * shape) / 200)


def test_a_crossover_counts_the_subjects_with_both_periods():
    test = f"{SUBJECTS}, margin: 9, blocks: [S, P], plan: {{n: 6, sd: 1, true_value: 0, crossover: true}}"
    assert plan_of(test).chosen.total_n == 6
    rows = [
        (s, 1 + (s + i) % 2, t, math.sin(s + 7 * i))
        for s in range(7)
        for i, t in enumerate("tr")
        if (s, t) not in ((0, "t"), (1, "r"))
    ]
    result = result_of(test, table=dict(zip("SPTY", map(list, zip(*rows, strict=True)), strict=True)))
    assert "The plan calls for 6 subjects, and there are 5." in [
        warning.message for warning in result.warnings
    ]
    assert "reused_labels" not in codes(result)


def test_each_result_says_when_it_judges_means():
    test = "method: each_result, sample: {column: Y, average_by: A}, limits: {upper: 9}"
    assert "averaged" in codes(result_of(test, table={"A": [1, 1, 2, 2], "Y": [1.5, 9.5, 2.5, 3.5]}))


def test_whole_numbers_with_room_to_spare_still_pass():
    x = list(range(120, 160))
    table = {"X": x, "Y": [value + (0, 1, 0, -1, 2, -2, 1)[value % 7] for value in x]}
    for method, margin in (("passing_bablok", 0.2), ("paired_wilcoxon", 1.2)):
        assert (
            result_of(f"method: {method}, test: Y, reference: X, margin: {margin}", table=table).verdict
            == "pass"
        )


def worst_bound(keys, better_is_higher, **inputs):
    """Under `consumer_risk` a test passes if this is above its limit. No verdict is as bad as can be."""
    [check] = result_of(
        f"{keys}, limits: {{{'lower' if better_is_higher else 'upper'}: 0.5}}", **inputs
    ).checks
    return (
        -math.inf
        if check.interval is None
        else check.interval.lower
        if better_is_higher
        else -check.interval.upper
    )


@pytest.mark.parametrize(
    "keys",
    [
        ("method: proportion, sample: {{n: {n}, successes: {k}}}"),
        (
            "method: proportion_difference, test: {{n: {n}, successes: {k}}}, "
            "reference: {{n: 30, successes: {r}}}"
        ),
        ("method: rate, sample: {{n: {n}, failures: {k}, total_time: 50}}"),
        (
            "method: accelerated_life, acceleration_factor: 3, "
            "sample: {{n: {n}, failures: {k}, total_time: 50}}"
        ),
        (
            "method: rate_ratio, test: {{n: {n}, failures: {k}, total_time: 50}}, "
            "reference: {{n: 30, failures: {r}, total_time: 50}}"
        ),
    ],
)
@settings(max_examples=25)
@given(st.integers(2, 40), st.integers(0, 39), st.integers(1, 30))
def test_one_more_bad_outcome_never_helps(keys, n, k, r):
    better, worse = (worst_bound(keys.format(n=n, k=min(k, n - 1) + more, r=r), False) for more in (0, 1))
    assert worse <= better + 1e-9


@settings(max_examples=80)
@given(st.integers(1, 30), st.integers(1, 97), st.lists(st.integers(1, 99), max_size=6), st.integers(1, 99))
def test_one_more_failure_never_raises_a_reliability(running, withdrawn, failures, another):
    def bound(failed):
        times = [*failed, *[50] * withdrawn, *[120] * running, *[10] * 3, *[120] * 37]
        count = len(times) - 40
        events = [*[1] * len(failed), *[0] * (withdrawn + running), *[1] * 3, *[0] * 37]
        sample = "{{column: H, event: E, where: {{D: {}}}}}".format
        keys = f"method: reliability_ratio, time: 100, test: {sample('t')}, reference: {sample('r')}"
        return worst_bound(keys, True, table={"H": times, "E": events, "D": ["t"] * count + ["r"] * 40})

    assert bound([*failures, another]) <= bound(failures) + 1e-9


def test_a_rerun_names_the_correction_that_changed_a_result(bench):
    shutil.copytree(ROOT / "tests/stored/before-corrections", bench.path, dirs_exist_ok=True)
    [folder] = bench.path.glob("runs/*/run-0001")
    ended = bench("rerun", folder, "--json")
    changed = {
        d["path"].partition("]")[0][6:]
        for d in ended.json["differences"]
        if d["material"] and "]" in d["path"]
    }
    assert (ended.status, {line.partition(":")[0] for line in ended.json["corrections"]}) == (1, changed)
    assert "single-results: limits of agreement are for single results" in bench("rerun", folder).out
    assert "corrections" not in json.loads((folder / "record.json").read_bytes())


def test_one_finer_reading_does_not_make_whole_numbers_fine():
    values = [-1, 0.1, *[0] * 9, *[1] * 9]
    assert (
        result_of(f"method: paired_wilcoxon, differences: {{values: {values}}}, margin: 0.55").verdict
        == "error"
    )


def test_no_survivor_fails_whatever_curve_could_be_fitted():
    samples = "test: {values: [96, 97, 98, 99, 99]}, reference: {values: [50, 90, 160, 170, 180]}"
    keys = "time: 100, model: linear_hazard, rule: sample_based, limits: {lower: 0.5}"
    assert result_of(f"method: reliability_ratio, {samples}, {keys}").verdict == "fail"


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ("passing_bablok, test: {values: [3, 2, 1]}", "error"),
        ("bias_at_level, levels: [2], test: {values: [2, 3, 4]}", "pass"),
    ],
)
def test_a_perfect_line_between_two_procedures(keys, verdict):
    common = "reference: {values: [1, 2, 3]}, rule: sample_based, limits: {upper: 1.1}"
    assert result_of(f"method: {keys}, {common}").verdict == verdict


def test_coarse_results_are_not_taken_for_their_own_extremes():
    values = [10.01, 10, 9, 10, 10, 10, 11, 10, 10, 10, 9, 10, 10, 11, 9, 11, 10, 10, 11, 9]
    check = check_of("method: mean, sample: Y, limits: {upper: 11}", table={"X": [10] * 20, "Y": values})
    assert check.estimate == pytest.approx(sum(values) / 20)
