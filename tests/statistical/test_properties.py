"""What must hold for every method, whatever the data."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol_runner.data.samples.selecting import Group
from protocol_runner.numerics.decimals import Numbers
from protocol_runner.results.evaluation import checks_of
from tests.scenarios import SCENARIOS

every_scenario = pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
seeds = st.integers(0, 2**32)


def study(scenario, seed):
    """A rule, one or two limits, and data from near one of them."""
    choice, (lower, upper) = random.Random(seed), scenario.limits
    true_value = choice.choice([*scenario.edges, scenario.edges[1] - scenario.step])
    limits = choice.choice([(lower, upper), (lower, None), (None, upper)])
    return (
        choice.choice(scenario.rules),
        limits,
        scenario.draw(np.random.default_rng(seed), scenario.n, true_value),
    )


def judged(scenario, test, samples):
    return checks_of(scenario.method, test, Group({}, samples))


@every_scenario
@settings(max_examples=15)
@given(seeds)
def test_interval_p_value_and_critical_range_give_one_verdict(scenario, seed):
    rule, limits, samples = study(scenario, seed)
    for check in judged(scenario, scenario.test(rule, *limits), samples):
        assert check.verdict != "error"
        passed, (low, high), interval = (
            check.verdict == "pass",
            (check.limits.low, check.limits.high),
            check.interval,
        )
        by_interval = {
            "consumer_risk": (interval.lower > low or low == -math.inf)
            and (interval.upper < high or high == math.inf),
            "producer_risk": interval.upper >= low and interval.lower <= high,
            "sample_based": low <= check.estimate <= high,
        }
        assert by_interval[rule] == passed
        assert check.p_value is None or (rule == "consumer_risk" and (check.p_value < 0.05) == passed)
        assert check.critical is None or (check.critical[0] <= check.statistic <= check.critical[1]) == passed


@every_scenario
@settings(max_examples=8)
@given(seeds, st.floats(0.01, 0.15))
def test_wider_limits_never_turn_a_pass_into_a_failure(scenario, seed, share):
    rule, (lower, upper), samples = study(scenario, seed)
    wider = lower and lower - share * abs(lower), upper and upper + share * abs(upper)
    narrow, wide = (
        judged(scenario, scenario.test(rule, *limits), samples) for limits in ((lower, upper), wider)
    )
    assert all(
        after.verdict == "pass"
        for before, after in zip(narrow, wide, strict=True)
        if before.verdict == "pass"
    )


def in_other_units(value, factor):
    return (
        {key: inner * factor for key, inner in value.items()} if isinstance(value, dict) else value * factor
    )


@pytest.mark.parametrize(
    "scenario", [s for s in SCENARIOS if s.limit_power is not None], ids=lambda s: s.name
)
@settings(max_examples=6)
@given(seeds, st.sampled_from([1e-9, 1e-3, 2.54, 1e9]))
def test_a_change_of_units_changes_nothing(scenario, seed, factor):
    rule, limits, samples = study(scenario, seed)
    converted = {
        key: replace(
            sample,
            results=Numbers.of(sample.numbers.values * factor),
            replicate_variance=sample.replicate_variance and sample.replicate_variance * factor**2,
        )
        for key, sample in samples.items()
    }
    scale = factor**scenario.limit_power
    keys = {key: in_other_units(scenario.keys[key], factor) for key in scenario.in_units}
    before = judged(scenario, scenario.test(rule, *limits), samples)
    after = judged(
        scenario, scenario.test(rule, *(limit and limit * scale for limit in limits), **keys), converted
    )
    assert [check.verdict for check in after] == [check.verdict for check in before]
    assert after[-1].interval.upper / scale == pytest.approx(before[-1].interval.upper, rel=1e-7)


@pytest.mark.parametrize(
    "scenario",
    [s for s in SCENARIOS if "proportion" not in s.name and "moving_range" not in s.name],
    ids=lambda s: s.name,
)
@settings(max_examples=4)
@given(seeds)
def test_the_order_of_the_rows_changes_nothing(scenario, seed):
    rule, limits, samples = study(scenario, seed)

    def shuffled(sample):
        order = np.random.default_rng(seed).permutation(sample.n)
        return replace(
            sample,
            results=sample.numbers.take(order),
            failed=None if sample.failed is None else sample.failed[order],
            labels={name: labels.take(order) for name, labels in sample.labels.items()},
        )

    test = scenario.test(rule, *limits)
    before, after = (
        judged(scenario, test, samples),
        judged(scenario, test, {k: shuffled(s) for k, s in samples.items()}),
    )
    assert [check.verdict for check in after] == [check.verdict for check in before]
    assert after[-1].interval.lower == pytest.approx(before[-1].interval.lower, rel=1e-8)
