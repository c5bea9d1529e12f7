"""Defines the warning that a verdict may rest on incomplete or misunderstood data."""

from dataclasses import dataclass, field

from protocol_runner.methods.exhibits import Finding, WarningKind
from protocol_runner.numerics.arrays import Integers
from protocol_runner.protocol.model import Acceptance


@dataclass(frozen=True)
class DataWarning(Finding):
    """Warns about the data, and can hold back a pass until it is accepted.

    `table` is the one that it is about, or None if it is about the samples of its test. `left_out` has the
    rows of that table which do not count for the verdict, if it is about such rows.
    """

    table: str | None = None
    left_out: Integers | None = field(default=None, repr=False, compare=False)
    acceptance: Acceptance | None = None

    @property
    def kind(self) -> WarningKind:
        return WarningKind.DATA

    @property
    def accepted(self) -> str | None:
        return self.acceptance.reason if self.acceptance else None
