"""Scales with round ticks, and the size of text, for the charts."""

import math
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from protocol_runner.numerics.arrays import Real
from protocol_runner.report.text.notation import fixed

FONT_SIZE = 10.0
LINE_HEIGHT = 12.0


def text_width(text: str) -> float:
    """Returns a width that is generous for any common sans-serif font, since the reader's is unknown."""

    def em(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF" or character in "MWmw@%":
            return 1.0
        return 0.36 if character in " .,:;'|!()ijlt" else 0.74 if character.isupper() else 0.62

    return FONT_SIZE * sum(map(em, text))


def wrapped(text: str, width: float, most_lines: int = 3) -> list[str]:
    """Returns the text in lines that fit the width. An ellipsis ends it if `most_lines` are too few."""
    lines: list[str] = []
    rest = " ".join(text[:400].split())
    while rest and len(lines) < most_lines:
        fits = next((end - 1 for end in range(2, len(rest) + 1) if text_width(rest[:end]) > width), len(rest))
        space = rest.rfind(" ", 0, fits + 1)
        end = space if fits < len(rest) and space > 0 else fits
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines[:-1], lines[-1][:-1] + "…"] if rest else lines


@dataclass(frozen=True)
class Axis:
    """The range of an axis, and the label of each tick by its value."""

    low: float
    high: float
    ticks: dict[float, str]

    def position(self, value: Real, start: float, end: float) -> Real:
        """Returns where a value lies if the axis is drawn from `start` to `end`."""
        return start + (value - self.low) / (self.high - self.low) * (end - start)

    @property
    def widest_label(self) -> float:
        return max(map(text_width, self.ticks.values()), default=0.0)


def numeric_axis(
    low: float,
    high: float,
    length: float,
    *,
    vertical: bool = False,
    whole: bool = False,
    from_zero: bool = False,
) -> Axis:
    """Returns an axis round these values, with as many round ticks as fit into `length`."""
    if high - low <= 1e-13 * max(abs(low), abs(high)):
        reach = abs(low) / 20 or 1.0
        low, high = low - reach, high + reach
    padding = (high - low) * 0.06
    low, high = 0.0 if from_zero else low - padding, high + padding
    exponent = math.floor(math.log10((high - low) / 10))
    steps = [Decimal(first).scaleb(power) for power in range(exponent, exponent + 3) for first in (1, 2, 5)]
    axis = Axis(low, high, {})
    for step in (step for step in steps if step >= 1 or not whole or high - low < 1.5):
        multiples = range(math.ceil(Decimal(low) / step), math.floor(Decimal(high) / step) + 1)
        values = [float(multiple * step) for multiple in multiples]
        if len(values) < 2 <= len(axis.ticks):
            # One tick is no scale.
            first, *_, last = axis.ticks.items()
            return Axis(low, high, dict([first, last]))
        axis = Axis(low, high, dict(zip(values, _labels(values, -step.adjusted()), strict=True)))
        if length * float(step) / (high - low) >= (24 if vertical else max(34, axis.widest_label + 12)):
            break
    return axis


def _labels(values: list[float], decimals: int) -> list[str]:
    """Returns tick labels in one notation: plain, unless that is much the longer."""
    plain = [fixed(value, decimals) for value in values]
    largest = max(map(abs, values), default=0.0)
    if 1e-3 <= largest < 1e7 and not any("e" in label for label in plain):
        return plain
    exponent = math.floor(math.log10(largest)) if largest else 0
    short = [
        f"{fixed(value, decimals + exponent, -exponent)}e{exponent}".replace("-", "−") if value else "0"
        for value in values
    ]
    return min(
        (short, plain),
        key=lambda labels: (
            len({"e" in label for label in labels if label != "0"}),
            max(map(len, labels), default=0),
        ),
    )


def category_axis(names: list[str]) -> Axis:
    """Returns an axis that has the names as its ticks, at 0, 1, 2 and so on."""
    return Axis(-0.5, len(names) - 0.5, dict(enumerate(names)))
