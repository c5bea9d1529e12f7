"""Gives the noncentral t, χ² and F distributions. None returns NaN, whatever the noncentrality.

SciPy's return NaN in the tails and for the huge noncentralities that a small CV brings, so these
evaluate the defining mixtures. Absolute errors are below 1e-9.
"""

import math
from collections.abc import Callable

import numpy as np

from protocol_runner.numerics import central, quadrature
from protocol_runner.numerics.arrays import Floats, Real, floats, special
from protocol_runner.numerics.roots import solve_increasing

# Beyond this many SDs the normal distribution function is 0 or 1, to 1e-11.
_NORMAL_REACH = 6.8
_POINTS = 30


def normal_below_line(intercept: Real, slope: Real, df: Real, end: Real = np.inf) -> Real:
    """Returns P(Z < intercept + slope·U and U < end), for a standard normal Z and U = s/σ on `df` df.

    The quadrature covers only where the normal factor is neither 0 nor 1, so a steep line costs no accuracy.
    """
    intercept, slope, df, end = np.broadcast_arrays(*map(floats, (intercept, slope, df, end)))
    intercept = np.clip(intercept, -1e100, 1e100)
    slope = np.where(slope == 0, 1e-100, slope)
    first, last = quadrature.sd_ratio_range(df)
    edges = (-_NORMAL_REACH - intercept) / slope, (_NORMAL_REACH - intercept) / slope
    left, right = np.clip(np.minimum(*edges), 0, end), np.clip(np.maximum(*edges), 0, end)
    certain_from, certain_to = np.where(slope > 0, right, 0), np.where(slope > 0, end, left)
    total = floats(sd_ratio_cdf(certain_to, df) - sd_ratio_cdf(certain_from, df))
    start, stop = np.maximum(left, first), np.minimum(right, last)
    flat, rows = total.ravel(), np.flatnonzero(start < stop)
    parts = [array.ravel() for array in (start, stop, intercept, slope, df)]
    # In blocks that fit the processor's cache.
    for block in (rows[at : at + 400] for at in range(0, len(rows), 400)):
        flat[block] += _integral(*(part[block] for part in parts))
    return np.clip(flat.reshape(total.shape), 0.0, 1.0)


def _integral(start: Floats, stop: Floats, intercept: Floats, slope: Floats, df: Floats) -> Real:
    u, weights = quadrature.rule(start, stop, _POINTS)
    normal = central.normal_cdf(intercept[:, None] + slope[:, None] * u)
    return np.einsum("ij,ij,ij->i", weights, normal, quadrature.sd_ratio_density(u, df))


def sd_ratio_cdf(u: Real, df: Real) -> Real:
    """Returns P(s/σ ≤ u) for an SD on `df` degrees of freedom."""
    return special.gammainc(df / 2, df / 2 * np.minimum(u, 1e100) ** 2)


def t_tails(t: Real, df: Real, noncentrality: Real) -> tuple[Real, Real]:
    """Returns P(T ≤ t) and P(T ≥ t) for the noncentral t distribution."""
    return normal_below_line(-noncentrality, t, df), normal_below_line(noncentrality, -t, df)


def t_quantile(q: float, df: float, noncentrality: float) -> float:
    """Returns the q quantile of the noncentral t distribution."""
    return solve_increasing(
        lambda t: float(normal_below_line(-noncentrality, t, df)) - q,
        start=noncentrality,
        step=1 + abs(noncentrality) / math.sqrt(df),
    )


def chi2_tails(x: float, df: float, noncentrality: float) -> tuple[float, float]:
    """Returns P(X ≤ x) and P(X ≥ x) for the noncentral χ² distribution."""
    return _poisson_mixture(lambda j: central.chi2_tails(x, df + 2 * j), noncentrality / 2)


def f_tails(x: float, df1: float, df2: float, noncentrality: float) -> tuple[float, float]:
    """Returns P(X ≤ x) and P(X ≥ x) for the noncentral F distribution."""
    return _poisson_mixture(
        lambda j: central.f_tails(x * df1 / (df1 + 2 * j), df1 + 2 * j, df2), noncentrality / 2
    )


def _poisson_mixture(tails: Callable[[Floats], tuple[Floats, Floats]], mean: float) -> tuple[float, float]:
    """Returns both tails, averaged over a Poisson count with this mean.

    The terms vary on the scale of the count's SD, so a large mean needs only every few of them.
    """
    sd = math.sqrt(mean)
    stride = max(1.0, math.floor(sd / 4))
    start = max(0, math.floor(mean - 9 * sd))
    j = start + stride * np.arange(math.ceil((18 * sd + 15) / stride), dtype=np.float64)
    if mean < 1000:
        logarithms = special.xlogy(j, mean) - special.gammaln(j + 1)
    else:
        logarithms = (j - mean) - j * np.log1p((j - mean) / mean) - 0.5 * np.log(j) - 1 / (12 * j)
    weights = np.exp(logarithms - logarithms.max())
    below, above = tails(j)
    return float((weights * below).sum() / weights.sum()), float((weights * above).sum() / weights.sum())
