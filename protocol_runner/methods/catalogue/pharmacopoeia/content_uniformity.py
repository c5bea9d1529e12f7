"""Defines `content_uniformity`: uniformity of dosage units, by the acceptance value."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from protocol_runner.methods.catalogue.pharmacopoeia.stages import Stage, Staged, StageRequirement
from protocol_runner.methods.exhibits import Reference
from protocol_runner.numerics.arrays import Flags, Floats
from protocol_runner.numerics.decimals import Numbers, as_decimal, as_fraction, round_half_up
from protocol_runner.protocol.declarations import Parameter
from protocol_runner.protocol.model import Limits, Test, Typed

_K = {1: 2.4, 2: 2.0}
_LOWEST_M, _HIGHEST_M = 98.5, 101.5


class ContentUniformity(Staged):
    """Judges 10 units, and then 30, by the acceptance value of USP <905>."""

    name = "content_uniformity"
    source = "USP <905>, “Uniformity of Dosage Units”, and Ph. Eur. 2.9.40"
    units = (10, 30)
    axis = "Content (% of label claim)"
    formula = (
        "The acceptance value is |M − mean| + k·s, compared after rounding to one decimal. M is the "
        "mean, held "
        "between 98.5 and the larger of 101.5 and the target."
    )

    def parameters(self, test: Test) -> Sequence[Parameter]:
        l1, l2 = _limit(test, "l1"), _limit(test, "l2")
        statement = (
            f"Acceptance value at most {l1.text}, for 10 units or else for 30, of which none may be more "
            "than "
            f"{l2.text}% of M from M"
        )
        return [Parameter("acceptance_value", "acceptance value", Limits(upper=l1), statement=statement)]

    def stage(self, test: Test, number: int, results: Numbers) -> Stage:
        """Returns the acceptance value against L1 and, at stage 2, the extreme units against L2."""
        m = min(max(results.mean, as_fraction(_LOWEST_M)), as_fraction(_highest_m(test)))
        value = float(abs(m - results.mean)) + _K[number] * results.sd
        rounded, l1 = round_half_up(as_decimal(value), 1), _limit(test, "l1")
        requirements = [
            StageRequirement("acceptance value", f"{rounded:f}", f"at most {l1.text}", rounded <= l1.decimal)
        ]
        low, high = (m * (1 + sign * as_fraction(test.options["l2"]) / 100) for sign in (-1, 1))
        lowest, highest = (int(units) * results.step for units in (results.units.min(), results.units.max()))
        marks = [Reference("y", float(m), f"M = {float(m):.2f}")]
        if number == 2:
            requirements += [
                StageRequirement("lowest unit", _shown(lowest), f"at least {_shown(low)}", lowest >= low),
                StageRequirement("highest unit", _shown(highest), f"at most {_shown(high)}", highest <= high),
            ]
            marks += [Reference("y", float(edge), f"Limit {float(edge):.2f}") for edge in (low, high)]
        statistics = {
            "mean": float(results.mean),
            "sd": results.sd,
            "reference_value": float(m),
            "k": _K[number],
        }
        reach = test.options["l2"] / 100
        is_final = lowest < _LOWEST_M * (1 - reach) - 1e-9 or highest > _highest_m(test) * (1 + reach) + 1e-9
        return Stage(value, requirements, statistics, marks, is_final)

    def stage_passes(self, test: Test, number: int, studies: Floats) -> Flags:
        """Returns whether each row of simulated units meets L1 and, at stage 2, L2."""
        mean = studies.mean(axis=1)
        m = np.clip(mean, _LOWEST_M, _highest_m(test))
        passes = (
            np.round(np.abs(m - mean) + _K[number] * studies.std(axis=1, ddof=1), 1) <= test.options["l1"]
        )
        if number == 2:
            passes &= np.abs(studies - m[:, None]).max(axis=1) <= m * test.options["l2"] / 100
        return np.asarray(passes)

    def planned_parameter(self, test: Test) -> Parameter:
        """Returns the mean, with the limits beyond which not even units that are all alike would pass."""
        l1 = test.options["l1"]
        return Parameter(
            "mean", "mean", Limits(Typed(f"{_LOWEST_M - l1:g}"), Typed(f"{_highest_m(test) + l1:g}")), "%"
        )


def _highest_m(test: Test) -> float:
    return float(max(_HIGHEST_M, test.options["target"]))


def _limit(test: Test, key: str) -> Typed:
    value = test.options[key]
    return value if isinstance(value, Typed) else Typed(f"{value:.1f}")


def _shown(value: Fraction) -> str:
    return f"{float(value):.7g}"


METHOD = ContentUniformity()
