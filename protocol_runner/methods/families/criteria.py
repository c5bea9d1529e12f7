"""Supports methods with several named checks, whose limits stand under `criteria`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from protocol_runner.methods.method import Method
from protocol_runner.protocol.declarations import Objection, Parameter, Scale
from protocol_runner.protocol.limits import range_objections
from protocol_runner.protocol.model import Limits, Test


class WithCriteria(Method):
    """This is the base class of the methods that make one check for each entry of `criteria`."""

    def criterion(self, test: Test, name: str) -> tuple[str, Scale, str | None]:
        """Returns the label, the scale and the unit of the check with this name."""
        raise NotImplementedError

    def takes_limits(self, options: Mapping[str, Any]) -> bool:
        return False

    def objections(self, test: Test) -> Iterator[Objection]:
        for name, limits in test.options["criteria"].items():
            yield from range_objections("criteria", Limits.of(limits), self.criterion(test, name)[1])

    def parameters(self, test: Test) -> Sequence[Parameter]:
        return [
            Parameter(name, label, Limits.of(limits), unit)
            for name, limits in test.options["criteria"].items()
            for label, _, unit in [self.criterion(test, name)]
        ]
