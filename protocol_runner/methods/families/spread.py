"""Gives the sampling distributions of an SD, of its reciprocal, and of a ratio of variances."""

from collections.abc import Callable

import numpy as np

from protocol_runner.methods.families.sampling import Proportional
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Real


def sd_sampling(df: Real) -> Proportional:
    """Returns the sampling distribution of an SD, which is σ·√(χ²/df)."""
    return Proportional(
        lambda factor: central.chi2_tails(df * np.minimum(factor, 1e100) ** 2, df),
        lambda q: np.sqrt(central.chi2_quantile(q, df) / df),
    )


def reciprocal_sd_sampling(df: Real, bias: float = 1.0) -> Proportional:
    """Returns the sampling distribution of an index such as Cp, whose divisor is `bias` times an SD."""
    return Proportional(
        lambda factor: central.chi2_tails(df / np.clip(factor * bias, 1e-100, 1e100) ** 2, df)[::-1],
        lambda q: np.sqrt(df / central.chi2_quantile(1 - q, df)) / bias,
    )


def f_sampling(df1: Real, df2: Real) -> Proportional:
    """Returns the sampling distribution of an estimate that is the true ratio times F."""
    return Proportional(
        lambda factor: central.f_tails(factor, df1, df2), lambda q: central.f_quantile(q, df1, df2)
    )


def chi2_working(df: float) -> Callable[[float], dict[str, float]]:
    """Returns the function that gives the two χ² quantiles of an interval, for the working."""
    return lambda risk: {
        f"χ² quantile at {q:.6g}": float(central.chi2_quantile(q, df)) for q in (risk, 1 - risk)
    }


def f_working(df1: float, df2: float) -> Callable[[float], dict[str, float]]:
    """Returns the function that gives the two F quantiles of an interval, for the working."""
    return lambda risk: {
        f"F quantile at {q:.6g}": float(central.f_quantile(q, df1, df2)) for q in (risk, 1 - risk)
    }
