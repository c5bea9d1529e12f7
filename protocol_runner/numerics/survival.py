"""Estimates survival curves from right-censored times."""

from dataclasses import dataclass

import numpy as np

from protocol_runner.errors import NotEvaluable
from protocol_runner.numerics.arrays import Flags, Floats, floats
from protocol_runner.numerics.roots import solve_increasing


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """Holds a Kaplan–Meier curve, with one entry for each distinct failure time."""

    times: Floats
    reliability: Floats
    greenwood_sums: Floats

    def at(self, time: float) -> tuple[float, float]:
        """Returns the reliability at a time, and Greenwood's variance of it."""
        passed = int(np.searchsorted(self.times, time, side="right"))
        if not passed:
            return 1.0, 0.0
        reliability = float(self.reliability[passed - 1])
        return reliability, reliability**2 * float(self.greenwood_sums[passed - 1])


def kaplan_meier(times: Floats, failed: Flags) -> KaplanMeier:
    """Returns the Kaplan–Meier (product-limit) estimate. A time that has not `failed` is censored."""
    distinct, failures = np.unique(times[failed], return_counts=True)
    at_risk = floats(len(times) - np.searchsorted(np.sort(times), distinct, side="left"))
    greenwood = np.cumsum(failures / (at_risk * np.maximum(at_risk - failures, 1)))
    return KaplanMeier(distinct, floats(np.cumprod(1 - failures / at_risk)), greenwood)


@dataclass(frozen=True, eq=False)
class LinearHazard:
    """Holds the cumulative hazard H(t) = a₀t + a₁t², with the covariance of (a₀, a₁)."""

    coefficients: Floats
    covariance: Floats

    def cumulative(self, time: float) -> tuple[float, float]:
        """Returns the cumulative hazard at a time, and its variance."""
        powers = floats([time, time * time])
        return float(powers @ self.coefficients), float(powers @ self.covariance @ powers)


def linear_hazard_by_likelihood(times: Floats, failed: Flags) -> LinearHazard:
    """Returns the maximum-likelihood fit with a₀, a₁ ≥ 0. Refuses fewer than two distinct failure times.

    The covariance is the inverse of the full observed information.
    """
    failures = times[failed]
    if len(np.unique(failures)) < 2:
        raise NotEvaluable("the linear hazard model needs at least two distinct failure times in each sample")
    # At the maximum a₀Σt + a₁Σt² is the number of failures, which leaves one unknown: a₁'s share of it.
    exposure = floats([times.sum(), (times**2).sum()])
    constant, rising = 1 / exposure[0], 2 * failures / exposure[1]

    def falling_score(share: float) -> float:
        return -float(((rising - constant) / (constant + share * (rising - constant))).sum())

    if rising.min() > 0 and falling_score(1.0) <= 0:
        share = 1.0
    else:
        share = 0.0 if falling_score(0.0) >= 0 else solve_increasing(falling_score, 0.5, 0.45, 0.0, 1.0)
    hazard = (1 - share) * constant + share * rising
    gradient = np.array([constant / hazard, rising / hazard])
    scale = len(failures) / exposure
    return LinearHazard(
        floats([1 - share, share]) * scale, np.linalg.inv(gradient @ gradient.T) * np.outer(scale, scale)
    )


def linear_hazard_by_least_squares(times: Floats, failed: Flags) -> LinearHazard:
    """Returns the handbook's fit of −ln R on (t, t²), which ignores the coefficients' covariance.

    Refuses fewer than three distinct failure times.
    """
    curve = kaplan_meier(times, failed)
    usable = (curve.reliability > 0) & (curve.times > 0)
    if usable.sum() < 3:
        raise NotEvaluable("the handbook's fit needs at least three distinct failure times in each sample")
    unit = curve.times.max() ** floats([1, 2])
    design = np.column_stack([curve.times[usable], curve.times[usable] ** 2]) / unit
    response = -np.log(curve.reliability[usable])
    inverse = np.linalg.inv(design.T @ design)
    coefficients = inverse @ design.T @ response
    variance = ((response - design @ coefficients) ** 2).sum() / (len(response) - 2)
    return LinearHazard(coefficients / unit, np.diag(np.diag(inverse) * variance / unit**2))
