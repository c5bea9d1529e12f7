"""Calculates with numbers as they were typed, so that 1.1 - 1.0 and 2.2 - 2.1 are the same difference."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from protocol_runner.numerics.arrays import Floats, Integers, Real, floats

# Any decimal of this many digits survives the trip through a binary float.
_DIGITS = 15
_LARGEST_UNIT = 2**58
# A spread this small against the values is what earlier binary arithmetic leaves behind.
_NOISE = 1e-13
_WIDE = Context(prec=800)


@dataclass(frozen=True, eq=False)
class Numbers:
    """Holds values both as floats and as whole multiples (`units`) of one exact step.

    `magnitude` is the size of the largest number that went into them.
    """

    values: Floats
    units: Integers
    step: Fraction
    magnitude: float

    @classmethod
    def of(cls, values: Real) -> "Numbers":
        """Returns the values on the coarsest step that holds them all, to 15 digits of the largest."""
        array = floats(values)
        magnitude = float(np.abs(array).max(initial=0.0))
        places = min(300, _DIGITS - 1 - math.floor(math.log10(magnitude))) if magnitude else 0
        scaled = array * 10.0**places if places >= 0 else array / 10.0**-places
        units = np.rint(scaled).astype(np.int64)
        common = int(np.gcd.reduce(units)) or 1
        step = Fraction(common * 10**places, 100**places) if places >= 0 else Fraction(common * 10**-places)
        return cls(array, units // common, step, magnitude)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def mean(self) -> Fraction:
        """The mean, as a fraction."""
        first = int(self.units[0])
        return (first + Fraction(float((self.units - first).sum(dtype=np.float64))) / len(self)) * self.step

    @cached_property
    def centred(self) -> Floats:
        """Deviations from the mean, free of the cancellation that a large offset would cause."""
        offsets = (self.units - self.units[0]).astype(np.float64)
        return floats(offsets - offsets.sum() / len(self)) * float(self.step)

    @cached_property
    def sd(self) -> float:
        """The sample standard deviation, on n − 1 df."""
        return math.sqrt(float((self.centred**2).sum()) / (len(self) - 1))

    @property
    def has_spread(self) -> bool:
        """Whether the values differ by more than the noise of binary arithmetic."""
        return int(self.units.max() - self.units.min()) * float(self.step) > _NOISE * self.magnitude

    def minus(self, other: "Numbers") -> "Numbers":
        """Returns the differences, element by element. `other` may hold a single value."""
        mine, theirs, step = common_units(self, other)
        return _from_units(mine - theirs, step, max(self.magnitude, other.magnitude))

    def joined(self, other: "Numbers") -> "Numbers":
        """Returns these values followed by the others."""
        mine, theirs, step = common_units(self, other)
        return _from_units(np.concatenate([mine, theirs]), step, max(self.magnitude, other.magnitude))

    def take(self, indices: Integers) -> "Numbers":
        """Returns the values at these indices."""
        return Numbers(self.values[indices], self.units[indices], self.step, self.magnitude)

    def group_means(self, groups: Integers) -> "Numbers":
        """Returns the mean of each group. Groups are numbered from 0, without gaps."""
        counts = np.bincount(groups)
        multiple = math.lcm(*np.unique(counts).tolist())
        if multiple * _largest(self.units) > _LARGEST_UNIT:
            return Numbers.of(np.bincount(groups, self.values) / counts)
        totals = np.zeros(len(counts), dtype=np.int64)
        np.add.at(totals, groups, self.units)
        return _from_units(totals * (multiple // counts), self.step / multiple, self.magnitude)


def common_units(first: Numbers, second: Numbers) -> tuple[Integers, Integers, Fraction]:
    """Returns both sets of values as whole multiples of one step, and that step."""
    ratio = first.step / second.step
    up, down = ratio.numerator, ratio.denominator
    if max(_largest(first.units) * up, _largest(second.units) * down) <= _LARGEST_UNIT:
        return first.units * up, second.units * down, first.step / up
    both = Numbers.of(np.concatenate([first.values, second.values]))
    return both.units[: len(first)], both.units[len(first) :], both.step


def _largest(units: Integers) -> int:
    return int(np.abs(units).max(initial=1))


def _from_units(units: Integers, step: Fraction, magnitude: float) -> Numbers:
    return Numbers(units * float(step.numerator) / float(step.denominator), units, step, magnitude)


def as_decimal(value: float) -> Decimal:
    """Returns the decimal that a computed float stands for, without the noise in its last bits."""
    return Decimal(f"{value:.{_DIGITS - 1}g}")


def as_fraction(typed: float) -> Fraction:
    """Returns the exact value of a number that was typed in decimal."""
    return Fraction(repr(float(typed)))


def round_half_up(value: Decimal, decimals: int) -> Decimal:
    """Returns the value rounded to these decimals. A tie goes away from zero."""
    return value.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE)
