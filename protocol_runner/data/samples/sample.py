"""Samples as a method receives them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from protocol_runner.data.cells.labels import Labels
from protocol_runner.data.cells.origins import Origins
from protocol_runner.numerics.arrays import Flags, Floats, Integers, Real
from protocol_runner.numerics.decimals import Numbers, as_fraction


@dataclass(frozen=True, eq=False)
class Sample:
    """Individual results, outcomes, or a summary. `n`, `mean` and `sd` serve the first and the last alike.

    `rows` gives each result's row in its table. `replicate_variance` is the variance among the
    replicates that were averaged, where there were any. `whereabouts` also names the file or the cell.
    """

    label: str
    results: Numbers | None = None
    outcomes: Labels | None = None
    summary: Mapping[str, float] | None = None
    failed: Flags | None = None
    labels: Mapping[str, Labels] = field(default_factory=dict)
    rows: Integers | None = None
    replicate_variance: float | None = None
    origins: Origins | None = field(default=None, repr=False)

    @classmethod
    def of(cls, label: str, values: Real) -> "Sample":
        return cls(label, Numbers.of(values))

    @property
    def numbers(self) -> Numbers:
        assert self.results is not None, "the method declared that a summary would do"
        return self.results

    @property
    def values(self) -> Floats:
        return self.numbers.values

    @property
    def n(self) -> int:
        if self.summary is not None:
            return int(self.summary["n"])
        return len(self.numbers if self.outcomes is None else self.outcomes.codes)

    @property
    def mean(self) -> Fraction:
        """Exact, so that a difference of two large means loses nothing."""
        return self.numbers.mean if self.summary is None else as_fraction(self.summary["mean"])

    @property
    def sd(self) -> float:
        return self.numbers.sd if self.summary is None else float(self.summary["sd"])

    @property
    def has_spread(self) -> bool:
        return self.numbers.has_spread if self.summary is None else self.sd > 0

    def whereabouts(self, index: int) -> str:
        if self.rows is None:
            return f"result {index + 1}"
        row = int(self.rows[index])
        return f"row {row}" if self.origins is None else str(self.origins[index].place(row))

    def placed_like(self, *samples: "Sample") -> "Sample":
        """For values that are calculated from those samples' results, one from each."""
        rows = [sample.rows for sample in samples if sample.rows is not None]
        origins = [sample.origins for sample in samples if sample.origins is not None]
        if len(rows) < len(samples) or len(origins) not in (0, len(samples)):
            return self
        return replace(self, rows=np.concatenate(rows), origins=np.concatenate(origins) if origins else None)


Samples: TypeAlias = Mapping[str, Sample]
