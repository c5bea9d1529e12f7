"""Defines `accuracy_profile`: trueness and precision together, as the range of most future results."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from protocol_runner.data.samples import Samples
from protocol_runner.methods.catalogue.precision.designs import RandomDesign
from protocol_runner.methods.estimate import Estimate
from protocol_runner.methods.exhibits import Figure, Finding, Layer, Table
from protocol_runner.methods.families import plots
from protocol_runner.methods.families.diagnostics import normal_shape
from protocol_runner.methods.families.requirements import require_size
from protocol_runner.methods.method import Method
from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import floats
from protocol_runner.numerics.components import satterthwaite
from protocol_runner.protocol.declarations import Need, Parameter, Percent, Scale
from protocol_runner.protocol.model import Rule, Test, as_tuple


class AccuracyProfile(Method):
    """Holds Mee's β-expectation tolerance interval, from results in several runs, against the limits."""

    name = "accuracy_profile"
    source = (
        "R. W. Mee, “β-expectation and β-content tolerance limits for balanced one-way ANOVA random model” "
        "(1984); P. Hubert and others, “Harmonization of strategies for the validation of quantitative "
        "analytical procedures”, part III (2007)"
    )
    rules = (Rule.SAMPLE_BASED,)

    def scale(self, options: Mapping[str, Any]) -> Scale:
        return Scale(percent=Percent.AS_TYPED)

    def needs(self, test: Test) -> Iterable[Need]:
        return [Need({"sample": test.selection("sample")}, labels=as_tuple(test.options["run"]))]

    def parameters(self, test: Test) -> Sequence[Parameter]:
        return [
            Parameter(
                "profile",
                "expected range of results",
                test.criterion.limits,
                test.unit,
                test.options["coverage"],
            )
        ]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        design = RandomDesign.of_runs(sample := samples["sample"])
        anova, mean = design.anova, float(sample.mean)
        between, within = map(float, anova.components)
        df = satterthwaite(anova.total_weights * (anova.expected @ anova.components), anova.df)
        of_the_mean = (between * float((np.bincount(design.cells) ** 2).sum()) / sample.n + within) / sample.n
        t = float(central.t_critical((1 - test.options["coverage"]) / 2, df))
        reach = t * math.sqrt(between + within + of_the_mean)
        return [
            Estimate(
                mean,
                extent=(mean - reach, mean + reach),
                statistics={
                    "repeatability_sd": math.sqrt(within),
                    "between_run_sd": math.sqrt(between),
                    "df": df,
                },
                working=lambda risk: {"t quantile": t, "Variance of the mean": of_the_mean},
                formula="The interval is the mean ± t·√(s² within + s² between + the variance of the mean), "
                "on Satterthwaite's df. A negative variance between runs is taken as 0.",
            )
        ]

    def observed(self, test: Test, samples: Samples) -> Sequence[float]:
        require_size(samples["sample"], 3)
        return [float(samples["sample"].mean)]

    def diagnose(self, test: Test, samples: Samples) -> Iterable[Finding]:
        return normal_shape(test, RandomDesign.of_runs(samples["sample"]).deviations)

    def tables(self, test: Test, samples: Samples) -> Iterator[Table]:
        design = RandomDesign.of_runs(samples["sample"])
        yield design.table(design.anova)

    def overview(self, test: Test, groups: Mapping[str, Samples]) -> Iterator[Figure]:
        estimates = [self.estimate(test, samples)[0] for samples in groups.values()]
        positions, (lower, upper) = floats(range(len(groups))), floats([e.extent for e in estimates]).T
        results = [samples["sample"].values for samples in groups.values()]
        yield Figure(
            "Accuracy profile",
            "",
            plots.with_unit("Result", test.unit),
            [
                Layer("band", positions, lower, y_end=upper),
                Layer("line", positions, [estimate.value for estimate in estimates]),
                Layer("points", np.repeat(positions, list(map(len, results))), np.concatenate(results)),
            ],
            () if test.limits_for else plots.limit_marks("y", test.criterion.limits),
            list(groups),
            "The line joins the means, and the band their expectation intervals.",
        )


METHOD = AccuracyProfile()
