"""Defines what a method finds out about one parameter: its estimate, bounds and p-values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from protocol_runner.numerics.arrays import Real
from protocol_runner.numerics.roots import solve_increasing
from protocol_runner.protocol.model import Criterion, Limits

Range: TypeAlias = tuple[float, float]


class Tails(NamedTuple):
    """Holds the p-values of the two one-sided tests at one value of the parameter.

    `above` is the p-value for "the parameter is above that value", and `below` for "it is below".
    """

    above: Real
    below: Real
    statistic: float | None = None


@dataclass(frozen=True)
class Estimate:
    """Holds an estimate, and the functions that bound and test it. They are called only when needed.

    - `bounds(risk)`: the lower and upper bound, each at confidence 1 − risk.
    - `tails(value)`: the tests that `bounds` inverts. Where given, they decide.
    - `critical(criterion)`: the range in which `statistic` passes.
    - `chance(criterion, true_value)`: the pass probability of a study of this size and spread.
    - `steady_scale`: without `chance`, a rising transformation and its inverse, under which the SE
      does not depend on the true value.
    - `working(risk)` and `formula`: what a reader needs to redo the calculation.
    - `shown`: an estimate to print in the place of `value`, which still decides.
    - `extent`: a range that `sample_based` holds against the limits, in the place of `value`.
    - `conforms`: the outcome of a procedure whose own text decides, where no limit on one number can.
    - `words`: what was found, to print in the place of `value`.
    - `remark`: a few words to print beside the estimate.
    """

    value: float
    bounds: Callable[[float], Range] | None = None
    tails: Callable[[float], Tails] | None = None
    statistic: float | None = None
    statistic_name: str = "estimate"
    critical: Callable[[Criterion], Range] | None = None
    chance: Callable[[Criterion, float], Real] | None = None
    statistics: Mapping[str, float] = field(default_factory=dict)
    working: Callable[[float], Mapping[str, float]] | None = None
    formula: str = ""
    test_statistic_name: str = ""
    limits: Limits | None = None
    shown: float | None = None
    steady_scale: tuple[Callable[[float], float], Callable[[float], float]] | None = None
    extent: Range | None = None
    conforms: bool | None = None
    words: str = ""
    remark: str = ""


def inverted(
    tails: Callable[[float], Tails], start: float, step: float, lowest: float, highest: float
) -> Callable[[float], Range]:
    """Returns the function of confidence bounds, by test inversion: neither test rejects a value within."""

    def bounds(risk: float) -> Range:
        return (
            solve_increasing(lambda value: float(tails(value).above) - risk, start, step, lowest, highest),
            solve_increasing(lambda value: risk - float(tails(value).below), start, step, lowest, highest),
        )

    return bounds
