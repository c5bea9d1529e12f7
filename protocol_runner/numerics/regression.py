"""Fits a straight line, and linear models with fixed effects, by least squares."""

import math
from dataclasses import dataclass

import numpy as np

from protocol_runner.errors import NoSpread, NotEvaluable
from protocol_runner.numerics.arrays import Floats, Integers, floats
from protocol_runner.numerics.decimals import Numbers

# Residuals this small against the response are rounding, not scatter.
_PERFECT_FIT = 1e-24


@dataclass(frozen=True, eq=False)
class Line:
    """Holds a least-squares line of y on x, with its sums of squares about the means."""

    n: int
    sxx: float
    syy: float
    sxy: float
    slope: float
    intercept: float
    residuals: Floats

    @property
    def df(self) -> int:
        return self.n - 2

    @property
    def residual_sum(self) -> float:
        return float((self.residuals**2).sum())

    @property
    def residual_sd(self) -> float:
        return math.sqrt(self.residual_sum / self.df)

    @property
    def slope_se(self) -> float:
        return self.residual_sd / math.sqrt(self.sxx)

    @property
    def correlation(self) -> float:
        return self.sxy / math.sqrt(self.sxx) / math.sqrt(self.syy)


def fit_line(x: Numbers, y: Numbers, may_be_perfect: bool = False, weights: Floats | None = None) -> Line:
    """Returns the least-squares line. Raises NoSpread for a perfect fit, unless `may_be_perfect`.

    With `weights`, the sums are weighted, and each residual is multiplied by the root of its weight.
    """
    dx, dy, x_mean, y_mean = x.centred, y.centred, float(x.mean), float(y.mean)
    if weights is not None:
        x_shift, y_shift = (float(np.average(each, weights=weights)) for each in (dx, dy))
        dx, dy = (dx - x_shift) * np.sqrt(weights), (dy - y_shift) * np.sqrt(weights)
        x_mean, y_mean = x_mean + x_shift, y_mean + y_shift
    sxx, syy, sxy = float((dx * dx).sum()), float((dy * dy).sum()), float((dx * dy).sum())
    slope = sxy / sxx
    line = Line(len(x), sxx, syy, sxy, slope, y_mean - slope * x_mean, dy - slope * dx)
    if line.residual_sum <= _PERFECT_FIT * syy and not may_be_perfect:
        raise NoSpread(
            "the points lie exactly on a line, so there is no spread to estimate the uncertainty from; "
            "check that these are measured results and not calculated ones"
        )
    return line


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Holds a linear model that was fitted by least squares. `df` is that of the residuals."""

    coefficients: Floats
    standard_errors: Floats
    residuals: Floats
    df: int

    @property
    def residual_sum(self) -> float:
        return float((self.residuals**2).sum())

    @property
    def residual_sd(self) -> float:
        return math.sqrt(self.residual_sum / self.df)


def independent_columns(design: Floats) -> list[int]:
    """Returns the indices of the columns that are no linear combination of earlier ones."""
    basis = np.empty((len(design), 0))
    kept = []
    for index, column in enumerate(design.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        if (length := np.linalg.norm(rest)) > 1e-9 * max(1.0, float(np.linalg.norm(column))):
            basis = np.column_stack([basis, rest / length])
            kept.append(index)
    return kept


def fit_model(design: Floats, response: Floats, absorbed: int = 0) -> LinearModel:
    """Returns the least-squares fit. Refuses one that is exact or leaves no df for the error.

    `design` must have full rank. `absorbed` counts the effects that `within` has already taken out of both
    the design and the response.
    """
    df = len(response) - design.shape[1] - absorbed
    if df < 1:
        raise NotEvaluable("too few results: the model leaves none over to estimate the error from")
    orthogonal, triangular = np.linalg.qr(design)
    inverse = np.linalg.inv(triangular)
    coefficients = inverse @ (orthogonal.T @ response)
    residuals = response - design @ coefficients
    if (residual_sum := float((residuals**2).sum())) <= _PERFECT_FIT * float((response**2).sum()):
        raise NotEvaluable("the model fits the results exactly, so no spread is left to estimate the error")
    errors = np.sqrt((inverse**2).sum(axis=1) * residual_sum / df)
    return LinearModel(floats(coefficients), errors, residuals, df)


def within(values: Floats, groups: Integers) -> Floats:
    """Returns the deviations from each group's own mean."""
    return floats(values - (np.bincount(groups, values) / np.bincount(groups))[groups])
