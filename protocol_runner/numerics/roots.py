"""Finds roots. Every interval that inverts a test ends up here."""

import math
from collections.abc import Callable

import numpy as np

from protocol_runner.errors import NotEvaluable
from protocol_runner.numerics.arrays import Integers, Real

_EXPANSIONS = 40


def solve_increasing(
    function: Callable[[float], float],
    start: float,
    step: float,
    lowest: float = -math.inf,
    highest: float = math.inf,
    tolerance: float = 1e-14,
) -> float:
    """Returns where an increasing function crosses zero, or the end of its domain. Refuses a NaN.

    The function is never called at an end, unless `start` is one. `tolerance` is a share of the bracket.
    """
    from scipy.optimize import brentq

    def checked(x: float) -> float:
        if math.isnan(value := function(x)):
            raise NotEvaluable("a bound could not be computed for these data")
        return value

    downward = checked(start) > 0
    end = lowest if downward else highest
    near = start
    for _ in range(_EXPANSIONS):
        far = near - step if downward else near + step
        if (far <= end) if downward else (far >= end):
            far = end + (near - end) / 16
        if far == end:
            break
        if (checked(far) > 0) != downward:
            return float(
                brentq(checked, near, far, xtol=abs(far - near) * tolerance, rtol=1e-14, maxiter=500)
            )
        near, step = far, step * 3
    return end


def first_true(holds: Callable[[Integers], Real], low: Real, high: Real) -> Integers:
    """Returns the first whole number in low..high at which a false-then-true condition holds, or high + 1.

    Arrays are searched element by element, all at once.
    """
    start, last = (np.asarray(end, dtype=np.int64) for end in np.broadcast_arrays(low, high))
    stop = last + 1
    while (searching := start < stop).any():
        middle = np.minimum((start + stop) // 2, last)
        true = np.asarray(holds(middle), dtype=bool)
        start, stop = np.where(searching & ~true, middle + 1, start), np.where(searching & true, middle, stop)
    return start
