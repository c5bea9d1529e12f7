"""Every single result against the limits."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from protocol_runner.data.samples import Sample, Samples
from protocol_runner.methods.estimate import Estimate
from protocol_runner.methods.exhibits import Figure, Finding, Layer, Table
from protocol_runner.methods.families import plots
from protocol_runner.methods.families.requirements import require_size
from protocol_runner.methods.method import Method
from protocol_runner.methods.rules import compared_value, passes
from protocol_runner.protocol.declarations import Need, Parameter
from protocol_runner.protocol.model import Rule, Test
from protocol_runner.text import listed


class EachResult(Method):
    name = "each_result"
    source = "USP, “General Notices and Requirements”, 7.20 Rounding Rules"
    rules = (Rule.SAMPLE_BASED,)

    def needs(self, test: Test) -> Iterable[Need]:
        return [Need({"sample": test.selection("sample")})]

    def parameters(self, test: Test) -> Sequence[Parameter]:
        labels = {"minimum": "lowest result", "maximum": "highest result"}
        return [Parameter(name, label, test.criterion.limits, test.unit) for name, label in labels.items()]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        require_size(samples["sample"], 1)
        values = samples["sample"].values
        return [Estimate(float(values.min())), Estimate(float(values.max()))]

    def diagnose(self, test: Test, samples: Samples) -> Iterator[Finding]:
        sample = samples["sample"]
        if sample.replicates:
            yield Finding(
                "averaged", "These are means of replicates. A single replicate may lie outside the limits."
            )
        if outside := _outside(test, sample):
            results = (f"{sample.values[index]:.15g} ({sample.whereabouts(index)})" for index in outside)
            yield Finding("outside_limits", f"Outside the limits: {listed(results)}.")

    def tables(self, test: Test, samples: Samples) -> Iterator[Table]:
        sample = samples["sample"]
        values = {sample.whereabouts(index): float(sample.values[index]) for index in _outside(test, sample)}
        rows = [
            [at, f"{value:.15g}", f"{compared_value(value, test.criterion):f}"]
            for at, value in values.items()
        ]
        if rows:
            yield Table("Results outside the limits", ["Where", "Result", "As compared"], rows)

    def figures(self, test: Test, samples: Samples) -> Iterator[Figure]:
        sample = samples["sample"]
        marks = plots.limit_marks("y", test.criterion.limits)
        points = Layer("points", np.arange(1, sample.n + 1), sample.values)
        yield Figure(
            "Each result", "Result number", plots.with_unit(sample.label, test.unit), [points], marks
        )


def _outside(test: Test, sample: Sample) -> list[int]:
    distinct, which = np.unique(sample.values, return_inverse=True)
    fails = np.array([not passes(Estimate(value), test.criterion) for value in distinct.tolist()])
    return list(np.flatnonzero(fails[which]).tolist())


METHOD = EachResult()
