"""Deming's line, plain or with Linnet's weights, together with the lines that leave out each point."""

import numpy as np

from protocol_runner.errors import NotEvaluable
from protocol_runner.numerics.arrays import Floats, floats

MOST_WEIGHTED_PAIRS = 2000
_ROUNDS, _SETTLED = 200, 1e-11


def jackknifed_lines(x: Floats, y: Floats, ratio: float, weighted: bool) -> tuple[Floats, Floats]:
    """Intercepts and slopes: of all points, then without each. `ratio` is y's error variance over x's."""
    dx, dy = x - x.mean(), y - y.mean()
    terms = floats([np.ones(len(x)), dx, dy, dx * dx, dy * dy, dx * dy])

    def lines(sums: Floats) -> tuple[Floats, Floats]:
        mx, my, xx, yy, xy = sums[1:] / sums[0]
        angle = np.arctan2(2 * (xy - mx * my) / ratio**0.5, xx - mx**2 - (yy - my**2) / ratio) / 2
        slopes = ratio**0.5 * np.tan(angle)
        return y.mean() + my - slopes * (x.mean() + mx), slopes

    intercepts, slopes = lines(terms.sum(axis=1, keepdims=True) - np.pad(terms, ((0, 0), (1, 0))))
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


def jackknife_se(values: Floats) -> float:
    """`values` are as the lines are: the first is that of all points."""
    return float(values[1:].std() * np.sqrt(len(values) - 2))
