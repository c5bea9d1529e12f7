"""The rows and columns that the rules look at, and what the rules have made of them so far."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import is_date, is_number
from protocol_runner.data.cells.text import ALWAYS_MISSING
from protocol_runner.data.tables.reading import Why
from protocol_runner.data.tables.rows.figures import Figures
from protocol_runner.data.tables.rows.forms import LabelColumn, is_series, stem_of
from protocol_runner.data.tables.rows.words import is_sentence, is_wording
from protocol_runner.data.tables.wanted import Wanted
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.protocol.model import Source
from protocol_runner.text import name_key


@dataclass(frozen=True)
class Surroundings:
    """`headers` are the rows that repeat the header, and `above` the texts of each row over the first.

    `marks` has the decimal marks by `name_key`. With `goes_on`, another header follows the last row.
    `aside` flags the rows that have something in the section's `columns`, but nothing in any panel.
    """

    source: Source
    wanted: Wanted
    marks: Mapping[str, str]
    headers: Sequence[int]
    above: list[list[str]]
    goes_on: bool
    columns: Sequence[Column]
    aside: Flags


@dataclass
class Heading:
    """Where another table begins. With `foreign`, its last row is a header that lacks a wanted column.

    One that `interrupts` has no header, and the rows count on after it, as they would after a note.
    """

    titles: list[int] = field(default_factory=list)
    header: int | None = None
    foreign: bool = False
    interrupts: bool = False

    @property
    def last(self) -> int:
        return max([*self.titles, -1 if self.header is None else self.header])


@dataclass(frozen=True)
class Doubtful:
    """Without `can_be_kept`, the row cannot be read, and so can only be skipped."""

    label: str
    why: str
    can_be_kept: bool = True


class Panel:
    """Columns that stand side by side. All rows are indices, and empty rows have theirs too.

    The rules fill `skipped`, `doubts` and `headings`, of which the last is in the order of the rows.
    """

    def __init__(self, columns: list[Column], around: Surroundings) -> None:
        self.columns, self.around, wanted = columns, around, around.wanted
        self.results = [column for column in columns if name_key(column.name) in wanted.results]
        self.figures = [Figures(column, around.marks[name_key(column.name)]) for column in self.results]
        self.cells: Integers = np.sum([column.filled for column in columns], axis=0, dtype=np.int32)
        self.cells[around.aside] = 1
        self.skipped: dict[int, Why] = dict.fromkeys(around.headers, Why.HEADER)
        self.doubts: dict[int, Doubtful] = {}
        self.headings: list[Heading] = []
        self._missing = {*map(name_key, (*ALWAYS_MISSING, *around.source.missing_values))}

    @cached_property
    def other_columns(self) -> list[Column]:
        return [column for column in self.columns if column not in self.results and column.filled.any()]

    @cached_property
    def labels(self) -> list[LabelColumn]:
        """What says what a row is: the columns left of results, those the protocol names, and any series."""
        wanted, last = self.around.wanted, self.columns.index(self.results[-1])
        left = [column for column in self.other_columns if self.columns.index(column) < last]
        return [
            LabelColumn(
                column,
                column.holding(wanted.named.get(name_key(column.name), ())),
                is_first=column is self.other_columns[0],
                is_wanted=name_key(column.name) in wanted.keys,
            )
            for column in self.other_columns
            if column in (left or self.other_columns[:1])
            or name_key(column.name) in wanted.keys
            or self._is_a_series(column)
        ]

    def _is_a_series(self, column: Column) -> bool:
        first = [column.text(row) for row in self.left(self.has_result)[:2].tolist()]
        stems = set(map(stem_of, first))
        return (
            len(set(first)) == 2 and len(stems) == 1 and all(is_series(s) and not is_number(s) for s in stems)
        )

    @cached_property
    def worded(self) -> Flags:
        """Rows with words or a date, and nothing else, where the results stand."""
        found, measured = np.zeros_like(self.cells, dtype=bool), np.zeros_like(self.cells, dtype=bool)
        for column in self.results:
            words = self._words_in(column)
            found, measured = found | words, measured | (column.filled & ~words)
        return np.asarray(found & ~measured)

    def _words_in(self, column: Column) -> Flags:
        if self.holds_outcomes(column):
            words = self._no_outcomes_in(column)
        else:
            words = column.by_shape(lambda text: is_wording(text) or is_date(text)) > 0
        return np.asarray(
            words & ~column.holding((*self.around.source.missing_values, *self.around.source.bounds))
        )

    def holds_outcomes(self, column: Column) -> bool:
        return name_key(column.name) in self.around.wanted.outcomes

    def _no_outcomes_in(self, column: Column) -> Flags:
        """Any words can be an outcome, but for a header's and for sentences alone under the table."""
        found = np.zeros_like(column.filled)
        for other in (other for other in self.other_columns if other.name):
            found |= other.holding([other.name]) & column.filled
        last = int(np.flatnonzero(self.cells).max(initial=0))
        if not len(gaps := np.flatnonzero(self.cells[:last] == 0)):
            return found
        start = int(gaps[-1]) + 1
        texts = [column.text(row) for row in range(start, last + 1)]
        is_new = not np.isin(column.codes[start:], column.codes[:start][column.filled[:start]]).any()
        if is_new and all(map(is_sentence, texts)) and (self.cells[start:] <= 1).all():
            found[start : last + 1] = True
        return found

    @cached_property
    def has_result(self) -> Flags:
        """Rows with something that is a result, or could be one."""
        return np.asarray(np.any([column.filled for column in self.results], axis=0) & ~self.worded)

    def left(self, rows: Flags) -> Integers:
        """Those of these rows that are not skipped."""
        rows = rows.copy()
        rows[list(self.skipped)] = False
        return np.flatnonzero(rows)

    def texts(self, row: int) -> list[str]:
        columns = self.around.columns if self.around.aside[row] else self.columns
        return [text for column in columns if (text := column.text(row))]

    def is_missing(self, row: int) -> bool:
        return all(name_key(column.text(row)) in self._missing for column in self.results)

    def is_named(self, row: int) -> bool:
        return any(label.named[row] for label in self.labels)

    def after_a_gap(self, row: int) -> bool:
        return row > 0 and not self.cells[row - 1]

    def doubt(self, rows: Iterable[int], label: str, why: str) -> None:
        for row in rows:
            if row not in self.skipped and not self.is_missing(row):
                self.doubts.setdefault(row, Doubtful(label, why))
