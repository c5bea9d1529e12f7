"""A table whose header and rows are known, and whose cells are read on demand."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.labels import Labels
from protocol_runner.data.cells.numbers import MARKS, READERS, is_number
from protocol_runner.data.cells.text import ALWAYS_MISSING, label_key, name_key
from protocol_runner.data.grids.workbook_marks import NO_STORED_VALUE
from protocol_runner.errors import InputError, Problem
from protocol_runner.numerics.arrays import Floats, Integers
from protocol_runner.protocol.model import Source
from protocol_runner.text import quoted

_MOST_CELLS_NAMED = 10
_FRACTION = re.compile(r"-?\d+\.\d+")
_TRAILING_ZERO = re.compile(r"-?\d+[.,]\d+0")


@dataclass(frozen=True)
class Skipped:
    row: int
    reason: str
    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """`columns` has those in use and a few more, by `name_key`. `rows` holds each row's number.

    `new_tables` are the numbers of the rows where another table with the same header seems to begin.
    """

    source: Source
    file: str
    sheet: str | None
    sha256: str
    columns: Mapping[str, Column]
    rows: Integers
    marks: Mapping[str, str]
    only_results: bool
    notes: tuple[str, ...]
    skipped: tuple[Skipped, ...]
    new_tables: Integers
    doubtful: Mapping[int, str]
    _numbers: dict[str, tuple[Floats, list[int]]] = field(default_factory=dict)
    _labels: dict[str, Labels] = field(default_factory=dict)

    def column(self, name: str) -> Column:
        return self.columns[name_key(name)]

    def refusal(self, indices: Integers, name: str | None, why: str) -> InputError:
        """Refuse the first few of these rows. `{}` in `why` stands for the cell's text."""
        problems = [self._problem(index, name, why) for index in indices[:_MOST_CELLS_NAMED].tolist()]
        if (more := len(indices) - _MOST_CELLS_NAMED) > 0:
            problems.append(Problem(self.file, None, None, f"and {more:,} more rows like these"))
        return InputError(problems)

    def _problem(self, index: int, name: str | None, why: str) -> Problem:
        row = int(self.rows[index])
        parts = [f"sheet {quoted(self.sheet)}"] if self.sheet else []
        parts += [f"row {row}", *([f"column {quoted(self.column(name).name)}"] if name else [])]
        text = self.column(name).text(index) if name else self.doubtful.get(index, "")
        return Problem(self.file, row, None, f"{', '.join(parts)}: {why.replace('{}', quoted(text), 1)}")

    def missing_texts(self) -> tuple[str, ...]:
        return (*ALWAYS_MISSING, *self.source.missing_values)

    def labels(self, name: str) -> Labels:
        if name not in self._labels:
            column = self.column(name)
            self._require_one_spelling(column)
            codes = column.codes.astype(np.int64)
            if self.source.empty_labels == "fill_down":
                codes = codes[np.maximum.accumulate(np.where(column.filled, np.arange(len(codes)), 0))]
            self._labels[name] = Labels.of(column.texts).take(codes)
        return self._labels[name]

    def _require_one_spelling(self, column: Column) -> None:
        """1.1 and 1.10 are one level, or the first and the tenth sample."""
        if not any(map(_TRAILING_ZERO.fullmatch, column.shapes)):
            return
        spelling: dict[str, str] = {}
        for text in column.texts:
            first = spelling.setdefault(key := label_key(text), text)
            if len(first) != len(text) and _FRACTION.fullmatch(key):
                raise self.refusal(
                    np.flatnonzero(column.where(text.__eq__))[:1],
                    column.name,
                    f"{{}} and {quoted(first)} could be one label or two; write them alike, "
                    "or if they differ, with another sign, such as 1-1 and 1-10",
                )

    def numbers(self, name: str, indices: Integers) -> Floats:
        """The values in these rows, with NaN for a missing result. Any other text is refused."""
        column = self.column(name)
        if name not in self._numbers:
            self._numbers[name] = self._read(column, self.marks[name_key(name)])
        values, unreadable = self._numbers[name]
        codes = column.codes[indices]
        if len(bad := indices[np.isin(codes, unreadable)]):
            why = {
                index: self._why_no_number(column.text(index), name)
                for index in bad[:_MOST_CELLS_NAMED].tolist()
            }
            more = self.refusal(bad, name, "").problems[_MOST_CELLS_NAMED:]
            raise InputError([*(self._problem(index, name, reason) for index, reason in why.items()), *more])
        present = indices[~np.isnan(values[codes])]
        if column.has_percentages:
            percent = column.where(lambda text: text.endswith("%"))[present]
            if percent.any() and not percent.all():
                odd = present[percent if 2 * percent.sum() <= len(percent) else ~percent]
                raise self.refusal(
                    odd, name, "{} differs from its column in having a % or not; write all alike"
                )
        return values[codes]

    def _read(self, column: Column, mark: str) -> tuple[Floats, list[int]]:
        read, values = READERS[mark], column.numbers(mark)
        missing = set(map(name_key, self.missing_texts()))
        # A code such as -999 can be named as missing too.
        coded = [number for text in self.source.missing_values if (number := read(text)) is not None]
        size = np.abs(values)
        odd = np.flatnonzero(~(size < 1e60) | ((size > 0) & (size < 1e-60)))
        values[np.isin(values, coded)] = values[odd] = np.nan
        return values, [code for code in odd.tolist() if name_key(column.texts[code]) not in missing]

    def _why_no_number(self, text: str, name: str) -> str:
        mark = self.marks[name_key(name)]
        if text == NO_STORED_VALUE:
            return "this is a formula with no stored value; open the workbook, let it calculate, and save it"
        if name_key(text) == name_key(name):
            return "{} is the column's name again; if this row is the table's header, set `header_row` to it"
        if READERS[mark](text) is not None:
            return "{} is too large or too small to work with; change the unit"
        if is_number(text):
            return f"{{}} does not fit the {MARKS[mark]} of this column; write all alike, or set `decimal`"
        if text[:1].isdigit() and sum(map(text.count, "-/.:")) >= 2:
            return "{} is a date where a number belongs; retype the result in a cell formatted as a number"
        return (
            "{} is not a number; correct it, or if it means that there is no result, list it under "
            "`missing_values` (and if this row is no part of the table, set `range`)"
        )
