"""Gives Gauss–Legendre quadrature rules over a range, and the distribution of an estimated SD."""

from functools import cache

import numpy as np

from protocol_runner.numerics.arrays import Floats, Real, floats, special

# √χ² lies within this distance of √df, but for a probability below 1e-10.
_CHI_REACH = 5.6


@cache
def unit_rule(points: int) -> tuple[Floats, Floats]:
    """Returns the Gauss–Legendre nodes and weights on 0..1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def rule(start: Real, end: Real, points: int) -> tuple[Floats, Floats]:
    """Returns the Gauss–Legendre nodes and weights from `start` to `end`, along a new last axis."""
    nodes, weights = unit_rule(points)
    width = floats(end - start)[..., None]
    return floats(start)[..., None] + width * nodes, width * weights


def sd_ratio_range(df: Real) -> tuple[Real, Real]:
    """Returns the range in which s/σ lies, but for a negligible probability."""
    reach = _CHI_REACH / np.sqrt(df)
    return np.maximum(1 - reach, 0.0), 1 + reach


def sd_ratio_density(u: Floats, df: Real) -> Floats:
    """Returns the density of s/σ. `u` has one axis more than `df`, as its last."""
    half = floats(df)[..., None] / 2
    # Stirling's series, because the plain form cancels for large df.
    constant = np.where(
        half > 100,
        0.5 * np.log(half / (2 * np.pi)) - 1 / (12 * half) + 1 / (360 * half**3),
        half * np.log(half) - half - special.gammaln(half),
    )
    exponent = (2 * half - 1) * np.log(np.maximum(u, 1e-300)) - half * (u * u - 1) + (constant + np.log(2))
    return floats(np.exp(exponent))
