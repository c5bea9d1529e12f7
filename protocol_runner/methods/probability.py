"""Finds the probability that a study passes: exactly if the method can, else by simulating the real test."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from protocol_runner.data.samples import Samples
from protocol_runner.errors import NotEvaluable
from protocol_runner.methods import rules
from protocol_runner.methods.design import Design
from protocol_runner.methods.method import Method
from protocol_runner.numerics.arrays import Flags, Floats, floats
from protocol_runner.protocol.model import Test

TRIALS = 2000
_SEED = 2935


@dataclass(frozen=True, eq=False)
class Probabilities:
    """Holds pass probabilities. `trials` is None where they are calculated, not simulated."""

    values: Floats
    trials: int | None = None

    def standard_error(self, probability: float) -> float | None:
        """Returns the Monte Carlo standard error of a simulated probability, or None for a calculated one."""
        if self.trials is None:
            return None
        # Half a trial each way, so that 0 or 1 does not claim to be exact.
        shrunk = (probability * self.trials + 0.5) / (self.trials + 1)
        return math.sqrt(shrunk * (1 - shrunk) / self.trials)


@np.errstate(all="ignore")
def pass_probabilities(method: Method, test: Test, design: Design, trials: int = TRIALS) -> Probabilities:
    """Returns the pass probability at each point of the design, exact or simulated with a fixed seed."""
    if (exact := method.pass_probability(test, design)) is not None:
        return Probabilities(np.clip(floats(exact), 0.0, 1.0))
    counts = []

    def share(point: Design) -> float:
        passes = _simulated(method, test, point, trials)
        counts.append(len(passes))
        return int(passes.sum()) / len(passes)

    return Probabilities(design.at_each(share), min(counts, default=trials))


def all_checks_pass(method: Method, test: Test, samples: Samples, errors_pass: bool = False) -> bool:
    """Returns whether these samples pass every check, or `errors_pass` if they cannot be evaluated."""
    with suppress(NotEvaluable, ArithmeticError, np.linalg.LinAlgError):
        checks = zip(method.parameters(test), method.estimate(test, samples), strict=True)
        return all(
            rules.passes(estimate, rules.criterion_for(test.criterion, parameter, estimate))
            for parameter, estimate in checks
        )
    return errors_pass


def _simulated(method: Method, test: Test, point: Design, trials: int) -> Flags:
    """Returns whether each simulated study passes, by the method's `simulate` or else by its `draw`."""
    # NumPy keeps RandomState's stream the same in every release, so a plan reruns.
    if (passes := method.simulate(test, point, np.random.RandomState(_SEED), trials)) is not None:
        return passes
    random = np.random.RandomState(_SEED)
    studies = (method.draw(test, point, random) for _ in range(trials))
    return np.array([all_checks_pass(method, test, samples, point.errors_pass) for samples in studies])
