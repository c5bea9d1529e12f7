"""Normal tolerance limits against the limits for single results."""

from collections.abc import Mapping, Sequence
from typing import Any

from protocol_runner.data.samples import Samples
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Range
from protocol_runner.methods.families.layouts import NormalSamples
from protocol_runner.methods.families.means import reach_chance
from protocol_runner.methods.families.requirements import require_spread
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Real
from protocol_runner.numerics.sample_size import Sizes
from protocol_runner.numerics.tolerance import one_sided_factor, two_sided_factor
from protocol_runner.protocol.declarations import Parameter
from protocol_runner.protocol.model import Rule, Test


class ToleranceInterval(NormalSamples):
    name = "tolerance_interval"
    source = (
        "K. Krishnamoorthy and T. Mathew, “Statistical Tolerance Regions” (2009), "
        "Univariate Normal Distribution"
    )
    rules = (Rule.CONSUMER_RISK,)

    def parameters(self, test: Test) -> Sequence[Parameter]:
        label = f"range of {100 * test.options['coverage']:g}% of all results"
        return [
            Parameter("tolerance_interval", label, test.criterion.limits, test.unit, test.options["coverage"])
        ]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        sample = require_spread(samples["sample"])
        mean, k = float(sample.mean), _factor(test, sample.n)
        reach, limits = k * sample.sd, test.criterion.limits
        sided = (
            "two-sided factor" if len(limits.given) == 2 else "one-sided factor, so each end holds on its own"
        )
        return [
            Estimate(
                mean,
                bounds=lambda risk: (mean - reach, mean + reach),
                statistic_name="mean",
                critical=lambda criterion: (limits.low + reach, limits.high - reach),
                statistics={"k": k},
                formula="The estimate is the mean. The tolerance limits are mean ± k·s, "
                f"with the exact {sided}.",
            )
        ]

    def planned_parameter(self, test: Test) -> Parameter:
        return Parameter("mean", "mean", test.criterion.limits, test.unit)

    def acceptable_true_values(self, test: Test, plan: Mapping[str, Any]) -> Range:
        limits, coverage = test.criterion.limits, test.options["coverage"]
        reach = plan["sd"] * float(
            central.normal_quantile((1 + coverage) / 2 if len(limits.given) == 2 else coverage)
        )
        return limits.low + reach, limits.high - reach

    def sizes(self, test: Test) -> Sizes:
        return Sizes(largest=1_000_000)

    def pass_probability(self, test: Test, design: Design) -> Real:
        return design.at_each(lambda point: reach_chance(test.criterion, point, _factor(test, point.n)))


def _factor(test: Test, n: int) -> float:
    factor = two_sided_factor if len(test.criterion.limits.given) == 2 else one_sided_factor
    return factor(n, float(test.options["coverage"]), 1 - test.criterion.risk)


METHOD = ToleranceInterval()
