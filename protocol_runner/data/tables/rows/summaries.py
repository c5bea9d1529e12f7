"""Rows that hold statistics of the results, known by their word or by their figures alone."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.tables.rows.figures import Above, Figures
from protocol_runner.data.tables.rows.odd_labels import Odd
from protocol_runner.data.tables.rows.result_rows import RowSequence
from protocol_runner.data.tables.rows.words import Word, word_in
from protocol_runner.numerics.arrays import Integers
from protocol_runner.text import name_key

STATISTICS = ("mean", "spread", "count", "sum", "minimum", "maximum")
EXTREMES = ("minimum", "maximum")
# Beyond this many rows, only the last summaries are held against all of them: the work stays linear.
_LONG, _LAST = 5000, 50


class Summaries:
    """`words` has a summary's or a limit's word, and its column, by position."""

    def __init__(self, rows: RowSequence, odd: Mapping[int, Odd]) -> None:
        self.rows, self._odd, self._panel = rows, odd, rows.panel
        self.words = dict(sorted(self._words()))
        self._is_plain = np.ones(len(rows), dtype=bool)
        self._is_plain[list(self.words)] = False
        # One set of results is asked about several times in a row, and may be a million long.
        self._latest: tuple[Integers | None, dict[Figures, Above]] = None, {}

    def _words(self) -> Iterator[tuple[int, tuple[Word, Column]]]:
        panel, rows = self._panel, self.rows
        labels = {label.column: label for label in panel.labels}
        results = [c for c in panel.results if name_key(c.name) not in panel.around.wanted.outcomes]
        taken: set[int] = set()
        for column in dict.fromkeys((*labels, *results, *panel.other_columns)):
            for position in np.flatnonzero(
                column.by_shape(lambda text: bool(word_in(text)))[rows.rows]
            ).tolist():
                word = word_in(column.text(rows.row(position)))
                if word and position not in taken and not self._is_a_label(position, word, column):
                    taken.add(position)
                    yield position, (word, column)

    def _is_a_label(self, position: int, word: Word, column: Column) -> bool:
        """As Std is among standards, or a level that the protocol names."""
        rows, row = self.rows, self.rows.row(position)
        is_a_limit = word.statistic == "limit"
        if (label := next((each for each in self._panel.labels if each.column is column), None)) is None:
            if column in self._panel.results:
                return not word.alone
            is_brief = word.alone or (is_a_limit and len(column.text(row).split()) <= 2)
            return not (word.plain and is_brief) or column.text(rows.row(0)) == column.text(row)
        is_sure = is_a_limit or (word.plain and word.alone)
        in_a_run = rows.repeats(label, position) > 1 and (not is_sure or rows.like(label, position)[0] == 0)
        is_a_member = bool(label.in_a_series[row]) and position not in self._odd and not is_sure
        has_its_like = any(label.stem[row] == label.stem[rows.row(at)] for at in self._beside(position))
        return bool(label.named[row]) or in_a_run or (is_a_member and has_its_like)

    def _beside(self, position: int) -> list[int]:
        return [at for at in (position - 1, position + 1) if 0 <= at < len(self.rows)]

    @cached_property
    def _plain(self) -> Integers:
        return np.flatnonzero(self._is_plain)

    @cached_property
    def _starts(self) -> list[Integers]:
        """Of each run of results, each table and each group."""
        rows = self.rows
        runs = np.flatnonzero(rows.breaks | np.append(True, ~self._is_plain[:-1]))
        tables = np.array(sorted({0, *rows.tables}))
        return [runs, tables, *(rows.runs(label) for label in rows.grouping)]

    def above(self, position: int) -> Iterator[Integers]:
        """Each set of results that a summary here could be of, the nearest first."""
        rows, plain = self.rows, self._plain
        if not (stop := int(np.searchsorted(plain, position))):
            return
        usual = stop
        while usual > 1 and int(plain[usual - 1]) in self._odd:
            usual -= 1
        is_last = position >= len(rows) - _LAST
        for end in dict.fromkeys((stop, usual)):
            starts = {at[np.searchsorted(at, plain[end - 1], "right") - 1] for at in self._starts}
            for start in sorted({*np.searchsorted(plain, list(starts)).tolist(), 0}, reverse=True):
                if is_last or end - start <= _LONG:
                    yield plain[start:end]
        for label in rows.panel.labels if is_last else ():
            if len(alike := np.intersect1d(rows.like(label, position), plain[:stop])) > 1:
                yield alike

    def _columns(self, position: int, of: Integers) -> Iterator[Above]:
        """The results at the positions `of`, for each column in which this position has a number."""
        if of is not self._latest[0]:
            self._latest = of, {}
        known = self._latest[1]
        for figures in (
            figures for figures in self._panel.figures if figures.has_number(self.rows.row(position))
        ):
            if figures not in known:
                known[figures] = figures.above(self.rows.rows[of])
            yield known[figures]

    def holds(self, position: int, statistic: str, of: Integers, strictly: bool = False) -> bool:
        fits = (
            above.fits(self.rows.row(position), statistic, strictly) for above in self._columns(position, of)
        )
        return next(fits, False) and all(fits)

    def chance(self, position: int, of: Integers) -> float:
        return math.prod(above.chance(self.rows.row(position)) for above in self._columns(position, of))

    def statistic_held(self, position: int, of: Integers) -> str | None:
        return next((name for name in STATISTICS if self.holds(position, name, of, strictly=True)), None)

    def is_far(self, position: int) -> bool:
        of = next(self.above(position), self._plain[:_LONG])
        return any(above.is_far(self.rows.row(position)) for above in self._columns(position, of))

    @cached_property
    def fitting(self) -> dict[int, Integers]:
        """The rows whose figures are what their word says, each with the results that they are of."""
        found = {}
        for position, (word, column) in self.words.items():
            row = self.rows.row(position)
            cells = [f for f in self._panel.figures if f.column is not column and f.column.filled[row]]
            if word.statistic == "limit" or not all(
                f.has_number(row) or _is_void(f.column.text(row)) for f in cells
            ):
                continue
            has_figures = any(figures.has_number(row) for figures in cells)
            for of in self.above(position) if cells else ():
                if self.holds(position, word.statistic, of) or (
                    word.plain and word.alone and not has_figures
                ):
                    found[position] = of
                    break
        return found

    def is_proved(self, position: int) -> bool:
        """Max may be an analyst with the highest result, so such a word needs more than its figure."""
        if position not in self.fitting:
            return False
        word, column = self.words[position]
        if column not in (*self._panel.results, *(label.column for label in self._panel.labels)):
            return False
        if any(at in self.fitting for at in self._beside(position)):
            return True
        if self.rows.has_own_number(position):
            return False
        is_odd = position in self._odd and self._odd[position].last
        if word.statistic in EXTREMES:
            return is_odd
        return (
            word.plain
            or self.chance(position, self.fitting[position]) < 0.01
            or (is_odd and word.statistic == "sum")
        )

    def could_be_a_group(self, position: int) -> bool:
        return name_key(self.words[position][1].name) in self._panel.around.wanted.by


def _is_void(text: str) -> bool:
    """What a spreadsheet shows for a statistic that it cannot give."""
    return text.startswith("#") or name_key(text) in ("-", "–", "na", "n/a", "n.a.", "nan")
