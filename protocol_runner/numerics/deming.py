"""Fits Deming's regression, plain or with Linnet's weights, and the lines that leave out each point."""

import math
from dataclasses import dataclass

import numpy as np

from protocol_runner.errors import NotEvaluable
from protocol_runner.numerics.arrays import Floats, Real, floats

MOST_WEIGHTED_PAIRS = 2000
_ROUNDS, _SETTLED = 200, 1e-11


@dataclass(frozen=True)
class Angle:
    """Holds the direction of Deming's line once y is divided by √ratio. Arrays stand for many lines."""

    theta: Real
    scatter: Real
    stretch: float

    @classmethod
    def of(cls, sxx: Real, syy: Real, sxy: Real, residual_variance: Real, ratio: float) -> "Angle":
        """Returns the angle from the sums of squares. `ratio` is y's error variance over x's."""
        stretch = math.sqrt(ratio)
        excess, twice_sxy = sxx - syy / ratio, 2 * sxy / stretch
        scatter = 2 * np.sqrt(sxx * residual_variance / ratio) / np.hypot(excess, twice_sxy)
        return cls(np.arctan2(twice_sxy, excess) / 2, scatter, stretch)

    def half_width(self, t: Real) -> Real:
        """Returns the half width of the angle's confidence interval, which is infinite if it has no ends."""
        sine = t * self.scatter
        return np.where(sine <= 1, np.arcsin(np.clip(sine, -1, 1)) / 2, np.inf)

    def slope(self, turned_by: Real = 0.0) -> Real:
        """Returns the slope on the original scale, after turning the line.

        Past the vertical it is infinite.
        """
        theta = np.clip(self.theta + turned_by, -np.pi, np.pi)
        return np.where(np.abs(theta) < np.pi / 2, self.stretch * np.tan(theta), np.copysign(np.inf, theta))

    def bounds(self, t: Real) -> tuple[Real, Real]:
        """Returns the confidence bounds of the slope, for a t quantile."""
        return self.slope(-self.half_width(t)), self.slope(self.half_width(t))


def jackknifed_lines(x: Floats, y: Floats, ratio: float, weighted: bool) -> tuple[Floats, Floats]:
    """Returns the intercepts and slopes of Deming's line: of all points, and then without each in turn.

    `ratio` is y's error variance over x's. Without weights, x and y may have a row for each of many studies.
    Refuses a weighted fit that has too many pairs or does not converge.
    """
    x_mean, y_mean = (each.mean(axis=-1, keepdims=True) for each in (x, y))
    dx, dy = x - x_mean, y - y_mean
    terms = floats([np.ones(x.shape), dx, dy, dx * dx, dy * dy, dx * dy])

    def lines(sums: Floats) -> tuple[Floats, Floats]:
        mx, my, xx, yy, xy = sums[1:] / sums[0]
        angle = np.arctan2(2 * (xy - mx * my) / ratio**0.5, xx - mx**2 - (yy - my**2) / ratio) / 2
        slopes = ratio**0.5 * np.tan(angle)
        return y_mean + my - slopes * (x_mean + mx), slopes

    intercepts, slopes = lines(terms.sum(axis=-1, keepdims=True) - np.insert(terms, 0, 0.0, axis=-1))
    if not weighted:
        return intercepts, slopes
    if len(x) > MOST_WEIGHTED_PAIRS:
        raise NotEvaluable(f"the weighted fit takes at most {MOST_WEIGHTED_PAIRS:,} pairs")
    kept = 1 - np.eye(len(x) + 1, len(x), -1)
    # The measured levels are above zero, which those on an unweighted line may not be.
    levels = (ratio * x + y) / (1 + ratio)
    for _ in range(_ROUNDS):
        before, (intercepts, slopes) = slopes, lines(terms @ (kept / levels**2).T)
        if np.abs(slopes - before).max() <= _SETTLED * abs(slopes[0]):
            return intercepts, slopes
        a, b = intercepts[:, None], slopes[:, None]
        nearest = x + b * (y - a - b * x) / (ratio + b * b)
        levels = (ratio * nearest + a + b * nearest) / (1 + ratio)
    raise NotEvaluable("the weighted fit does not settle; check that the spread grows with the level")


def jackknife_se(values: Floats) -> Real:
    """Returns the jackknife's standard error. The first value is of all points; the rest each omit one."""
    return values[..., 1:].std(axis=-1) * np.sqrt(values.shape[-1] - 2)
