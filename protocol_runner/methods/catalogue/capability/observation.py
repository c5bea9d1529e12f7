"""Defines `observation`: a criterion that a person judges."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from protocol_runner.data.samples import Sample, Samples
from protocol_runner.errors import NotEvaluable
from protocol_runner.methods.estimate import Estimate
from protocol_runner.methods.method import Method
from protocol_runner.protocol.declarations import Need, Parameter
from protocol_runner.protocol.model import Limits, Rule, Test


class ObservationMethod(Method):
    """Takes its verdict from the observation in the execution file. Without one, it is not evaluable."""

    name = "observation"
    source = "The judgement of the person who wrote the execution file"
    rules = (Rule.SAMPLE_BASED,)

    def takes_limits(self, options: Mapping[str, Any]) -> bool:
        return False

    def needs(self, test: Test) -> Iterable[Need]:
        return ()

    def parameters(self, test: Test) -> Sequence[Parameter]:
        return [Parameter("observation", "observation", Limits(), statement=test.options["expected"])]

    def estimate(self, test: Test, samples: Samples) -> Sequence[Estimate]:
        if (seen := samples.get("observation")) is None or seen.outcomes is None:
            raise NotEvaluable(
                "no observation is recorded; in the execution file, give what was observed, and whether it "
                f"conforms, under `observations` and then `{test.id}`"
            )
        return [Estimate(math.nan, conforms=bool(seen.outcomes.among(("yes",)).all()), words=seen.label)]

    def described(self, test: Test, samples: Samples) -> Iterable[Sample]:
        return ()

    def counted(self, test: Test) -> tuple[str, int]:
        return "observation", 1

    def sizes_obtained(self, test: Test, samples: Samples) -> tuple[int, ...]:
        return (len(samples),)


METHOD = ObservationMethod()
