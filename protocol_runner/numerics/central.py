"""Gives the central distributions, each with both tails computed directly.

These wrap scipy.special because importing scipy.stats would double the time of a small run.
"""

import numpy as np

from protocol_runner.numerics.arrays import Real, special


def normal_cdf(z: Real) -> Real:
    """Returns P(Z ≤ z) for the standard normal distribution."""
    return special.ndtr(z)


def normal_quantile(q: Real) -> Real:
    """Returns the q quantile of the standard normal distribution."""
    return special.ndtri(q)


def t_cdf(t: Real, df: Real) -> Real:
    """Returns P(T ≤ t) for Student's t, which is the normal distribution where `df` is infinite."""
    return special.stdtr(df, t)


def t_critical(risk: Real, df: Real) -> Real:
    """Returns the value that Student's t exceeds with probability `risk`."""
    return -special.stdtrit(df, risk)


def gamma_tails(x: Real, shape: Real) -> tuple[Real, Real]:
    """Returns P(X ≤ x) and P(X ≥ x) for the gamma distribution with scale 1."""
    return special.gammainc(shape, x), special.gammaincc(shape, x)


def gamma_quantile(q: Real, shape: Real) -> Real:
    """Returns the q quantile of the gamma distribution with scale 1."""
    return special.gammaincinv(shape, q)


def chi2_tails(x: Real, df: Real) -> tuple[Real, Real]:
    """Returns P(X ≤ x) and P(X ≥ x) for the χ² distribution."""
    return gamma_tails(x / 2, df / 2)


def chi2_quantile(q: Real, df: Real) -> Real:
    """Returns the q quantile of the χ² distribution."""
    return 2 * gamma_quantile(q, df / 2)


def f_tails(x: Real, df1: Real, df2: Real) -> tuple[Real, Real]:
    """Returns P(X ≤ x) and P(X ≥ x) for the F distribution."""
    with np.errstate(divide="ignore"):
        odds = np.asarray(x, dtype=np.float64) * df1 / df2
        return (
            special.betainc(df1 / 2, df2 / 2, 1 / (1 + 1 / odds)),
            special.betainc(df2 / 2, df1 / 2, 1 / (1 + odds)),
        )


def f_quantile(q: Real, df1: Real, df2: Real) -> Real:
    """Returns the q quantile of the F distribution."""
    return df2 / df1 * special.betaincinv(df1 / 2, df2 / 2, q) / special.betainccinv(df2 / 2, df1 / 2, q)


def binomial_at_most(count: Real, n: Real, p: Real) -> Real:
    """Returns P(X ≤ count) for the binomial distribution. The count may lie outside 0..n."""
    inside = np.clip(count, 0, n - 1)
    return np.where(count < 0, 0.0, np.where(count >= n, 1.0, special.betaincc(inside + 1, n - inside, p)))


def binomial_at_least(count: Real, n: Real, p: Real) -> Real:
    """Returns P(X ≥ count) for the binomial distribution. The count may lie outside 0..n."""
    inside = np.clip(count, 1, n)
    return np.where(count <= 0, 1.0, np.where(count > n, 0.0, special.betainc(inside, n - inside + 1, p)))


def clopper_pearson(count: int, n: int, risk: float) -> tuple[float, float]:
    """Returns Clopper and Pearson's exact bounds of a proportion, each at confidence 1 − risk."""
    lower = special.betaincinv(count, n - count + 1, risk) if count else 0.0
    upper = special.betainccinv(count + 1, n - count, risk) if count < n else 1.0
    return float(lower), float(upper)
