"""Writes numbers as a reader should see them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from protocol_runner.methods.exhibits import Entry, Probability
from protocol_runner.numerics.decimals import as_decimal, round_half_up
from protocol_runner.protocol.model import Calculated, Limits, Typed
from protocol_runner.results.model import Check, Interval
from protocol_runner.text import with_unit

ABSENT = "–"


def typed(number: float) -> str:
    """Returns a number as it was typed, or else with up to 12 significant digits."""
    if isinstance(number, Calculated) and number.awaits:
        return number.text
    return (number.text if isinstance(number, Typed) else f"{number:.12g}").replace("-", "−")


def percent(fraction: float) -> str:
    """Returns a fraction as a percentage, such as "95%" for 0.95."""
    return f"{100 * fraction:.10g}%"


def fixed(value: float, decimals: int, shift: int = 0) -> str:
    """Returns the value rounded half up to `decimals`, after moving the point `shift` places to the right."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = round_half_up(as_decimal(value).scaleb(shift), decimals)
    if rounded.is_zero():
        return f"{0:.{decimals if 0 < decimals < 7 else 0}f}"
    if not -5 < rounded.adjusted() < 12:
        return f"{rounded:e}".replace("e+", "e").replace("-", "−")
    return f"{rounded:f}".replace("-", "−")


def decimals_for(resolution: float, digits: int = 3) -> int:
    """Returns the decimals that give `resolution` this many significant digits."""
    return digits - 1 - math.floor(math.log10(resolution)) if 0 < resolution < math.inf else digits


def column_decimals(values: Iterable[float], digits: int) -> int:
    """Returns a column's decimals: the fewest that lose nothing, or enough for `digits` of its median."""
    sizes = sorted(abs(value) for value in values if value and math.isfinite(value))
    if not sizes:
        return 0
    exact = max(-int(as_decimal(size).normalize().as_tuple().exponent) for size in sizes)
    enough = max(decimals_for(sizes[len(sizes) // 2], digits), decimals_for(sizes[0], 2))
    return max(0, min(exact, enough, decimals_for(sizes[-1], 12)))


def significant(value: float, digits: int = 6) -> str:
    """Returns the value with this many significant digits, but rounds no whole digits away below 1e12."""
    if float(value).is_integer() and abs(value) < 1e12:
        return fixed(value, 0)
    decimals = decimals_for(abs(value), digits)
    return fixed(value, max(decimals, 0) if abs(value) < 1e12 else decimals)


def p_value(p: float, risk: float = 0.05) -> str:
    """Returns a p-value with as many digits as it takes to stay on its own side of the risk."""
    floor = min(0.0001, risk)
    if p < floor:
        return f"< {Decimal(repr(floor)):f}"
    decimals = next((d for d in range(4, 15) if (round(p, d) < risk) == (p < risk) and round(p, d)), 15)
    return "> 0.9999" if p > 0.9999 else fixed(p, decimals)


def probability(p: float, goals: tuple[float, ...] = ()) -> str:
    """Returns a probability with enough decimals to tell it from the goals.

    So 0.899994 is not shown as the 0.9000 that it misses.
    """
    if not 0.0001 <= p <= 0.9999:
        return "< 0.0001" if p < 0.5 else "> 0.9999"
    distinct = (d for d in range(4, 9) if all(round(p, d) != round(goal, d) for goal in goals))
    return fixed(p, next(distinct, 4))


def entry(value: Entry) -> str:
    """Returns a cell of a method's table as text. A missing value is a dash."""
    if value is None or isinstance(value, str):
        return ABSENT if value is None else value
    if math.isnan(value):
        return ABSENT
    return p_value(value) if isinstance(value, Probability) else significant(value)


def _faithful(value: float, decimals: int, shift: int, limits: Limits) -> bool:
    """Returns whether the rounded value compares with each limit as the exact value does."""
    exact = as_decimal(value)
    shown = round_half_up(exact.scaleb(shift), decimals).scaleb(-shift)
    return all(
        shown.compare(limit.decimal) == exact.compare(limit.decimal)
        # A calculated limit is printed rounded, too.
        or (isinstance(limit, Calculated) and exact == limit.decimal and len(shown.as_tuple().digits) >= 7)
        for limit in limits.given.values()
    )


@dataclass(frozen=True)
class Notation:
    """How the values of one parameter are written: in percent if its limits are, and with one precision."""

    decimals: int
    in_percent: bool
    unit: str | None
    # Whether those decimals are all that the estimate has.
    is_exact: bool = False

    @classmethod
    def shared(cls, checks: Sequence[Check]) -> list["Notation"]:
        """Returns each check's notation. Those of one quantity have the most decimals that any needs."""
        own = [cls.of(check) for check in checks]
        kinds = [
            (n.in_percent, n.unit, c.parameter.side is None and c.name.rstrip("0123456789."))
            for c, n in zip(checks, own, strict=True)
        ]
        most: dict[object, int] = {}
        for kind, check, notation in zip(kinds, checks, own, strict=True):
            most[kind] = max(most.get(kind, -99), notation.decimals if check.estimate is not None else 0)
        return [replace(notation, decimals=most[kind]) for kind, notation in zip(kinds, own, strict=True)]

    @classmethod
    def of(cls, check: Check) -> "Notation":
        """Returns a check's notation, with enough decimals that rounding moves no value across a limit."""
        interval, limits = check.interval, check.limits
        values = [check.estimate or 0.0, *((interval.lower, interval.upper) if interval else ())]
        values = [value for value in values if math.isfinite(value)] or [0.0]
        shift = 2 if limits.in_percent else 0
        gaps = [abs(value - values[0]) * 10**shift for value in values[1:] if value != values[0]]
        digits = as_decimal(values[0]).scaleb(shift).normalize().as_tuple()
        if is_exact := not gaps and len(digits.digits) <= 8:
            # A result that was typed keeps its own digits.
            decimals = -int(digits.exponent)
        elif gaps:
            decimals = decimals_for(min(gaps))
        else:
            of_limits = [
                2 - int(at.decimal.scaleb(shift).as_tuple().exponent) for at in limits.given.values()
            ]
            decimals = min([decimals_for(abs(values[0]) * 10**shift, 5), *sorted(of_limits)[-1:]])
        decimals = max(decimals, 0) if max(map(abs, values)) < 1e12 else decimals
        while not all(_faithful(value, decimals, shift, limits) for value in values):
            decimals += 1
        return cls(decimals, limits.in_percent, check.parameter.unit, is_exact)

    def number(self, value: float) -> str:
        """Returns the value as text, without its unit."""
        if self.in_percent and math.isfinite(value):
            return f"{fixed(value, self.decimals, shift=2)}%"
        return fixed(value, self.decimals)

    def quantity(self, value: float) -> str:
        """Returns the value as text, with its unit."""
        return with_unit(self.number(value), self.unit)

    def span(self, interval: Interval) -> str:
        """Returns an interval as "lower to upper", without its unit."""
        return f"{self.number(interval.lower)} to {self.number(interval.upper)}"
