"""Defines `sequence_difference`: the RMS of the true differences between two sequences, with known noise."""

import math
from collections.abc import Iterator, Sequence

from protocol_runner.data.samples import Samples
from protocol_runner.methods.catalogue.curves.sequences import Sequences, noise_check, sum_of_squares
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate
from protocol_runner.methods.exhibits import Finding
from protocol_runner.methods.families.sampling import Sampling
from protocol_runner.methods.families.sources import PARDO
from protocol_runner.numerics import central, noncentral
from protocol_runner.numerics.arrays import Real
from protocol_runner.protocol.declarations import Parameter
from protocol_runner.protocol.model import Test


class SequenceDifference(Sequences):
    """Estimates the noise-corrected RMS difference of two sequences, with noncentral χ² bounds."""

    name = "sequence_difference"
    source = f"{PARDO}, test 9.1"

    def parameters(self, test: Test) -> Sequence[Parameter]:
        return [
            Parameter("rms_difference", "noise-corrected RMS difference", test.criterion.limits, test.unit)
        ]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        (squares, n), noise = sum_of_squares(samples), test.options["noise_sd"]
        return [
            _sampling(n, noise).estimate(
                math.sqrt(max(0.0, squares / n - noise**2)),
                "The estimate is √(Σd²/n − σ²), or 0. Σd²/σ² is noncentral χ² on n df, with noncentrality "
                "n·(RMS/σ)²; the bounds are the values at which its tails equal the risk, "
                "or 0 if there is none.",
                {"observed_rms": math.sqrt(squares / n), "sum_of_squares": squares, "df": n},
                statistic=("χ² statistic", squares / noise**2),
                size=noise,
            )
        ]

    def diagnose(self, test: Test, samples: Samples) -> Iterator[Finding]:
        squares, n = sum_of_squares(samples)
        statistic = squares / test.options["noise_sd"] ** 2
        yield noise_check(test, float(central.chi2_tails(statistic, n)[0]), f"χ² = {statistic:.3g}")

    def pass_probability(self, test: Test, design: Design) -> Real:
        noise = test.options["noise_sd"]
        return design.at_each(
            lambda point: _sampling(point.n, noise).chance(test.criterion, point.true_value)
        )


def _sampling(n: int, noise: float) -> Sampling:
    return Sampling(
        lambda chi2, rms: noncentral.chi2_tails(chi2, n, n * (rms / noise) ** 2),
        lambda rms: n * (1 + (rms / noise) ** 2) if rms > 0 else 0.0,
    )


METHOD = SequenceDifference()
