"""Defines typed and calculated numbers, and the limits and rule that turn an estimate into a verdict."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from protocol_runner.formulas.tree import Formula
from protocol_runner.numerics.decimals import as_decimal


class Typed(float):
    """A number that remembers how it was typed, so that 102.0 and 5% are printed as written."""

    text: str

    def __new__(cls, text: str) -> "Typed":
        number = super().__new__(cls, _decimal(text))
        number.text = text
        return number

    def __reduce__(self) -> tuple[type["Typed"], tuple[str]]:
        return Typed, (self.text,)

    @property
    def decimal(self) -> Decimal:
        """The exact value, in which 5% is 0.05."""
        return _decimal(self.text)

    @property
    def places(self) -> int:
        """The decimal places that it was typed with. Trailing zeros count: 0.10 has two, and 2.0% three."""
        return _places(self.decimal)

    @property
    def is_percent(self) -> bool:
        return self.text.endswith("%")


def _places(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))


def _decimal(text: str) -> Decimal:
    return Decimal(text[:-1]).scaleb(-2) if text.endswith("%") else Decimal(text)


class Calculated(Typed):
    """A limit that a formula gives. While it awaits the data it is NaN, and its text is the formula.

    `typed_places` are those of the constant or the cell that the formula passes on unchanged.
    """

    formula: Formula
    is_fixed: bool
    typed_places: int
    _in_percent: bool

    def __new__(
        cls,
        formula: Formula,
        value: float,
        in_percent: bool,
        is_fixed: bool,
        awaiting: str = "",
        typed_places: int = 0,
    ) -> "Calculated":
        number = float.__new__(cls, value)
        number.formula, number.is_fixed, number._in_percent = formula, is_fixed, in_percent
        number.typed_places = typed_places
        shown = Decimal(f"{value * (100 if in_percent else 1):.7g}")
        if math.isfinite(value) and (missing_zeros := typed_places - 2 * in_percent - _places(shown)) > 0:
            shown = Decimal(f"{shown:.{_places(shown) + missing_zeros}f}")
        as_typed = number.awaits or (not awaiting and re.fullmatch(r"= ?\d+ ?/ ?\d+", str(formula)))
        if as_typed:
            number.text = awaiting or str(formula)[1:].strip()
        else:
            number.text = f"{shown:f}%" if in_percent else f"{shown:f}"
        return number

    def __reduce__(self) -> Any:
        return Calculated, (
            self.formula,
            float(self),
            self._in_percent,
            self.is_fixed,
            self.text,
            self.typed_places,
        )

    @property
    def awaits(self) -> bool:
        """Whether its value is still unknown."""
        return math.isnan(self)

    @property
    def decimal(self) -> Decimal:
        return as_decimal(self)

    @property
    def places(self) -> int:
        return max(self.typed_places, _places(self.decimal.normalize()))

    @property
    def is_percent(self) -> bool:
        return self._in_percent


class Rule(StrEnum):
    """The decision rule by which an estimate is held against its limits."""

    CONSUMER_RISK = "consumer_risk"
    PRODUCER_RISK = "producer_risk"
    SAMPLE_BASED = "sample_based"


@dataclass(frozen=True)
class Limits:
    """A lower and an upper limit, of which either may be absent."""

    lower: Typed | None = None
    upper: Typed | None = None

    @classmethod
    def of(cls, typed: Mapping[str, Typed]) -> "Limits":
        """Returns the limits under the keys `lower` and `upper`."""
        return cls(typed.get("lower"), typed.get("upper"))

    @property
    def low(self) -> float:
        """The lower limit, or −∞ if there is none."""
        return -math.inf if self.lower is None else float(self.lower)

    @property
    def high(self) -> float:
        """The upper limit, or ∞ if there is none."""
        return math.inf if self.upper is None else float(self.upper)

    @property
    def given(self) -> dict[str, Typed]:
        """The limits that exist, by side."""
        sides = {"lower": self.lower, "upper": self.upper}
        return {side: limit for side, limit in sides.items() if limit is not None}

    @property
    def in_percent(self) -> bool:
        """Whether any limit is written with %."""
        return any(limit.is_percent for limit in self.given.values())


@dataclass(frozen=True)
class Criterion:
    """Everything that turns an estimate into a verdict."""

    rule: Rule
    alpha: float
    beta: float
    limits: Limits
    decimals: int | None = None

    @property
    def places(self) -> int | None:
        """The places to round to. `decimals` counts those of the limits as typed: 2.0% has three."""
        return None if self.decimals is None else self.decimals + 2 * self.limits.in_percent

    @property
    def risk(self) -> float:
        """The risk of each one-sided bound."""
        return float(self.beta if self.rule is Rule.PRODUCER_RISK else self.alpha)
