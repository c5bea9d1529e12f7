import math

import numpy as np
import pytest
from scipy import stats

import protocol_runner
from protocol_runner.methods.design import Design
from protocol_runner.methods.probability import all_checks_pass, pass_probabilities
from protocol_runner.numerics.sample_size import Sizes, smallest_size
from tests.helpers import check_of, plan_of, protocol_text, refused, result_of
from tests.scenarios import SCENARIOS

TRIALS = 1000
TWO_MEANS = "method: mean_difference, test: T, reference: R, margin: 2"
BY_NAME = {scenario.name: scenario for scenario in SCENARIOS}
# The normal and handbook approaches, which the calibration study leaves out as they do not hold their risk.
APPROACHES = [
    *((name, "normal") for name in ("proportion_difference", "rate", "rate_ratio")),
    *((name, "handbook") for name in ("proportion", "accelerated_life", "reliability_ratio")),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rule", "keys"),
    [(s.name, rule, {}) for s in SCENARIOS for rule in s.rules if s.plan is not None]
    + [(name, "producer_risk", {"approach": approach}) for name, approach in APPROACHES],
    ids=str,
)
def test_the_planned_probability_is_the_pass_rate_of_the_real_test(name, rule, keys):
    scenario = BY_NAME[name]
    outward = {"consumer_risk": -1, "producer_risk": 1, "sample_based": -0.2}[rule]
    true_value = scenario.edges[1] + outward * scenario.step
    plan = {"n": scenario.n, "true_value": true_value, **scenario.plan}
    test = scenario.test(rule, *scenario.limits, plan=plan, **keys)
    planned = pass_probabilities(scenario.method, test, Design(scenario.n, true_value, test.plan), TRIALS)
    probability = float(planned.values)
    assert 0.03 < probability < 0.97, "a probability near 0 or 1 would prove little"
    error = math.sqrt(probability * (1 - probability) / TRIALS * (2 if planned.trials else 1))
    assert scenario.pass_rate(test, true_value, TRIALS, seed=7) == pytest.approx(probability, abs=3.8 * error)


@pytest.mark.parametrize("rule", ["consumer_risk", "producer_risk", "sample_based"])
@pytest.mark.parametrize(
    "name", ["paired_wilcoxon", "deming_slope", "bias_at_level", "passing_bablok", "range_equivalence"]
)
def test_studies_on_arrays_end_as_the_real_test_ends_them(name, rule):
    scenario, passes = BY_NAME[name], []
    true_value = scenario.edges[1] + {"consumer_risk": -1, "producer_risk": 1}.get(rule, 0) * scenario.step
    for n in (4, scenario.n, 61):
        test = scenario.test(rule, *scenario.limits, plan={"n": n, "true_value": true_value, **scenario.plan})
        design, random = Design(n, true_value, test.plan), np.random.RandomState(n)
        studies = (scenario.method.draw(test, design, random) for _ in range(80))
        passes += (real := [all_checks_pass(scenario.method, test, samples) for samples in studies])
        on_arrays = scenario.method.simulate(test, design, np.random.RandomState(n), 80)
        assert (name, rule) == ("paired_wilcoxon", "sample_based") or on_arrays.tolist() == real
    assert 0 < sum(passes) < len(passes)


@pytest.mark.parametrize("method", ["mean_difference", "paired_difference"])
def test_a_search_from_a_guess_finds_the_first_size_that_meets_the_goal(method):
    random = np.random.default_rng(5)
    for sd, true_value in zip(np.geomspace(0.02, 40, 40), random.uniform(-0.8, 0.8, 40), strict=True):
        keys = {"true_value": true_value, "sd": sd, "margin": 1, "beta": 0.2}
        n = protocol_runner.required_n(method, **keys)
        before, at = protocol_runner.pass_probability(method, n=[max(n - 1, 2), n], **keys)
        assert at >= 0.8
        assert before < 0.8 or n == 2


@pytest.mark.parametrize("sd", [0, -1, math.nan, math.inf, 1e70])
def test_a_bad_number_is_refused_after_a_good_one(sd):
    assert protocol_runner.required_n("mean_difference", true_value=0, sd=1, margin=1)
    assert "sd" in refused(protocol_runner.required_n, "mean_difference", true_value=0, sd=sd, margin=1)


