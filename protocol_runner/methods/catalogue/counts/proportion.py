"""Defines `proportion`: one binomial proportion."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from protocol_runner.data.samples import Samples
from protocol_runner.methods import rules
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Range, Tails
from protocol_runner.methods.exhibits import Finding
from protocol_runner.methods.families.counts import Counts, successes
from protocol_runner.methods.families.diagnostics import approach_caution
from protocol_runner.methods.families.sources import PARDO
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Real
from protocol_runner.numerics.sample_size import Sizes
from protocol_runner.protocol.declarations import FRACTION, Parameter, Scale
from protocol_runner.protocol.model import Criterion, Test


class Proportion(Counts):
    """Estimates a proportion, with exact binomial tests and Clopper and Pearson's bounds."""

    name = "proportion"
    source = f"{PARDO}, tests 1.1, 1.2 and 8.1"
    keys = ("sample",)

    def scale(self, options: Mapping[str, Any]) -> Scale:
        return FRACTION

    def parameters(self, test: Test) -> Sequence[Parameter]:
        return [Parameter("proportion", "proportion", test.criterion.limits)]

    def cautions(self, test: Test) -> Iterable[Finding]:
        return approach_caution(
            test,
            "at a limit it passes less often than 1 − β, and its critical count decides, not the interval",
        )

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        n, count = samples["sample"].n, successes(test, samples["sample"])

        def critical(criterion: Criterion) -> Range:
            first, last = _passing(test, criterion, n)
            limits = criterion.limits
            return -math.inf if limits.lower is None else int(
                first
            ), math.inf if limits.upper is None else int(last)

        formula = (
            "The estimate is the count over n. The bounds are Clopper and Pearson's, "
            "from the exact binomial tails."
        )
        if test.options["approach"] == "handbook":
            formula += " The handbook's p-values leave the observed count itself out of the tail."
        return [
            Estimate(
                count / n,
                bounds=lambda risk: central.clopper_pearson(count, n, risk),
                tails=lambda limit: _tails(test, count, n, limit),
                statistic=count,
                statistic_name="count",
                critical=critical,
                chance=lambda criterion, true_value: _chance(test, criterion, n, true_value),
                statistics={"n": n},
                formula=formula,
            )
        ]

    def sizes(self, test: Test) -> Sizes:
        true_value = (test.plan or {}).get("true_value", 0.5)
        limit = min(
            test.criterion.limits.given.values(), key=lambda limit: abs(limit - true_value), default=0.5
        )
        return Sizes(smallest=1, largest=10_000_000, tooth=1 / max(min(limit, 1 - limit), 1e-5))

    def pass_probability(self, test: Test, design: Design) -> Real:
        return _chance(test, test.criterion, design.n, design.true_value)


def _tails(test: Test, count: Real, n: Real, p: float) -> Tails:
    if test.options["approach"] != "handbook":
        return Tails(central.binomial_at_least(count, n, p), central.binomial_at_most(count, n, p))
    # One count stricter than the exact test, except that 0 and n can never be too few and too many.
    return Tails(
        np.where(count == 0, 1.0, central.binomial_at_least(count + 1, n, p)),
        np.where(count == n, 1.0, central.binomial_at_most(count - 1, n, p)),
    )


def _passing(test: Test, criterion: Criterion, n: Real) -> tuple[Real, Real]:
    """Returns the lowest and the highest count that pass."""
    return rules.passing_counts(
        criterion, lambda count: count / n, lambda count, p: _tails(test, count, n, p), n
    )


def _chance(test: Test, criterion: Criterion, n: Real, p: Real) -> Real:
    first, last = _passing(test, criterion, n)
    return np.maximum(central.binomial_at_most(last, n, p) - central.binomial_at_most(first - 1, n, p), 0.0)


METHOD = Proportion()
