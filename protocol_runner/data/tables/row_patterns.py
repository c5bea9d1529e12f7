"""What a row's neighbours say about it: whether it is numbered like them, or computed from them."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import evident_mark
from protocol_runner.numerics.arrays import Floats

_COUNTED = re.compile(r"(.{0,80}?)(?<!\d)(?<!\d[.,])(\d{1,9})(\D{0,40})")


def counts_up(column: Column, first: int, last: int) -> bool:
    """Whether these rows are labelled like 4, 5, 6 or S4, S5, S6."""
    if first < 0 or last >= len(column.codes):
        return False
    labels = [_COUNTED.fullmatch(column.text(row)) for row in range(first, last + 1)]
    starts = {label and (label[1], int(label[2]) - step, label[3]) for step, label in enumerate(labels)}
    return len(starts) == 1 and None not in starts


def is_numbered(column: Column, row: int) -> bool:
    return any(counts_up(column, first, first + 2) for first in range(row - 2, row + 1))


def decimals(text: str) -> int:
    return len(match[1]) if (match := re.search(r"[.,](\d+)", text)) else 0


class Figures:
    """A column of results, read only as far as is needed to tell a statistic from a result."""

    def __init__(self, column: Column) -> None:
        self.column = column

    @cached_property
    def _values(self) -> Floats:
        return self.column.numbers(evident_mark(self.column.shapes) or ".")[self.column.codes]

    def _of(self, rows: list[int]) -> Floats:
        values: Floats = self._values[rows]
        return values[np.isfinite(values)]

    def holds(self, row: int, statistic: Callable[[Floats], float], rows: list[int]) -> bool:
        """Whether the row shows this statistic of those rows, as far as its digits go."""
        rounding = 0.51 * 10.0 ** -min(decimals(self.column.text(row)), 9)
        return len(others := self._of(rows)) > 1 and bool(
            abs(self._values[row] - statistic(others)) <= rounding
        )

    def is_of_another_size(self, row: int, rows: list[int]) -> bool:
        sizes = np.abs(self._of(rows))
        return len(sizes) > 0 and not sizes.min() / 3 <= abs(self._values[row]) <= 1.5 * sizes.max()
