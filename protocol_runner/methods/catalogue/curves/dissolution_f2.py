"""The similarity factor of two dissolution profiles, with a bootstrap interval."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import RandomState

from protocol_runner.data.samples import Sample, Samples
from protocol_runner.errors import NotEvaluable
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Range
from protocol_runner.methods.exhibits import Figure, Finding, Table
from protocol_runner.methods.families import plots
from protocol_runner.methods.families.diagnostics import small_sample
from protocol_runner.methods.families.layouts import TEST_AND_REFERENCE
from protocol_runner.methods.families.requirements import require_size
from protocol_runner.methods.method import Method
from protocol_runner.numerics.arrays import Floats, Real, floats
from protocol_runner.numerics.sample_size import Sizes
from protocol_runner.protocol.declarations import Need, Parameter, Scale
from protocol_runner.protocol.model import Rule, Test
from protocol_runner.text import listed

_MOST_VESSELS = 200


class DissolutionF2(Method):
    name = "dissolution_f2"
    source = (
        "FDA, “Dissolution Testing of Immediate Release Solid Oral Dosage Forms” (1997), Model Independent "
        "Approach Using a Similarity Factor"
    )

    def scale(self, options: Mapping[str, Any]) -> Scale:
        return Scale(lowest=0, highest=100)

    def needs(self, test: Test) -> Iterable[Need]:
        times = test.options["times"]
        return [
            Need({f"{key}.{time}": test.column(time, key) for time in times}) for key in TEST_AND_REFERENCE
        ]

    def parameters(self, test: Test) -> Sequence[Parameter]:
        return [Parameter("f2", "similarity factor f2", test.criterion.limits)]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        first, second = _profiles(test, samples)
        if max(first.max(), second.max()) < 2:
            raise NotEvaluable(
                "no value reaches 2, but f2 needs percent dissolved; fractions would always look similar"
            )
        if max(len(first), len(second)) > _MOST_VESSELS:
            raise NotEvaluable(
                f"a profile has more than this method's limit of {_MOST_VESSELS} vessels; check `where`"
            )
        if not (np.ptp(first, axis=0).any() and np.ptp(second, axis=0).any()):
            raise NotEvaluable(
                "there is no spread between the vessels of a profile, so its uncertainty is unknown"
            )
        gap = first.mean(axis=0) - second.mean(axis=0)

        def bounds(risk: float) -> Range:
            weights = _resampling_weights(
                len(first), len(second), test.options["resamples"], test.options["seed"]
            )
            # Sorted, so that the order of the rows cannot move the interval.
            vessels = np.vstack([profile[np.lexsort(profile.T)] for profile in (first, second)])
            lower, upper = np.quantile(_f2(weights @ vessels), [risk, 1 - risk])
            return float(lower), float(upper)

        return [
            Estimate(
                float(_f2(gap)),
                bounds,
                steady_scale=(lambda f2: -_rms_gap(f2), lambda gap: float(_f2(floats([min(gap, 0.0)])))),
                statistics={"mean_squared_difference": float((gap**2).mean())},
                formula="f2 = 50·log₁₀(100/√(1 + mean squared difference of the two mean profiles)). "
                "The bounds are percentiles of f2 over resamples of whole vessels.",
            )
        ]

    def described(self, test: Test, samples: Samples) -> Iterable[Sample]:
        return ()

    def cautions(self, test: Test) -> Iterator[Finding]:
        if test.criterion.rule is Rule.CONSUMER_RISK and test.criterion.limits.upper is not None:
            yield Finding(
                "liberal_bound",
                "This verdict rests on the upper bound of f2, which errs more often than declared: about "
                "6 or 7 times in 100 where 5 are declared, and more with fewer than 72 vessels.",
            )

    def diagnose(self, test: Test, samples: Samples) -> Iterator[Finding]:
        profiles, times = _profiles(test, samples), test.options["times"]
        broken = ["there are fewer than three times"] if len(times) < 3 else []
        for key, profile in zip(TEST_AND_REFERENCE, profiles, strict=True):
            means = profile.mean(axis=0)
            variable = profile.std(axis=0, ddof=1) > means * np.where(np.arange(len(times)) == 0, 0.2, 0.1)
            conditions = {
                f"the {key} has fewer than 12 vessels": len(profile) < 12,
                f"the {key} has more than one time above 85% dissolved": (means > 85).sum() > 1,
                f"the {key} has a time with nothing dissolved": (means <= 0).any(),
                f"the {key}'s CV is above 20% at the first time or 10% at a later one": variable.any(),
            }
            broken += [condition for condition, holds in conditions.items() if holds]
        if broken:
            yield Finding("f2_conditions", f"The usual conditions for f2 are not met: {listed(broken)}.")
        else:
            message = (
                "The usual conditions for f2 are met: at least 3 times and 12 vessels, "
                "at most one time above 85%, and CVs of at most 20% at the first time and 10% later."
            )
            yield Finding("f2_conditions", message, warns=False)
        if test.criterion.rule is not Rule.SAMPLE_BASED:
            # The bootstrap's lower bound is sound much sooner than its upper one.
            lower_bound_decides = (
                test.criterion.rule is Rule.CONSUMER_RISK and test.criterion.limits.upper is None
            )
            yield from small_sample(
                min(map(len, profiles)), 24 if lower_bound_decides else 72, "vessels in a group"
            )

    def tables(self, test: Test, samples: Samples) -> Iterator[Table]:
        first, second = _profiles(test, samples)
        columns = [
            first.mean(axis=0),
            first.std(axis=0, ddof=1),
            second.mean(axis=0),
            second.std(axis=0, ddof=1),
        ]
        yield Table(
            "Mean profiles, in percent dissolved",
            ["Time", "Test mean", "Test SD", "Reference mean", "Reference SD", "Difference"],
            list(zip(test.options["times"], *columns, columns[0] - columns[2], strict=True)),
            f"{len(first)} test vessels and {len(second)} reference vessels.",
        )

    def figures(self, test: Test, samples: Samples) -> Iterator[Figure]:
        times = test.options["times"]
        curves = [
            (key.title(), profile.mean(axis=0))
            for key, profile in zip(TEST_AND_REFERENCE, _profiles(test, samples), strict=True)
        ]
        # Names such as "10 min" give a true time axis, if they share a unit.
        parts = [re.fullmatch(r"\D*(\d+(?:\.\d+)?)(\D*)", time) for time in times]
        units = {part[2].strip() if part else None for part in parts}
        numeric = len(units) == 1 and None not in units
        x = floats([part[1] for part in parts if part] if numeric else range(len(times)))
        for figure in plots.two_curves(
            x, plots.with_unit("Time", units.pop() if numeric else None), curves, "Mean dissolved (%)"
        ):
            yield figure if numeric else replace(figure, categories=times)

    def counted(self, test: Test) -> tuple[str, int]:
        return "vessel", 2

    def sizes(self, test: Test) -> Sizes:
        return Sizes(smallest=3, largest=96)

    def draw(self, test: Test, design: Design, random: RandomState) -> Samples:
        gap = _rms_gap(design.true_value)
        return {
            f"{key}.{time}": Sample.of(key, random.normal(level, design.plan["sd"], n))
            for key, n, level in (("test", design.test_n, 50 + gap), ("reference", design.n, 50))
            for time in test.options["times"]
        }

    def plan_notes(self, test: Test, design: Design) -> Iterator[str]:
        yield (
            "The profiles differ by the same amount at every time, "
            "and a vessel's errors are independent and normal."
        )


def _profiles(test: Test, samples: Samples) -> tuple[Floats, Floats]:
    """A row for each vessel and a column for each time."""
    groups = [[samples[f"{key}.{time}"] for time in test.options["times"]] for key in TEST_AND_REFERENCE]
    for group in groups:
        require_size(group[0], 2, "complete vessel")
    first, second = (np.column_stack([sample.values for sample in group]) for group in groups)
    return first, second


def _f2(gaps: Floats) -> Real:
    return 100 - 25 * np.log10(1 + np.einsum("...t,...t", gaps, gaps) / gaps.shape[-1])


def _rms_gap(f2: float) -> float:
    return math.sqrt(max(0.0, 10 ** (4 - f2 / 25) - 1))


@lru_cache(maxsize=2)
def _resampling_weights(n1: int, n2: int, resamples: int, seed: int) -> Floats:
    """Each row turns the vessels into one resample's difference of means."""
    random = RandomState(seed)
    first, second = (random.multinomial(n, np.full(n, 1 / n), resamples) / n for n in (n1, n2))
    return np.hstack([first, -second])


METHOD = DissolutionF2()
