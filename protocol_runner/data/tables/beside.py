"""What stands beside a result, or shows in its cell, and changes what it means."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import is_quantity
from protocol_runner.data.cells.text import DITTO_MARKS, name_key
from protocol_runner.data.grids.grid import Grid
from protocol_runner.data.tables.following import Layout
from protocol_runner.data.tables.reading import Doubt, Skip, Why, ranges_of
from protocol_runner.data.tables.rows.forms import counts_up
from protocol_runner.data.tables.wanted import Wanted

_SIGN = re.compile(r"(?:[<>＜＞]=?|[≤≥≦≧])\s*[^\W\d]*")
_ROWS_SAMPLED = 40
_UNNAMED = (
    "has a number under an empty or merged header; name every column with `header_rows`, or with "
    "`header_row` and `columns`, and `stack` those that are replicates; or leave it out with `range`"
)
_BOUND = (
    "has a sign that makes it a bound, not a result; exclude the row, or if the sign belongs to something "
    "else, leave its column out with `range`"
)


def doubts_beside(layout: Layout, grid: Grid, wanted: Wanted) -> Iterator[Doubt]:
    columns = layout.columns
    results = tuple(column.name for column in columns if name_key(column.name) in wanted.results)
    for position, column in enumerate(columns):
        if name_key(column.name) in wanted.keys:
            continue
        at = position + grid.first_column
        signs = layout.rows[column.by_shape(lambda text: bool(_SIGN.fullmatch(text))) > 0]
        if len(signs) and (
            meant := [name for name in _meant_by_a_sign(columns, position) if name in results]
        ):
            yield Doubt(ranges_of(signs), tuple(meant), _BOUND, beside=at)
        numbers = layout.rows[:0] if column.name else layout.rows[column.by_shape(is_quantity) > 0]
        if len(numbers) and (used := _unnamed_beside(columns, position, wanted)):
            yield Doubt(ranges_of(numbers), used, _UNNAMED, beside=at)
    yield from _flaws(layout, grid, wanted, results)


def _unnamed_beside(columns: list[Column], position: int, wanted: Wanted) -> tuple[str, ...]:
    """The results that the numbers in an unnamed column may belong to. Row numbers belong to none."""
    column = columns[position]
    left, right = (_next_named(side) for side in (columns[:position][::-1], columns[position + 1 :]))
    if name_key(left) in wanted.results:
        return (left,)
    labels = [column.text(row) for row in np.flatnonzero(column.filled)[:_ROWS_SAMPLED].tolist()]
    is_first = not any(other.name or other.filled.any() for other in columns[:position])
    if (
        is_first
        or counts_up(labels)
        or labels == ["1"]
        or wanted.keys.isdisjoint(map(name_key, (left, right)))
    ):
        return ()
    return tuple(other.name for other in columns if name_key(other.name) in wanted.results)


def _next_named(columns: list[Column]) -> str:
    """The nearest name, unless an empty column or one of words comes before it."""
    for column in columns:
        if column.name or not column.by_shape(is_quantity).any():
            return column.name
    return ""


def _meant_by_a_sign(columns: list[Column], position: int) -> list[str]:
    """The nearest columns of numbers, on either side."""
    sides = (columns[:position][::-1], columns[position + 1 :])
    return [next((c.name for c in side if c.by_shape(is_quantity).any()), "") for side in sides]


def _flaws(layout: Layout, grid: Grid, wanted: Wanted, results: tuple[str, ...]) -> Iterator[Doubt]:
    """A flaw in a row's label is one of all its results."""
    names = [column.name for column in layout.columns]
    first = next(position for position, name in enumerate(names) if name)
    used = set(layout.rows.tolist()) if grid.looks else set()
    found: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
    for (row, position), look in grid.looks.items():
        if look.flaw and row in used and position < len(names):
            key = name_key(names[position])
            if key in wanted.results or (
                (key in wanted.keys or position == first) and not look.of_the_number
            ):
                found[position, look.flaw].append(row)
    for (position, flaw), rows in found.items():
        why = f"{flaw}; exclude the row, or have the cell corrected"
        if names[position] in results:
            yield Doubt(ranges_of(rows), (names[position],), f"{{}} {why}")
        else:
            yield Doubt(ranges_of(rows), results, why, beside=position + grid.first_column)


def ditto_marks(layout: Layout, wanted: Wanted) -> Iterator[Skip]:
    """They count as empty labels, for which `empty_labels` says what to do."""
    for column in layout.columns:
        if (
            name_key(column.name) in wanted.keys - wanted.results
            and (found := column.holding(DITTO_MARKS)).any()
        ):
            yield Skip(ranges_of(layout.rows[found]), Why.DITTO, (column.name,))
