"""The SD within and between runs together, from one-way variance components."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import RandomState

from protocol_runner.data.samples import Labels, Sample, Samples, combinations
from protocol_runner.errors import NotEvaluable
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Range
from protocol_runner.methods.exhibits import Figure, Finding, Layer, Reference, Table
from protocol_runner.methods.families import plots
from protocol_runner.methods.families.diagnostics import normal_shape, small_sample
from protocol_runner.methods.families.requirements import require_spread
from protocol_runner.methods.families.sources import ICH_Q2
from protocol_runner.methods.families.spread import chi2_working
from protocol_runner.methods.method import Method
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Integers, floats
from protocol_runner.numerics.regression import within
from protocol_runner.numerics.sample_size import Sizes
from protocol_runner.protocol.declarations import POSITIVE, RELATIVE_SD, Need, Parameter, Scale
from protocol_runner.protocol.model import Test, as_tuple

_PLANNED_REPLICATES, _PLANNED_SHARE = 2, 0.5


@dataclass(frozen=True)
class _Anova:
    between: float
    between_df: int
    within: float
    within_df: int
    effective_replicates: float


class IntermediatePrecision(Method):
    name = "intermediate_precision"
    source = (
        f"{ICH_Q2}, Intermediate Precision; F. Graybill and C. Wang, "
        "“Confidence intervals on nonnegative linear combinations of variances” (1980)"
    )

    def scale(self, options: Mapping[str, Any]) -> Scale:
        return RELATIVE_SD if options["relative"] else POSITIVE

    def needs(self, test: Test) -> Iterable[Need]:
        return [Need({"sample": test.selection("sample")}, labels=as_tuple(test.options["run"]))]

    def parameters(self, test: Test) -> Sequence[Parameter]:
        if test.options["relative"]:
            return [Parameter("rsd", "intermediate-precision RSD", test.criterion.limits)]
        return [Parameter("sd", "intermediate-precision SD", test.criterion.limits, test.unit)]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        sample = samples["sample"]
        anova = _anova(sample)
        divisor = float(sample.mean) if test.options["relative"] else 1.0
        if divisor <= 0:
            raise NotEvaluable(f"the mean of {sample.label} is not above zero, so it has no relative SD")
        n0 = anova.effective_replicates
        between_runs = max(0.0, (anova.between - anova.within) / n0)
        variance = anova.within + between_runs
        parts, df = (
            floats([anova.between / n0, (1 - 1 / n0) * anova.within]),
            floats([anova.between_df, anova.within_df]),
        )

        def bounds(risk: float) -> Range:
            down, up = (
                math.hypot(*(parts * (df / central.chi2_quantile(q, df) - 1))) for q in (1 - risk, risk)
            )
            lower, upper = min(max(parts.sum() - down, 0.0), variance), max(parts.sum() + up, variance)
            return math.sqrt(lower) / divisor, math.sqrt(upper) / divisor

        return [
            Estimate(
                math.sqrt(variance) / divisor,
                bounds,
                statistics={
                    "repeatability_sd": math.sqrt(anova.within),
                    "between_run_sd": math.sqrt(between_runs),
                },
                working=lambda risk: {
                    "Effective replicates n₀": n0,
                    **{f"{name}, {at:g} df": x for at in df for name, x in chi2_working(at)(risk).items()},
                },
                formula="The variance is MS within + max(0, (MS between − MS within)/n₀). "
                "The bounds are Graybill and Wang's for MS between/n₀ + (1 − 1/n₀)·MS within: "
                "each term's distance to its own χ² bound adds in squares. "
                "They are widened to hold the estimate if need be."
                + (" Estimate and bounds are divided by the mean." if test.options["relative"] else ""),
            )
        ]

    def diagnose(self, test: Test, samples: Samples) -> Iterator[Finding]:
        sample = samples["sample"]
        yield from normal_shape(test, _within_runs(sample))
        yield from small_sample(_anova(sample).between_df + 1, 12, "runs")

    def tables(self, test: Test, samples: Samples) -> Iterator[Table]:
        anova = _anova(samples["sample"])
        rows = [
            ("Between runs", anova.between_df, anova.between),
            ("Within runs", anova.within_df, anova.within),
        ]
        yield Table("Analysis of variance", ["Source", "df", "Mean square"], rows)

    def figures(self, test: Test, samples: Samples) -> Iterator[Figure]:
        sample, axis = samples["sample"], plots.with_unit("Result", test.unit)
        points = Layer("points", _runs(sample) + 1, sample.values)
        mean = Reference("y", float(sample.mean), "Mean")
        yield Figure("Results by run", "Run, in order of appearance", axis, [points], [mean])
        yield plots.probability_plot(
            [_within_runs(sample)], plots.with_unit("Deviation within a run", test.unit)
        )

    def counted(self, test: Test) -> tuple[str, int]:
        return "run", 1

    def sizes(self, test: Test) -> Sizes:
        return Sizes(largest=1024)

    def sizes_obtained(self, test: Test, samples: Samples) -> tuple[int, ...]:
        return (len(np.unique(_runs(samples["sample"]))),)

    def draw(self, test: Test, design: Design, random: RandomState) -> Samples:
        share = design.plan.get("between_run_share", _PLANNED_SHARE)
        runs = np.repeat(np.arange(design.n), design.plan.get("replicates", _PLANNED_REPLICATES))
        noise = math.sqrt(share) * random.standard_normal(int(design.n))[runs] + math.sqrt(
            1 - share
        ) * random.standard_normal(len(runs))
        sample = Sample.of("", int(test.options["relative"]) + design.true_value * noise)
        return {"sample": replace(sample, labels={"run": Labels(runs, ("",) * design.n)})}

    def plan_notes(self, test: Test, design: Design) -> Iterator[str]:
        yield (
            f"Each run has {design.plan.get('replicates', _PLANNED_REPLICATES)} replicates, and "
            f"{100 * design.plan.get('between_run_share', _PLANNED_SHARE):g}% of the variance lies "
            "between runs."
        )


def _runs(sample: Sample) -> Integers:
    return combinations(list(sample.labels.values()))


def _within_runs(sample: Sample) -> Sample:
    return Sample.of("Deviations within runs", within(sample.numbers.centred, _runs(sample))).placed_like(
        sample
    )


def _anova(sample: Sample) -> _Anova:
    centred, runs = require_spread(sample, 3).numbers.centred, _runs(sample)
    counts = np.bincount(runs)
    between_df, within_df = len(counts) - 1, sample.n - len(counts)
    if not between_df or not within_df:
        raise NotEvaluable("too few results: this needs at least two runs, and replicates within a run")
    return _Anova(
        float((np.bincount(runs, centred) ** 2 / counts).sum()) / between_df,
        between_df,
        float((within(centred, runs) ** 2).sum()) / within_df,
        within_df,
        (sample.n - float((counts**2).sum()) / sample.n) / between_df,
    )


METHOD = IntermediatePrecision()
