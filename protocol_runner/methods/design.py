"""Describes a planned study, for which a pass probability is wanted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocol_runner.numerics.arrays import Floats, Real
from protocol_runner.numerics.decimals import as_fraction

_NOT_PER_POINT = ("x_range", "at", "compare_n", "n", "true_value")


@dataclass(frozen=True, eq=False)
class Design:
    """Holds sample sizes, true values and the plan's other keys. Numbers may be arrays that broadcast.

    With `errors_pass`, a study that cannot be evaluated counts with those that pass. That gives the
    probability of not being rejected, which is what a `producer_risk` plan must make small.
    """

    n: Real
    true_value: Real
    plan: Mapping[str, Any]
    errors_pass: bool = False

    @property
    def test_n(self) -> Real:
        """The size of the test group, which is ⌈n·allocation⌉ in exact arithmetic."""
        if self.plan.get("allocation", 1) == 1:
            return self.n
        allocation = as_fraction(self.plan.get("allocation", 1)).limit_denominator(10**9)
        return -(-self.n * allocation.numerator // allocation.denominator)

    def at_each(self, probability: Callable[["Design"], Real]) -> Floats:
        """Returns the probability at every point of the design, from a function that takes one point."""
        varying = {
            k: v for k, v in self.plan.items() if isinstance(v, np.ndarray) and k not in _NOT_PER_POINT
        }
        points = np.broadcast(self.n, self.true_value, *varying.values())
        designs = (
            Design(
                int(n), float(true), {**self.plan, **dict(zip(varying, rest, strict=True))}, self.errors_pass
            )
            for n, true, *rest in points
        )
        return np.reshape([float(probability(design)) for design in designs], points.shape)
