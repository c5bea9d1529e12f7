"""Defines `dissolution_stages`: the three stages of the dissolution test for immediate release."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from protocol_runner.methods.catalogue.pharmacopoeia.stages import Stage, Staged, StageRequirement
from protocol_runner.methods.exhibits import Reference
from protocol_runner.methods.rules import compared_value
from protocol_runner.numerics.arrays import Flags, Floats
from protocol_runner.numerics.decimals import Numbers
from protocol_runner.protocol.declarations import Parameter
from protocol_runner.protocol.model import Limits, Test
from protocol_runner.text import counted

# How far from Q the lowest unit may be, at each stage.
_LOWEST = {1: 5, 2: -15, 3: -25}
_LOW, _MOST_LOW_UNITS = -15, 2


class DissolutionStages(Staged):
    """Judges 6, 12 and then 24 units against Q, by Acceptance Table 1 of USP <711>."""

    name = "dissolution_stages"
    source = "USP <711>, “Dissolution”, Acceptance Table 1"
    units = (6, 12, 24)
    axis = "Dissolved (% of label claim)"
    formula = (
        "The estimate is the mean. Stage 1: each of 6 is at least Q + 5. Stage 2: the mean of 12 is at "
        "least Q, and "
        "none is below Q − 15. Stage 3: the mean of 24 is at least Q, at most two are below Q − 15, and "
        "none is "
        "below Q − 25."
    )

    def parameters(self, test: Test) -> Sequence[Parameter]:
        q, decimals = test.options["q"], test.criterion.decimals
        rounding = "" if decimals is None else f", after rounding to {counted(decimals, 'decimal')}"
        statement = f"Passes stage 1, 2 or 3 with Q = {q.text}%{rounding}"
        return [Parameter("dissolution", "amount dissolved", Limits(lower=q), "%", statement=statement)]

    def stage(self, test: Test, number: int, results: Numbers) -> Stage:
        """Returns the requirements of stage S1, S2 or S3 on the mean and on the lowest units."""
        q, mean = test.options["q"].decimal, float(results.mean)
        each = [compared_value(value, test.criterion) for value in results.values.tolist()]
        low = sum(value < q + _LOW for value in each)

        def requirements() -> Iterator[StageRequirement]:
            if number > 1:
                yield _at_least("mean", compared_value(mean, test.criterion), q)
            if number == 3:
                yield StageRequirement(
                    f"units under {q + _LOW}", f"({low} of 24)", "at most 2", low <= _MOST_LOW_UNITS
                )
            yield _at_least("lowest unit", min(each), q + _LOWEST[number])

        shifts = [0, _LOW, _LOWEST[number]] if number == 3 else [0, _LOWEST[number]]
        marks = [
            Reference("y", float(q + shift), f"Q {'+' if shift > 0 else '−'} {abs(shift)}" if shift else "Q")
            for shift in shifts
        ]
        statistics = {"minimum": float(results.values.min())}
        return Stage(
            mean, list(requirements()), statistics, marks, low > _MOST_LOW_UNITS or min(each) < q + _LOWEST[3]
        )

    def stage_passes(self, test: Test, number: int, studies: Floats) -> Flags:
        """Returns whether each row of simulated units meets the requirements of a stage."""
        q, decimals, mean = test.options["q"], test.criterion.decimals, studies.mean(axis=1)
        if decimals is not None:
            studies, mean = studies.round(decimals), mean.round(decimals)
        few_are_low = (studies < q + _LOW).sum(axis=1) <= _MOST_LOW_UNITS
        return np.asarray((studies.min(axis=1) >= q + _LOWEST[number]) & (mean >= q) & few_are_low)

    def planned_parameter(self, test: Test) -> Parameter:
        return Parameter("mean", "mean", Limits(lower=test.options["q"]), "%")


def _at_least(name: str, value: Decimal, limit: Decimal) -> StageRequirement:
    """Returns a requirement, with as many digits of the value as keep it on its own side of the limit."""
    texts = (f"{float(value):.{digits}g}" for digits in range(5, 16))
    found = next(text for text in texts if Decimal(text).compare(limit) == value.compare(limit))
    return StageRequirement(name, found, f"at least {limit}", value >= limit)


METHOD = DissolutionStages()
