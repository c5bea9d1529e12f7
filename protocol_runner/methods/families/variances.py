"""Gives the standard error of m₁ − weight·m₂ under each `variance`, and the power of its t test."""

import numpy as np

from protocol_runner.methods import rules
from protocol_runner.methods.design import Design
from protocol_runner.methods.families.student import planned_t_chance, t_factor
from protocol_runner.numerics.arrays import Real
from protocol_runner.numerics.t_power import band_probability, variance_shares
from protocol_runner.protocol.model import Criterion

SE_FORMULAS = {
    "pooled": "SE = s·√(1/n₁ + 1/n₂) with the pooled SD s, on n₁ + n₂ − 2 df.",
    "welch": "SE = √(s₁²/n₁ + s₂²/n₂), on Satterthwaite's df.",
    "unpooled": "SE = √(s₁²/n₁ + s₂²/n₂), on n₁ + n₂ − 2 df.",
}


def pooled_variance(v1: Real, n1: Real, v2: Real, n2: Real) -> Real:
    """Returns the mean of two sample variances, weighted by their df."""
    return ((n1 - 1) * v1 + (n2 - 1) * v2) / (n1 + n2 - 2)


def contrast_error(
    variance: str, v1: Real, n1: Real, v2: Real, n2: Real, weight: float = 1.0
) -> tuple[Real, Real]:
    """Returns the SE of m₁ − weight·m₂ and its df, from the two samples' variances and sizes."""
    if variance == "pooled":
        v1 = v2 = pooled_variance(v1, n1, v2, n2)
    first, second = v1 / n1, weight**2 * v2 / n2
    total = first + second
    if variance == "welch":
        return np.sqrt(total), 1 / ((first / total) ** 2 / (n1 - 1) + (second / total) ** 2 / (n2 - 1))
    return np.sqrt(total), n1 + n2 - 2


def two_means_chance(
    criterion: Criterion, design: Design, variance: str, sd: Real, logarithm: bool = False
) -> Real:
    """Returns the pass probability of the two-sample t test.

    It is exact for every `variance`, by averaging over how the two sample variances compare.
    """
    n1, n2 = design.test_n, design.n
    reference_sd = design.plan.get("reference_sd", sd)
    se = np.sqrt(sd**2 / n1 + reference_sd**2 / n2)
    if design.plan.get("approach") == "normal" or (
        variance == "pooled" and "reference_sd" not in design.plan
    ):
        return planned_t_chance(criterion, design, se, n1 + n2 - 2, logarithm)

    def at(point: Design) -> Real:
        m1, m2, v1, v2 = point.test_n, point.n, point.plan["sd"] ** 2, point.plan["reference_sd"] ** 2
        share1, share2, weights = variance_shares(m1 - 1, m2 - 1)
        estimated_se, df = contrast_error(variance, v1 * share1, m1, v2 * share2, m2)
        true_se = np.sqrt(v1 / m1 + v2 / m2)
        factor = t_factor(criterion, df) * estimated_se / true_se
        low, high, true = (*rules.accepted_range(criterion), point.true_value)
        if logarithm:
            low, high, true = np.log(np.maximum([low, high, true], 1e-300))
        return weights @ band_probability(
            (low - true) / true_se, (high - true) / true_se, factor, factor, m1 + m2 - 2
        )

    return Design(
        design.n, design.true_value, {**design.plan, "sd": sd, "reference_sd": reference_sd}
    ).at_each(at)