def test_every_size_of_an_array_must_fit_the_design():
    keys = {"true_value": 2, "specification": {"lower": 0, "upper": 9}, "limits": {"lower": 1}}
    keys |= {"subgroup": "Hour", "subgroup_size": 5}
    assert protocol_runner.pass_probability("cp", n=[10, 15], **keys).shape == (2,)
    assert "multiple" in refused(protocol_runner.pass_probability, "cp", n=[10, 12, 15], **keys)


@pytest.mark.parametrize(
    ("keys", "true_value", "reason"),
    [
        ("", 2, "reached or exceeded"),
        ("", -3, "reached or exceeded"),
        (", rule: producer_risk", 1, "limits are met"),
    ],
)
def test_a_goal_that_no_size_can_reach_is_explained(bench, keys, true_value, reason):
    bench.write("p.yaml", protocol_text(f"{TWO_MEANS}{keys}, plan: {{sd: 1, true_value: {true_value}}}"))
    ended = bench("plan", "p.yaml", "--formats", "json", "--json")
    plan = ended.json["tests"][0]["plan"]
    assert (ended.status, plan["required_n"], plan["n"]) == (2, None, None)
    assert reason in plan["reason"]
    assert reason in ended.err


def test_a_process_too_wide_for_its_limits_has_no_sample_size():
    plan = plan_of(
        "method: tolerance_interval, sample: S, coverage: 99%, limits: {lower: -2, upper: 2}, plan: {sd: "
        "1, true_value: 0}"
    )
    assert plan.required_n is None
    assert "reached or exceeded" in plan.reason


def test_a_given_size_allows_any_true_value():
    plan = plan_of(f"{TWO_MEANS}, plan: {{n: 50, sd: 1, true_value: 2}}")
    assert (plan.required_n, plan.pass_probability) == (None, pytest.approx(0.05))


def test_enrolment_is_given_for_each_group_and_is_exact():
    """21/0.7 and 10·1.1 are whole numbers, although not in binary."""
    row = plan_of(f"{TWO_MEANS}, plan: {{n: 21, sd: 1, true_value: 0, dropout: 30%, allocation: 1.5}}").chosen
    assert (row.enrol, row.test_n, row.test_enrol, row.total_n, row.total_enrol) == (30, 32, 46, 53, 76)
    assert plan_of(f"{TWO_MEANS}, plan: {{n: 10, sd: 1, true_value: 0, allocation: 1.1}}").chosen.test_n == 11


@pytest.mark.parametrize(("limit", "true_value"), [(0.95, 0.99), (0.5, 0.6), (0.8, 0.83), (0.999, 0.9999)])
def test_counts_give_the_first_size_and_the_one_from_which_it_always_holds(limit, true_value):
    plan = plan_of(
        f"method: proportion, sample: S, limits: {{lower: {limit}}}, plan: {{true_value: {true_value}}}"
    )
    n = np.arange(1, 30_000)
    enough = stats.binom.sf(stats.binom.ppf(0.95, n, limit), n, true_value) >= 0.9
    assert (plan.required_n, plan.always_from_n) == (n[enough][0], n[~enough][-1] + 1)


@pytest.mark.parametrize("answer", [2, 3, 17, 1000, 12_345_678])
def test_the_search_takes_about_two_evaluations_for_each_doubling(answer):
    tried = []
    assert smallest_size(lambda n: tried.append(n) or n >= answer, Sizes()).first == answer
    assert len(tried) <= 2 * math.log2(answer) + 1


def test_large_samples_of_counts_are_planned_like_small_ones():
    """Above some size the outcomes are searched, not listed. Here the normal approximation is close."""
    planned = protocol_runner.pass_probability(
        "proportion_difference", n=20_000, true_value=0, reference_proportion=0.5, margin=0.012
    )
    assert planned == pytest.approx(2 * stats.norm.cdf(0.012 / 0.005 - stats.norm.ppf(0.95)) - 1, abs=0.005)


def test_rounding_widens_what_a_sample_based_plan_accepts():
    keys = {"n": 4, "sd": 0.2, "limits": {"upper": 101.5}, "rule": "sample_based", "decimals": 1}
    assert protocol_runner.pass_probability("mean", true_value=101.55, **keys) == pytest.approx(0.5)


