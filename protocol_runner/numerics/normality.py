"""Tests one sample against the normal distribution."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Floats, floats

SHAPIRO_WILK_SIZES = range(3, 5001)


def normal_scores(n: int) -> Floats:
    """Returns Blom's approximation to the expected normal order statistics."""
    return floats(central.normal_quantile((np.arange(1, n + 1) - 0.375) / (n + 0.25)))


def shapiro_wilk(deviations: Floats) -> tuple[float, float]:
    """Returns Shapiro–Wilk's W and p, by Royston's "Remark AS R94", Applied Statistics 44 (1995).

    scipy.stats has this too, and the tests hold the two together. Importing it for this alone would
    double the time of a small run.
    """
    n = len(deviations)
    ordered = np.sort(deviations - deviations.mean())
    w = min(1.0, float((_weights(n) * ordered).sum() ** 2 / (ordered**2).sum()))
    if n == 3:
        return w, max(0.0, 6 / math.pi * (math.asin(math.sqrt(w)) - math.pi / 3))
    y = math.log(max(1 - w, 1e-300))
    if n <= 11:
        y = -math.log(max(0.459 * n - 2.273 - y, 1e-300))
        mean = polyval(n, [0.544, -0.39978, 0.025054, -6.714e-4])
        log_sd = polyval(n, [1.3822, -0.77857, 0.062767, -0.0020322])
    else:
        mean = polyval(math.log(n), [-1.5861, -0.31082, -0.083751, 0.0038915])
        log_sd = polyval(math.log(n), [-0.4803, -0.082676, 0.0030302])
    return w, float(central.normal_cdf((mean - y) / math.exp(log_sd)))


def _weights(n: int) -> Floats:
    """Returns Royston's approximation to the coefficients of W."""
    scores = normal_scores(n)
    weights = scores / math.sqrt((scores**2).sum())
    if n == 3:
        return weights
    corrections = (
        [0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056],
        [0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    )[: 2 if n > 5 else 1]
    outer = floats([weights[-1 - i] + polyval(n**-0.5, terms) for i, terms in enumerate(corrections)])
    inner = scores[len(outer) : -len(outer)]
    inner = inner * math.sqrt((1 - 2 * (outer**2).sum()) / (inner**2).sum())
    return np.concatenate([-outer, inner, outer[::-1]])


def grubbs(deviations: Floats) -> tuple[int, float, float]:
    """Returns Grubbs's outlier test: the most extreme value's index, its G, and the two-sided p-value."""
    n = len(deviations)
    distances = np.abs(deviations - deviations.mean())
    index = int(distances.argmax())
    g = float(distances[index] / deviations.std(ddof=1))
    rest = (n - 1) ** 2 - n * g * g
    t = math.sqrt(n * (n - 2) * g * g / rest) if rest > 0 else math.inf
    return index, g, min(1.0, 2 * n * float(central.t_cdf(-t, n - 2)))
