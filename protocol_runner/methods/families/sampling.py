"""Makes inferences from a statistic whose sampling distribution depends on the parameter alone.

From that one distribution follow the bounds, the p-values, the critical range and the pass probability.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from protocol_runner.methods import rules
from protocol_runner.methods.estimate import Estimate, Range, Tails, inverted
from protocol_runner.numerics.arrays import Real
from protocol_runner.numerics.roots import solve_increasing
from protocol_runner.protocol.model import Criterion


@dataclass(frozen=True)
class Sampling:
    """Describes the sampling distribution of a statistic S that grows with the true value.

    `tails(statistic, true_value)` gives P(S ≤ statistic) and P(S ≥ statistic). `statistic_at(value)` is the
    statistic of a sample whose estimate has that value. Neither the statistic nor the value can be below
    `lowest`.
    """

    tails: Callable[[Real, Real], tuple[Real, Real]]
    statistic_at: Callable[[float], float] = float
    lowest: float = 0.0

    def quantile(self, q: float, true_value: float) -> Real:
        """Returns the q quantile of the statistic at a true value."""
        start = self.statistic_at(true_value)
        return solve_increasing(
            lambda statistic: float(self.tails(statistic, true_value)[0]) - q,
            start,
            step=abs(start) / 4 or 1.0,
            lowest=self.lowest,
        )

    def critical(self, criterion: Criterion) -> tuple[Real, Real]:
        """Returns the critical values between which the statistic passes."""
        return rules.critical_range(criterion, self.quantile, self.statistic_at)

    def between(self, critical: tuple[Real, Real], true_value: Real) -> Real:
        """Returns the probability that the statistic lies between the critical values."""
        low, high = (np.clip(edge, max(self.lowest, -1e100), 1e100) for edge in critical)
        below = np.where(low > self.lowest, self.tails(low, true_value)[0], 0.0)
        return np.maximum(self.tails(high, true_value)[0] - below, 0.0)

    def chance(self, criterion: Criterion, true_value: Real) -> Real:
        """Returns the pass probability at a true value."""
        return self.between(self.critical(criterion), true_value)

    def bounds(self, statistic: float, value: float, size: float) -> Callable[[float], Range]:
        """Returns the function of confidence bounds for an observed statistic, by test inversion."""
        start = value or size
        return inverted(lambda true: self.test(statistic, true), start, abs(start) / 4, self.lowest, math.inf)

    def test(self, statistic: float, true_value: float) -> Tails:
        """Returns both one-sided p-values of an observed statistic at a true value."""
        at_most, at_least = self.tails(statistic, true_value)
        return Tails(float(at_least), float(at_most))

    def estimate(
        self,
        value: float,
        formula: str,
        statistics: Mapping[str, float],
        *,
        statistic: tuple[str, float] | None = None,
        size: float = 1.0,
        working: Callable[[float], Mapping[str, float]] | None = None,
        actual: "Sampling | None" = None,
    ) -> Estimate:
        """Returns the estimate with its bounds, p-values, critical values and pass probability.

        `size` is a typical value, for an estimate of 0. `actual` is the true distribution, if this one only
        approximates it.
        """
        name, observed = statistic or ("estimate", value)
        ranges: dict[Criterion, Range] = {}

        def critical(criterion: Criterion) -> Range:
            if criterion not in ranges:
                ranges[criterion] = self.critical(criterion)
            return ranges[criterion]

        return Estimate(
            value,
            self.bounds(observed, value, size),
            tails=lambda limit: self.test(observed, limit),
            statistic=observed if statistic else None,
            statistic_name=name,
            critical=critical,
            chance=lambda criterion, true_value: (actual or self).between(critical(criterion), true_value),
            statistics=statistics,
            working=working,
            formula=formula,
        )


class Proportional(Sampling):
    """Describes an estimate that is the true value times a pivot of known distribution. Takes arrays."""

    def __init__(
        self, factor_tails: Callable[[Real], tuple[Real, Real]], factor_quantile: Callable[[float], Real]
    ) -> None:
        super().__init__(
            lambda statistic, true_value: factor_tails(statistic / np.maximum(true_value, 1e-100))
        )
        self._factor_quantile = factor_quantile

    def quantile(self, q: float, true_value: float) -> Real:
        """Returns the true value times the pivot's q quantile."""
        return true_value * self._factor_quantile(q)

    def bounds(self, statistic: float, value: float, size: float) -> Callable[[float], Range]:
        """Returns the function of confidence bounds, which are the statistic over the pivot's quantiles."""

        def bound(q: float) -> float:
            factor = float(self._factor_quantile(q))
            return statistic / factor if factor > 0 else math.inf

        return lambda risk: (bound(1 - risk), bound(risk))