def test_a_centred_process_is_shown_beside_the_one_sided_plan():
    plan = plan_of(
        "method: cpk, sample: S, specification: {lower: -3, upper: 3}, limits: {lower: 1}, rule: "
        "producer_risk, plan: {n: 30, true_value: 1}"
    )
    data = np.random.default_rng(3).normal(size=(200_000, 30))
    index = (3 - np.abs(data.mean(axis=1))) / (3 * data.std(axis=1, ddof=1))
    passing = np.mean(index >= stats.nct.ppf(0.05, 29, 3 * math.sqrt(30)) / (3 * math.sqrt(30)))
    assert float(plan.notes[1].split()[-1].rstrip(".")) == pytest.approx(passing, abs=0.003)


def test_a_producer_risk_pass_states_the_true_value_that_would_be_rejected():
    check = check_of(
        "method: mean, sample: {n: 9, mean: 10}, known_sd: 3, limits: {lower: 10}, rule: producer_risk"
    )
    [implied] = check.implied
    assert (implied.pass_probability, implied.true_value) == (0.05, pytest.approx(10 - 2 * 1.6448536))


def test_a_sample_based_criterion_states_what_it_accepts_and_rejects():
    check = check_of(
        "method: sd, sample: {n: 30, sd: 0.9}, limits: {upper: 1}, rule: sample_based, beta: 0.05"
    )
    expected = [math.sqrt(29 / stats.chi2.ppf(p, 29)) for p in (0.95, 0.05)]
    assert [implied.true_value for implied in check.implied] == pytest.approx(expected)


@pytest.mark.parametrize(("n", "codes"), [(3, []), (4, ["fewer_than_planned"]), (2, ["more_than_planned"])])
def test_a_run_compares_its_size_with_the_plan(n, codes):
    result = result_of(
        f"method: mean, sample: {{values: [1, 2, 4]}}, limits: {{upper: 90}}, plan: {{n: {n}, sd: 1, "
        "true_value: 0}"
    )
    assert [warning.code for warning in result.warnings] == codes


def test_the_api_broadcasts_arrays():
    """PASS, chapter 460, examples 1 and 2."""
    keys = {"margin": 19.2, "sd": 18}
    table = protocol_runner.pass_probability(
        "mean_difference", n=[[3], [10], [20]], true_value=[-4, 4], **keys
    )
    assert table == pytest.approx(np.array([[0.03856] * 2, [0.43913] * 2, [0.82662] * 2]), abs=1e-5)
    assert protocol_runner.required_n("mean_difference", true_value=[-4, 20], beta=0.2, **keys) == [19, None]


@pytest.mark.parametrize(
    "keys", [{"n": [1, 5]}, {"n": 2.5}, {"sd": [1, -1]}, {"true_value": [0, math.nan]}, {"sdd": 1}]
)
def test_the_api_refuses_a_bad_element(keys):
    assert refused(
        protocol_runner.pass_probability,
        "mean_difference",
        **{"n": 5, "true_value": 0, "sd": 1, "margin": 1, **keys},
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "least"),
    [
        (
            "reliability_ratio, time: 1, limits: {lower: 0.8}, plan: {true_value: 0.7, "
            "reference_reliability: 0.1}",
            5000,
        ),
        ("mean_ratio, limits: {upper: 1.1}, plan: {true_value: 1.5, sd: 500, reference_mean: 10}", 100_000),
        ("rate_ratio, limits: {upper: 2}, plan: {true_value: 8, censor_time: 50, reference_mean: 1000}", 50),
    ],
)
def test_a_study_too_small_to_evaluate_has_detected_nothing(keys, least):
    assert plan_of(f"method: {keys}, test: T, reference: R, rule: producer_risk").required_n > least


def test_an_upper_limit_on_a_rate_implies_a_rejected_value():
    check = check_of(
        "method: rate, sample: {n: 6, failures: 6, total_time: 60}, limits: {upper: 0.1}, rule: producer_risk"
    )
    assert check.implied[0].true_value == pytest.approx(
        0.1 * stats.gamma.ppf(0.95, 6) / stats.gamma.ppf(0.05, 6)
    )


@pytest.mark.parametrize(
    ("method", "keys", "expected"),
    [
        ("rate", {"limits": {"upper": 1}}, 1),
        ("cv", {"limits": {"upper": 0.1}}, 1),
        (
            "sequence_difference",
            {"limits": {"lower": 0, "upper": 1}, "noise_sd": 1, "rule": "sample_based"},
            stats.chi2.cdf(8, 4),
        ),
    ],
)
def test_a_true_value_of_zero(method, keys, expected):
    assert protocol_runner.pass_probability(method, n=4, true_value=0, **keys) == pytest.approx(expected)
