"""Rows under another name than a summary's, or under none, that break the pattern of the results."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.cells.text import label_key
from protocol_runner.data.tables.row_patterns import Figures, counts_up, decimals, is_numbered
from protocol_runner.data.tables.summary_words import AIM, LABEL, LIMIT, MENTION, SUBTOTAL

_LAST_ROWS = 8
_DIGITS = re.compile(r"\d+")


def subtotals(column: Column, asked_for: set[str]) -> Iterator[int]:
    """Rows like "A Average" directly under the rows of A, or under another of its subtotals."""
    if not any(map(SUBTOTAL.fullmatch, column.shapes)):
        return
    for row in np.flatnonzero(column.where(SUBTOTAL.fullmatch)).tolist():
        text = column.text(row)
        group = SUBTOTAL.sub(r"\g<group>", text)
        above = [column.text(at) for at in range(max(0, row - 2), row)]
        under_its_group = [SUBTOTAL.sub(r"\g<group>", label) for label in above] == [group, group]
        if under_its_group and text not in above and label_key(text) not in asked_for:
            yield row


class OddRows:
    """`rows` are those that would be taken as results, and `summaries` those known to be none."""

    def __init__(
        self,
        rows: list[int],
        summaries: Collection[int],
        columns: list[Column],
        results: dict[int, Figures],
        asked_for: set[str],
    ) -> None:
        self._rows, self._summaries, self._asked_for = rows, summaries, asked_for
        self._columns, self._results = columns, list(results.values())
        self._labels = [column for at, column in enumerate(columns) if column.name and at not in results]
        self._first = next(column for column in columns if column.name)

    def doubtful(self) -> dict[int, str]:
        found = {row: self._first.text(row) for row in self._set_apart_means()}
        for column in self._labels:
            found |= {row: column.text(row) for row in self._where_counting_stops(column)}
        if self._first in self._labels and len(self._rows) >= 3:
            rows = (
                *self._named_like_no_result(),
                *self._words_under_numbers(),
                *self._footer(),
                *self._second_header(),
            )
            # A summary's own word has been judged already.
            found |= {row: text for row in rows if not LABEL.fullmatch(text := self._first.text(row))}
        return {row: label for row, label in found.items() if label_key(label) not in self._asked_for}

    def _set_apart_means(self) -> list[int]:
        """The last rows, from one with the means of those above, set apart by a gap or by its digits."""
        for position in range(max(3, len(self._rows) - _LAST_ROWS), len(self._rows) if self._results else 0):
            row, near = self._rows[position], self._rows[max(0, position - 50) : position]
            longer = any(
                decimals(figures.column.text(row)) > max(decimals(figures.column.text(at)) for at in near)
                for figures in self._results
            )
            after_a_gap = near[-1] < row - 1 and not self._is_labelled_like_a_result(row)
            if (longer or after_a_gap) and self._holds_means(row, self._rows[:position]):
                return [row for row in self._rows[position:] if not self._is_numbered(row)]
        return []

    def _is_labelled_like_a_result(self, row: int) -> bool:
        """With a digit, or with a label that other rows have too."""
        return all(
            _DIGITS.search(column.text(row))
            or (column.text(row) and np.count_nonzero(column.codes == column.codes[row]) > 1)
            for column in self._labels
            if column.filled[self._rows[:3]].all()
        ) and any(column.text(row) for column in self._labels)

    def _holds_means(self, row: int, of: list[int]) -> bool:
        return all(figures.holds(row, np.mean, of) for figures in self._results)

    def _is_numbered(self, row: int) -> bool:
        return any(counts_up(column, at, at + 1) for column in self._labels for at in (row - 1, row))

    def _where_counting_stops(self, column: Column) -> Iterator[int]:
        """After replicates 1, 2, 3, a row with no number that holds their mean, and its like under it."""
        if not any(map(_DIGITS.search, column.shapes)) and float not in set(map(type, column.cells)):
            return
        if all(map(_DIGITS.search, column.shapes)) and column.filled.all():
            return
        bare = ~column.where(_DIGITS.search)
        for row in (np.flatnonzero(bare[1:] & ~bare[:-1]) + 1).tolist():
            start = row - 1
            while counts_up(column, start - 1, start):
                start -= 1
            if row in self._summaries or self._resumes(column, row):
                continue
            has_own_number = any(is_numbered(other, row) for other in self._labels)
            if not has_own_number and self._holds_means(row, list(range(start, row))):
                for under in range(row, min(row + _LAST_ROWS, len(bare))):
                    if not bare[under] or not any(f.column.filled[under] for f in self._results):
                        break
                    yield under

    @staticmethod
    def _resumes(column: Column, row: int) -> bool:
        """Whether the count goes on as if this row had its number, like 3, nothing, 5."""
        if not counts_up(column, row + 1, row + 1):
            return False
        before, after = (int(_DIGITS.findall(column.text(at))[-1][-9:]) for at in (row - 1, row + 1))
        return after == before + 2

    def _named_like_no_result(self) -> list[int]:
        first = self._first
        patterns = [MENTION.search, LIMIT.search]
        if any(is_numbered(first, row) for row in self._rows[:_LAST_ROWS]):
            patterns.append(AIM.match)
        if not (patterns := [pattern for pattern in patterns if any(map(pattern, first.shapes))]):
            return []
        rows = np.flatnonzero(first.where(lambda text: any(pattern(text) for pattern in patterns))).tolist()
        times = Counter(map(first.text, rows))
        return [
            row
            for row in rows
            if MENTION.search(first.text(row)) or (times[first.text(row)] == 1 and not self._is_numbered(row))
        ]

    def _words_under_numbers(self) -> Iterator[int]:
        """The last rows, with a word where the first have a number, or nothing where they have a label."""
        start = [self._first.text(row) for row in self._rows[:3]]
        for row in reversed(self._rows[-_LAST_ROWS:]):
            text = self._first.text(row)
            if _DIGITS.search(text) or not all(map(is_number if text else bool, start)):
                return
            yield row

    def _footer(self) -> Iterator[int]:
        """The few rows after the last summary or empty row, if no other row has a label of their kind."""
        first, last = self._first, self._rows[max(2, len(self._rows) - _LAST_ROWS) :]
        breaks = [range(above + 1, row) for above, row in itertools.pairwise(last) if row > above + 1]
        if not breaks:
            return
        kinds = Counter(_DIGITS.sub("1", first.text(row)) for row in self._rows[-1000:])
        after_a_summary = any(row in self._summaries for row in breaks[-1])
        others_have_digits = all(_DIGITS.search(first.text(row)) for row in self._rows[:3])
        for row in (row for row in last if row >= breaks[-1].stop):
            text = first.text(row)
            stands_out = after_a_summary or (others_have_digits and not _DIGITS.search(text))
            if stands_out and kinds[_DIGITS.sub("1", text)] == 1:
                yield row

    def _second_header(self) -> list[int]:
        """Replicate numbers under merged column names."""
        top = self._rows[0]
        under_no_name = any(not column.name and column.text(top) == "2" for column in self._columns)
        is_unlabelled = not self._first.text(top) and all(map(self._first.text, self._rows[1:3]))
        return [top] if under_no_name and is_unlabelled else []
