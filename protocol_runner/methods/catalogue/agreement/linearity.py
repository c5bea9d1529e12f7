"""A calibration line against the usual criteria of an analytical validation."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from protocol_runner.data.samples import Samples
from protocol_runner.errors import NotEvaluable
from protocol_runner.methods.catalogue.agreement.lines import (
    line_diagnostics,
    line_figures,
    line_through,
    perfect_line,
)
from protocol_runner.methods.estimate import Estimate
from protocol_runner.methods.exhibits import Figure, Finding, Table
from protocol_runner.methods.families.criteria import WithCriteria
from protocol_runner.methods.families.layouts import paired
from protocol_runner.methods.families.requirements import require_spread
from protocol_runner.methods.families.sources import ICH_Q2
from protocol_runner.numerics.regression import Line
from protocol_runner.protocol.declarations import POSITIVE, Need, Objection, Percent, Scale
from protocol_runner.protocol.model import Rule, Test

_SIGNED_FRACTION = Scale(percent=Percent.HUNDREDTHS, lowest=-1, highest=1)
_CRITERIA = {
    "correlation": ("correlation coefficient", _SIGNED_FRACTION, "Sxy/√(Sxx·Syy)"),
    "intercept_fraction": (
        "intercept as a fraction of the nominal response",
        _SIGNED_FRACTION,
        "intercept/(intercept + slope·nominal)",
    ),
    "detection_limit": ("detection limit", POSITIVE, "3.3·s/slope, with the residual SD s"),
    "quantitation_limit": ("quantitation limit", POSITIVE, "10·s/slope, with the residual SD s"),
}


class Linearity(WithCriteria):
    name = "linearity"
    source = f"{ICH_Q2}, Linear Response and Validation of Lower Range Limits"
    rules = (Rule.SAMPLE_BASED,)

    def criterion(self, test: Test, name: str) -> tuple[str, Scale, str | None]:
        return *_CRITERIA[name][:2], test.unit if name.endswith("_limit") else None

    def objections(self, test: Test) -> Iterator[Objection]:
        yield from super().objections(test)
        if "intercept_fraction" in test.options["criteria"] and "nominal" not in test.options:
            yield Objection(
                "criteria", "`intercept_fraction` is a share of the response at one level; add `nominal`"
            )

    def needs(self, test: Test) -> Iterable[Need]:
        return [paired(test, "x", "y")]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        return self._estimates(test, line_through(samples["x"], samples["y"]))

    def observed(self, test: Test, samples: Samples) -> Sequence[float]:
        """A detection limit is a multiple of the scatter, and none at all says nothing of it."""
        line = perfect_line(samples["x"], require_spread(samples["y"]))
        needs_scatter = any(name.endswith("_limit") for name in test.options["criteria"])
        return [] if needs_scatter else [estimate.value for estimate in self._estimates(test, line)]

    def _estimates(self, test: Test, line: Line) -> Sequence[Estimate]:
        if abs(line.correlation) < 1e-12:
            raise NotEvaluable("the response does not change with the level, so there is no line")
        noise = line.residual_sd / abs(line.slope)
        values = {
            "correlation": line.correlation,
            "detection_limit": 3.3 * noise,
            "quantitation_limit": 10 * noise,
        }
        if "intercept_fraction" in test.options["criteria"]:
            values["intercept_fraction"] = line.intercept / (
                line.intercept + line.slope * test.options["nominal"]
            )
        statistics = {"slope": line.slope, "intercept": line.intercept, "residual_sd": line.residual_sd}
        return [
            Estimate(values[name], statistics=statistics, formula=f"The estimate is {_CRITERIA[name][2]}.")
            for name in test.options["criteria"]
        ]

    def diagnose(self, test: Test, samples: Samples) -> Iterator[Finding]:
        yield from line_diagnostics(test, samples["x"], samples["y"])
        if (levels := len(np.unique(samples["x"].numbers.units))) < 5:
            yield Finding("few_levels", f"There are {levels} levels, and ICH Q2 recommends at least five.")

    def tables(self, test: Test, samples: Samples) -> Iterator[Table]:
        line = line_through(samples["x"], samples["y"])
        headers = ["Points", "Sxx", "Syy", "Sxy", "Residual sum of squares"]
        yield Table("Least squares", headers, [[line.n, line.sxx, line.syy, line.sxy, line.residual_sum]])

    def figures(self, test: Test, samples: Samples) -> Iterable[Figure]:
        return line_figures(samples["x"], samples["y"], identity=False)


METHOD = Linearity()
