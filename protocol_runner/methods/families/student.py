"""Builds estimates that are bounded by ± t·SE, on their own scale or on that of their logarithm."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from protocol_runner.methods import rules
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Range, Tails
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Flags, Floats, Real
from protocol_runner.numerics.t_power import band_probability
from protocol_runner.protocol.model import Criterion


def student(
    value: float,
    se: float,
    df: float,
    formula: str,
    statistics: Mapping[str, float] | None = None,
    logarithm: bool = False,
) -> Estimate:
    """Returns an estimate with Student's t interval and the two one-sided t tests (TOST).

    With `logarithm`, `value` and `se` are of the parameter's logarithm. An infinite `df` gives z.
    """
    forward: Callable[[float], float] = _logarithm if logarithm else float
    back: Callable[[float], float] = _exponential if logarithm else float
    letter = "z" if math.isinf(df) else "t"

    def bounds(risk: float) -> Range:
        half_width = central.t_critical(risk, df) * se
        return back(value - half_width), back(value + half_width)

    def quantile(q: float, true_value: float) -> float:
        return back(forward(true_value) - central.t_critical(q, df) * se)

    bounded = f"exp(ln estimate ± {letter}·SE)" if logarithm else f"estimate ± {letter}·SE"
    return Estimate(
        back(value),
        bounds,
        tails=lambda limit: t_tails((value - forward(limit)) / se, df),
        critical=lambda criterion: rules.critical_range(criterion, quantile),
        chance=lambda criterion, true_value: t_chance(criterion, true_value, se, df, logarithm),
        statistics={**(statistics or {}), "se": se, **({} if math.isinf(df) else {"df": df})},
        working=lambda risk: t_working(risk, df),
        formula=f"{formula} The bounds are {bounded}.",
        test_statistic_name=letter,
    )


def t_studies_pass(criterion: Criterion, values: Floats, se: Floats, df: int) -> Flags:
    """Returns whether each of many simulated studies passes with its t interval."""

    def bounds(risk: float) -> tuple[Floats, Floats]:
        half_width = central.t_critical(risk, df) * se
        return values - half_width, values + half_width

    return rules.studies_pass(criterion, values, bounds)


def approximate(estimate: Estimate) -> Estimate:
    """Returns the estimate without `chance`: the t model does not give it if the SE moves with the value."""
    return replace(estimate, chance=None)


def t_tails(t: Real, df: Real) -> Tails:
    """Returns both one-sided p-values of a t statistic."""
    return Tails(central.t_cdf(-t, df), central.t_cdf(t, df), t)


def t_working(risk: float, df: float) -> dict[str, float]:
    """Returns the t or z quantile of an interval with its label, for the working."""
    return {
        f"{'z' if math.isinf(df) else 't'} quantile at {1 - risk:.6g}": float(central.t_critical(risk, df))
    }


def t_factor(criterion: Criterion, df: Real) -> Real:
    """Returns how many SEs the estimate must stay inside each limit. It is negative if it may lie outside."""
    return -central.t_critical(rules.lower_level(criterion), df)


def t_chance(criterion: Criterion, true_value: Real, se: Real, df: Real, logarithm: bool = False) -> Real:
    """Returns the exact pass probability of a t test, for a true value and a true SE."""
    low, high = rules.accepted_range(criterion)
    if logarithm:
        low, high, true_value = _logarithm(low), _logarithm(high), np.log(np.maximum(true_value, 1e-300))
    # Designs share few distinct df, and the quantile is the slowest step.
    distinct, which = np.unique(df, return_inverse=True) if np.size(df) > 20 else (np.ravel(df), slice(None))
    factor = t_factor(criterion, distinct)[which].reshape(np.shape(df))
    return band_probability((low - true_value) / se, (high - true_value) / se, factor, factor, df)


def planned_t_chance(
    criterion: Criterion, design: Design, se: Real, df: Real, logarithm: bool = False
) -> Real:
    """Returns `t_chance` for a design, or its normal approximation if the plan asks for that."""
    normal = design.plan.get("approach") == "normal"
    return t_chance(criterion, design.true_value, se, math.inf if normal else df, logarithm)


def _logarithm(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


def _exponential(value: float) -> float:
    return math.exp(value) if value < 700 else math.inf
