"""Finds rows labelled Mean, SD and the like. One that could as well be a result is doubtful, not skipped."""

import bisect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.cells.text import label_key
from protocol_runner.data.tables.row_patterns import Figures, is_numbered
from protocol_runner.data.tables.summary_words import LABEL
from protocol_runner.numerics.arrays import Floats

_ROWS_COMPARED = 10_000


class _Is(Enum):
    RESULT = auto()
    SUMMARY = auto()
    EITHER = auto()


@dataclass(frozen=True)
class _Label:
    """One cell with a summary's word. `meant` has the positions of the results that it would speak of."""

    word: re.Match[str]
    row: int
    position: int
    meant: set[int]
    repeats: bool
    at_the_end: bool
    in_a_block: bool
    row_is_numbered: bool

    @property
    def is_extreme(self) -> bool:
        return bool(self.word["min"] or self.word["max"])


class Summaries:
    """`rows` are the rows to consider, and `results` the columns that hold results, by position.

    Afterwards `certain` has the summary rows, each with the positions of the results that its label
    speaks of, and `doubtful` has the others, with their label.
    """

    def __init__(
        self, rows: list[int], columns: list[Column], results: dict[int, Figures], asked_for: set[str]
    ) -> None:
        self.certain: dict[int, set[int]] = {}
        self.doubtful: dict[int, str] = {}
        self._rows, self._columns, self._results, self._asked_for = rows, columns, results, asked_for
        self._first = next(position for position, column in enumerate(columns) if column.name)
        for position in range(len(columns)):
            # Among results a word is an unreadable result, unless it stands where a row's label would.
            if (position not in results or position == self._first) and (words := self._words(position)):
                self._sort(position, words)
                self._doubt_values_under_bare_labels(position, words)

    def _words(self, position: int) -> dict[int, re.Match[str]]:
        column = self._columns[position]
        if not any(map(LABEL.fullmatch, column.shapes)):
            return {}
        matches = [LABEL.fullmatch(text) for text in column.texts]
        matches = [None if match and label_key(match[0]) in self._asked_for else match for match in matches]
        rows = np.flatnonzero(np.array([match is not None for match in matches])[column.codes])
        return {
            row: match
            for row in rows[np.isin(rows, self._rows)].tolist()
            if (match := matches[column.codes[row]])
        }

    def _sort(self, position: int, words: dict[int, re.Match[str]]) -> None:
        plain = [row for row in self._rows if row not in words]
        others = [text for text in self._columns[position].texts[:200] if text and not LABEL.fullmatch(text)]
        among_numbers = 2 * sum(map(is_number, others)) > len(others)
        among_remarks = not among_numbers and position > max(self._results, default=0)
        repeated = {word[0] for row, word in words.items() if words.get(row - 1) is word}
        for row, word in words.items():
            at_the_end, repeats = bool(plain) and row > plain[-1], word[0] in repeated
            is_level_or_unit = repeats and not among_numbers and (among_remarks or not word["certain"])
            if is_level_or_unit or (among_remarks and not at_the_end):
                continue
            meant = set(self._results_meant(position, row, len(words)))
            in_a_block = row - 1 in words or row + 1 in words
            label = _Label(
                word, row, position, meant, repeats, at_the_end, in_a_block, self._is_numbered(position, row)
            )
            if among_remarks:
                verdict = _Is.RESULT if label.row_is_numbered else _Is.EITHER
            elif among_numbers and not label.row_is_numbered:
                verdict = _Is.SUMMARY
            else:
                verdict = self._judge(label, plain)
            if meant and verdict is _Is.SUMMARY:
                self.certain.setdefault(row, set()).update(meant)
            elif meant and verdict is _Is.EITHER:
                self.doubtful[row] = word[0]

    def _judge(self, label: _Label, plain: list[int]) -> _Is:
        if label.word["certain"]:
            is_sure = (label.at_the_end or not label.repeats) and (
                not label.row_is_numbered or self._fits(label, plain)
            )
        elif label.row - 1 in self.certain and (label.at_the_end or not label.is_extreme):
            is_sure = True
        elif label.row_is_numbered:
            return _Is.EITHER if label.in_a_block and self._fits(label, plain) else _Is.RESULT
        elif label.position == self._first or label.in_a_block or label.word["total"]:
            is_sure = (label.at_the_end or label.in_a_block) and self._fits(label, plain)
        else:
            return _Is.RESULT
        return _Is.SUMMARY if is_sure else _Is.EITHER

    def _fits(self, label: _Label, plain: list[int]) -> bool:
        """Whether the row's figures are what its label says, for its own group or for all rows above."""
        end = bisect.bisect(plain, label.row)
        above = plain[max(0, end - _ROWS_COMPARED) : end]
        group = above[next((at for at in range(len(above) - 1, 0, -1) if above[at - 1] < above[at] - 1), 0) :]

        def fits(figures: Figures) -> bool:
            if not label.is_extreme and figures.is_of_another_size(label.row, above):
                return True
            return any(
                figures.holds(label.row, statistic, rows)
                for statistic in _statistics_of(label.word)
                for rows in (group, above)
            )

        meant = (self._results[position] for position in label.meant)
        return all(fits(figures) for figures in meant if is_number(figures.column.text(label.row)))

    def _doubt_values_under_bare_labels(self, position: int, words: dict[int, re.Match[str]]) -> None:
        for row in words if position in self._results else ():
            is_bare = not any(is_number(figures.column.text(row)) for figures in self._results.values())
            if is_bare and row < self._rows[-1]:
                self.doubtful[row + 1] = words[row][0]

    def _is_numbered(self, position: int, row: int) -> bool:
        """Whether the row has a run or sample number of its own, left of this cell."""
        for before in reversed(range(position)):
            if _is_gap(self._columns[before]):
                break
            if before not in self._results and is_numbered(self._columns[before], row):
                return True
        return False

    def _results_meant(self, position: int, row: int, labels: int) -> Iterator[int]:
        """A label says nothing of a table that stands beside its own."""
        figure: Column | None = None
        past_a_gap = False
        for after, column in enumerate(self._columns[position:], position):
            if after in self._results:
                yield after
            elif figure and _is_gap(column):
                if figure.filled.sum() <= labels:
                    return  # A box that holds nothing but statistics.
                past_a_gap = True
            elif figure and (is_numbered(column, row) or (past_a_gap and _is_name(column.text(row)))):
                break
            figure = figure or (column if is_number(column.text(row)) else None)
        if figure and (figure.filled.sum() <= labels or self._is_numbered(position, row)):
            return
        for before in reversed(range(position)):
            if figure and _is_gap(self._columns[before]):
                return
            if before in self._results:
                yield before


def _statistics_of(word: re.Match[str]) -> tuple[Callable[[Floats], float], ...]:
    for group, statistic in (("min", np.min), ("max", np.max), ("total", np.sum), ("certain", np.mean)):
        if word[group]:
            return (statistic,)
    if word["count"]:
        return (len,)
    return np.ptp, lambda values: float(values.std(ddof=1))


def _is_gap(column: Column) -> bool:
    return not column.name and not column.filled.any()


def _is_name(text: str) -> bool:
    return bool(text) and not is_number(text) and not LABEL.fullmatch(text)
