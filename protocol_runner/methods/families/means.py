"""Gives the t intervals of one mean and of the difference of two, which several methods share."""

import math
from collections.abc import Iterator

import numpy as np

from protocol_runner.data.samples import Sample
from protocol_runner.methods import rules
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate
from protocol_runner.methods.exhibits import Probability, Table
from protocol_runner.methods.families.requirements import require_spread
from protocol_runner.methods.families.student import planned_t_chance, student
from protocol_runner.methods.families.variances import SE_FORMULAS, contrast_error, pooled_variance
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Real
from protocol_runner.numerics.decimals import as_fraction
from protocol_runner.numerics.t_power import band_probability
from protocol_runner.protocol.model import Criterion


def one_mean(sample: Sample, what: str, offset: float = 0.0, logarithm: bool = False) -> Estimate:
    """Returns the mean less `offset`, with its one-sample t interval. Refuses a sample with no spread."""
    require_spread(sample)
    return student(
        float(sample.mean - as_fraction(offset)),
        sample.sd / math.sqrt(sample.n),
        sample.n - 1,
        f"The estimate is {what}; SE = s/√n, on n − 1 df.",
        logarithm=logarithm,
    )


def one_mean_chance(criterion: Criterion, design: Design, sd: Real, logarithm: bool = False) -> Real:
    """Returns the pass probability of the one-sample t test."""
    return planned_t_chance(criterion, design, sd / np.sqrt(design.n), design.n - 1, logarithm)


def two_means(test: Sample, reference: Sample, variance: str, what: str, logarithm: bool = False) -> Estimate:
    """Returns the difference of two means, with its t interval. Refuses a sample with no spread."""
    sizes = require_spread(test).sd ** 2, test.n, require_spread(reference).sd ** 2, reference.n
    se, df = contrast_error(variance, *sizes)
    return student(
        float(test.mean - reference.mean),
        float(se),
        float(df),
        f"The estimate is {what}; {SE_FORMULAS[variance]}",
        {"pooled_sd": math.sqrt(pooled_variance(*sizes))} if variance == "pooled" else {},
        logarithm,
    )


def ordinary_t_test(estimate: Estimate, sd: float, sd_df: float) -> Iterator[Table]:
    """Yields a table of the t test against a difference of zero, and of Hedges' g on the SD given."""
    t, df = estimate.value / estimate.statistics["se"], estimate.statistics["df"]
    correction = None
    if sd_df > 1:
        correction = math.exp(math.lgamma(sd_df / 2) - math.lgamma((sd_df - 1) / 2)) / math.sqrt(sd_df / 2)
    yield Table(
        "For information only: the ordinary t test against a difference of 0",
        ["t", "df", "Two-sided p", "Hedges' g"],
        [
            [
                t,
                df,
                Probability(2 * central.t_cdf(-abs(t), df)),
                correction and correction * estimate.value / sd,
            ]
        ],
        "This test asks whether there is any difference at all, "
        "and a real one can still be within the limits. Hedges' g is the difference in SDs. "
        "Neither plays a part in the verdict.",
    )


def reach_chance(criterion: Criterion, design: Design, k: float) -> Real:
    """Returns the probability that the mean ± k·s lies within the limits."""
    root = math.sqrt(design.n)
    low, high = (
        (limit - design.true_value) * root / design.plan["sd"] for limit in rules.accepted_range(criterion)
    )
    return band_probability(low, high, k * root, k * root, design.n - 1)
