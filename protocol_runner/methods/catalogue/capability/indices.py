"""What the capability indices share."""

from collections.abc import Iterator

from protocol_runner.data.samples import Samples
from protocol_runner.methods.exhibits import Figure, Finding
from protocol_runner.methods.families import plots
from protocol_runner.methods.families.layouts import NormalSamples
from protocol_runner.protocol.declarations import LEVEL, Objection
from protocol_runner.protocol.limits import range_objections
from protocol_runner.protocol.model import Limits, Test


class Capability(NormalSamples):
    def objections(self, test: Test) -> Iterator[Objection]:
        yield from range_objections("specification", specification(test), LEVEL)

    def cautions(self, test: Test) -> Iterator[Finding]:
        message = "The index uses the overall SD of the results. Some tools call that Pp or Ppk."
        yield Finding("overall_sd", message, warns=False)

    def figures(self, test: Test, samples: Samples) -> Iterator[Figure]:
        if (sample := samples["sample"]).results is not None:
            axis = plots.with_unit("Result", test.unit)
            marks = plots.limit_marks("x", specification(test))
            yield plots.histogram(sample, axis, marks)
            yield plots.probability_plot([sample], axis)


def index_label(name: str, test: Test) -> str:
    limits = " and ".join(f"{side} {limit.text}" for side, limit in specification(test).given.items())
    return f"{name} (specification: {limits})"


def specification(test: Test) -> Limits:
    return Limits.of(test.options["specification"])
