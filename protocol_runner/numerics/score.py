"""Gives Miettinen and Nurminen's score statistics for two proportions.

O. Miettinen and M. Nurminen, "Comparative analysis of two rates", Statistics in Medicine 4 (1985).
"""

import numpy as np

from protocol_runner.numerics.arrays import Real, floats


def difference_z(p1: Real, n1: Real, p2: Real, n2: Real, difference: float) -> Real:
    """Returns the score statistic z for p₁ − p₂ = difference. The restricted estimates solve a cubic."""
    ratio = n2 / n1
    a = 1 + ratio
    b = -(a + p1 + ratio * p2 + difference * (ratio + 2)) / a
    c = (difference**2 + difference * (2 * p1 + a) + p1 + ratio * p2) / a
    d = -p1 * difference * (1 + difference) / a
    radius = np.sqrt(np.maximum(b * b / 9 - c / 3, 1e-100))
    cosine = np.clip((b**3 / 27 - b * c / 6 + d / 2) / radius**3, -1, 1)
    first = 2 * radius * np.cos((np.pi + np.arccos(cosine)) / 3) - b / 3
    first = np.clip(first, max(0.0, difference), min(1.0, 1 + difference))
    second = first - difference
    return _standardised(p1 - p2 - difference, first * (1 - first) / n1 + second * (1 - second) / n2, n1 + n2)


def ratio_z(p1: Real, n1: Real, p2: Real, n2: Real, ratio: float) -> Real:
    """Returns the score statistic z for p₁/p₂ = ratio. The restricted estimates solve a quadratic."""
    a = (n1 + n2) * ratio
    b = n1 * ratio + p1 * n1 + n2 + p2 * n2 * ratio
    c = p1 * n1 + p2 * n2
    second = np.minimum(2 * c / (b + np.sqrt(np.maximum(b * b - 4 * a * c, 0))), 1.0)
    first = np.minimum(ratio * second, 1.0)
    variance = first * (1 - first) / n1 + ratio**2 * second * (1 - second) / n2
    return _standardised(p1 - ratio * p2, variance, n1 + n2)


def _standardised(distance: Real, variance: Real, total: Real) -> Real:
    return floats(distance) / np.sqrt(np.maximum(variance * total / (total - 1), 1e-200))
