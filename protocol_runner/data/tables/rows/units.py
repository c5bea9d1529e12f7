"""Applies rule 1 to ruled lines and to the rows of units under a header."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from protocol_runner.data.cells.numbers import is_quantity
from protocol_runner.data.cells.units import UNIT_NAMES, is_known_unit
from protocol_runner.data.tables.rows.view import TableView, rows_except
from protocol_runner.data.tables.rows.words import could_be_a_finding, could_be_a_result
from protocol_runner.text import name_key

_RULED = re.compile(r"[-=_*+:~─━| ]{3,}")
# Alone among results, fewer dashes or any stars may stand for one of them.
_PLAINLY_RULED = re.compile(r"[-=_─━]{5,}")
_MOST_UNIT_ROWS = 8


def ruled_lines(view: TableView) -> Iterator[int]:
    """Yields the rows that hold only a line of dashes or the like."""
    ruled = np.sum([c.by_shape(lambda text: bool(_RULED.fullmatch(text))) for c in view.columns], axis=0)
    for row in np.flatnonzero((ruled > 0) & (ruled == view.cell_counts)).tolist():
        if ruled[row] > 1 or not view.has_result[row] or _PLAINLY_RULED.fullmatch(view.texts(row)[0]):
            yield row


def unit_rows(view: TableView, skipped: Collection[int]) -> Iterator[int]:
    """Yields the rows with no number directly under a header, unless they could be a result or a title."""
    rows = rows_except(view.cell_counts > 0, skipped)
    for header in (-1, *view.around.headers):
        under = rows[rows.searchsorted(header) :][: _MOST_UNIT_ROWS + 1].tolist()
        numbers = (row for row in under if any(is_quantity(t.strip("()[]<>*")) for t in view.texts(row)))
        first_result = next(numbers, None)
        for row in under[:_MOST_UNIT_ROWS]:
            if row != first_result and _holds_units(view, row, first_result or under[-1]):
                yield row
            elif row == first_result or view.has_result[row] or view.worded[row]:
                break


def _holds_units(view: TableView, row: int, first_result: int) -> bool:
    if name_key(view.texts(row)[0]).rstrip(":") in UNIT_NAMES:
        return True
    # N may be a newton, but among outcomes it is a no.
    if view.around.aside[row] or any(view.holds_outcomes(c) and c.filled[row] for c in view.results):
        return False
    results = [text for column in view.results if (text := column.text(row))]
    if results and all(map(is_known_unit, results)):
        return True
    if any(could_be_a_result(text) or could_be_a_finding(text) for text in results) or view.is_named(row):
        return False
    numbers = [c for c in view.columns if c not in view.ids and is_quantity(c.text(first_result))]
    if any(is_known_unit(c.text(row)) for c in numbers) or all(text in "-–" for text in view.texts(row)):
        return len(view.texts(row)) > 1 or not results
    names = {name_key(column.name) for column in view.columns}
    words = {name_key(c.text(row)) for c in numbers if c.filled[row]}
    if len(words) > 1 and names.isdisjoint(map(name_key, view.texts(row))) and not view.source.columns:
        return True
    lacks_an_id = (c.filled[first_result] and not any(map(str.isalnum, c.text(row))) for c in view.ids[-1:])
    return bool(results) and any(lacks_an_id)
