"""Rows with no result in them: ruled lines, units, titles and notes. Or else their result is missing."""

import bisect
import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.tables.reading import Why
from protocol_runner.data.tables.rows.forms import LabelColumn, has_a_word, is_series, stem_of, step
from protocol_runner.data.tables.rows.view import Doubtful, Heading, Panel
from protocol_runner.data.tables.rows.words import (
    could_be_a_finding,
    has_paging,
    is_sentence,
    is_wording,
    without_paging,
    word_in,
)
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.text import name_key

_UNCUT = "it holds a number, but is not cut into the table's columns; a result there cannot be read"
_CELLS_RUN_TOGETHER = re.compile(r"\s{2,}|[\t;|]")


class TextRows:
    """Tells titles and notes from rows whose result is missing, and finds where the titles begin a table."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._titles = set(self._over_headers())
        measured = panel.has_result.copy()
        measured[list(self._titles)] = False
        self._results = panel.left(measured)
        self._bare = panel.left((panel.cells > 0) & ~measured)

    def _over_headers(self) -> Iterator[int]:
        """Lone cells over a later header, and rows that have their like over the first: "Volume | 10"."""
        panel = self._panel
        stems = {stem_of(texts[0]) for texts in panel.around.above if is_wording(texts[0])}
        for header in (*panel.around.headers, *[len(panel.cells)] * panel.around.goes_on):
            found: list[int] = []
            for row in range(header - 1, 0, -1):
                has_its_like = bool(panel.cells[row]) and stem_of(panel.texts(row)[0]) in stems
                if row in panel.skipped or (panel.has_result[row] and not has_its_like):
                    break
                is_counted = any(step(label.text(row - 1), label.text(row)) == 1 for label in panel.labels)
                if has_its_like or (panel.cells[row] == 1 and not is_counted):
                    found.append(row)
                if not panel.has_result[row]:
                    yield from found
                    found = []

    def sort(self) -> None:
        panel = self._panel
        unlike = self._bare[~self._like_results()].tolist() if len(self._results) and len(self._bare) else []
        for row in filter(self._is_an_uncut_row, unlike):
            panel.doubts[row] = Doubtful(panel.texts(row)[0], _UNCUT, can_be_kept=False)
        for row in filter(self._could_be_a_finding, unlike):
            why = "it stands apart like a note, but reads like a result"
            panel.doubts.setdefault(row, Doubtful(panel.texts(row)[0], why))
        unlike = [row for row in unlike if row not in panel.doubts]
        for row in sorted({*self._titles, *unlike}):
            if row in self._titles or self._is_text(row):
                self._classify(row)
        self._skip_what_follows_a_note()
        self._find_headings([row for row, why in panel.skipped.items() if why is Why.TITLE])

    def _could_be_a_finding(self, row: int) -> bool:
        if not self._panel.worded[row]:
            return False
        text = self._panel.texts(row)[0]
        return could_be_a_finding(text) and name_key(text) not in self._names and self._is_text(row)

    @cached_property
    def _names(self) -> set[str]:
        return {name_key(column.name) for column in self._panel.columns}

    def _skip_what_follows_a_note(self) -> None:
        """Such as a table of something else, which has nothing where the results stand."""
        panel = self._panel
        first = min((row for row, why in panel.skipped.items() if why is Why.NOTE), default=len(panel.cells))
        for row in self._bare[self._bare > first].tolist():
            could_be_meant = any(label.form[row] and self._could_be_a_group(label) for label in panel.labels)
            if not (could_be_meant or panel.is_named(row) or panel.worded[row] or row in panel.doubts):
                panel.skipped.setdefault(row, Why.NOTE)

    def _neighbours(self, rows: Integers) -> tuple[Integers, Integers]:
        """The nearest rows with a result, above and below. At either end there is only one."""
        after = np.searchsorted(self._results, rows)
        return self._results[np.maximum(after - 1, 0)], self._results[
            np.minimum(after, len(self._results) - 1)
        ]

    def _like_results(self) -> Flags:
        rows, (above, below) = self._bare, self._neighbours(self._bare)
        follows, known, odd = (np.zeros(len(rows), dtype=bool) for _ in range(3))
        for label in (label for label in self._panel.labels if not label.measures):
            codes, form, stem = label.column.codes, label.form, label.stem
            is_code = np.array([not has_a_word(text) for text in label.stems])[stem[rows]]
            alike = (stem[rows] == stem[above]) | (stem[rows] == stem[below])
            alike |= is_code & (form[rows] == form[above])
            follows |= alike & label.in_a_series[rows] & (codes[rows] != codes[above])
            seen = np.isin(codes[rows], codes[self._results])
            known |= seen & (form[rows] > 0)
            odd |= ~alike & ~seen & (form[rows] > 0) & label.in_a_series[above]
        return follows | (known & ~odd)

    def _is_text(self, row: int) -> bool:
        panel, texts = self._panel, self._panel.texts(row)
        above, below = (int(rows[0]) for rows in self._neighbours(np.array([row])))
        label = next((label for label in panel.labels if label.form[row]), None)
        if panel.is_named(row) or (label and self._has_a_place(label, row, above, below)):
            return False
        if self._precedes_a_header(row):
            return True
        is_apart = panel.after_a_gap(row) or row - 1 in panel.skipped
        is_prose = len(texts) == 1 and is_sentence(texts[0])
        if label is None:
            stands_first = bool(panel.columns[0].filled[row]) and len(panel.columns) > 1
            lacks_a_label = bool(panel.labels and panel.labels[0].form[above]) and below > row
            return not panel.worded[row] or (is_prose and (is_apart or stands_first)) or lacks_a_label
        if self._could_be_a_group(label):
            return is_prose and (is_apart or below < row)
        if panel.worded[row] and below < row:
            return texts[0].endswith(":") or panel.after_a_gap(row) or panel.skipped.get(row - 1) is Why.NOTE
        return is_apart or is_prose or texts[0].endswith(":") or self._stands_out(label, row, above, below)

    @staticmethod
    def _has_a_place(label: LabelColumn, row: int, above: int, below: int) -> bool:
        """As in 1, 2, lost, 4 and in 1, 2, 2a, 3."""
        is_variant = re.fullmatch(rf"{re.escape(label.text(above))}\W?\D?\W?", label.text(row))
        return bool(label.text(above)[-1:].isdigit() and is_variant) or (
            below - above == 2 == step(label.text(above), label.text(below))
        )

    def _precedes_a_header(self, row: int) -> bool:
        panel, after = self._panel, np.searchsorted(self._results, row)
        headers = panel.around.headers
        following = bisect.bisect(headers, row)
        if after == len(self._results):
            return panel.around.goes_on or following < len(headers)
        return following < len(headers) and headers[following] < self._results[after]

    def _could_be_a_group(self, label: LabelColumn) -> bool:
        around = self._panel.around
        return label.key in around.wanted.by or (
            label.is_wanted and around.source.empty_labels == "fill_down"
        )

    def _stands_out(self, label: LabelColumn, row: int, above: int, below: int) -> bool:
        """Among Cork, Basel and Pune, a name without a result is only a missing result."""
        panel, codes = self._panel, label.column.codes
        near = self._results[max(0, (at := int(np.searchsorted(self._results, row))) - 20) : at + 20]
        return bool(
            label.in_a_series[[above, below]].any()
            or codes[below] == codes[self._results[0]] != codes[above]
            or not label.form[above]
            or len(set(codes[near].tolist())) <= len(near) / 2
            or any(other.in_a_series[below] and not other.form[row] for other in panel.labels)
            or word_in(label.text(row))
            or self._names.intersection(map(name_key, panel.texts(row)))
        )

    def _classify(self, row: int) -> None:
        panel, texts = self._panel, self._panel.texts(row)
        leads_to_results = row < self._results[-1] if len(self._results) else False
        if self._precedes_a_header(row):
            panel.skipped[row] = Why.TITLE
        elif any((word := word_in(text)) and word.alone for text in texts) and not panel.worded[row]:
            panel.skipped[row] = Why.SUMMARY
        else:
            panel.skipped[row] = Why.TITLE if leads_to_results else Why.NOTE

    def _is_an_uncut_row(self, row: int) -> bool:
        """One with another separator: cells far apart, or a label like the others and then a number."""
        panel, (text, *more) = self._panel, self._panel.texts(row)
        if more or self._precedes_a_header(row):
            return False
        first, *pieces = _CELLS_RUN_TOGETHER.split(text)
        if not first.endswith(":") and any(map(is_number, pieces)):
            return True
        label, _, figure = text.rpartition(" ")
        above = int(self._neighbours(np.array([row]))[0][0])
        is_labelled = any(
            is_series(stem := stem_of(label)) and stem == stem_of(c.text(above)) for c in panel.labels
        )
        return is_labelled and is_number(figure)

    def _find_headings(self, titles: list[int]) -> None:
        """One for each run of titles and headers that says more than what page it is on."""
        panel, runs = self._panel, dict[int, Heading]()
        for row in sorted([*titles, *panel.around.headers]):
            heading = runs.setdefault(int(np.searchsorted(self._results, row)), Heading())
            if panel.skipped[row] is Why.HEADER:
                heading.header = row
            else:
                heading.titles.append(row)
        known = {without_paging(" ".join(texts)) for texts in panel.around.above}
        for position, heading in runs.items():
            said = {without_paging(" ".join(panel.texts(row))) for row in heading.titles}
            if position == 0 or (said - {"", *known} and not self._turns_a_page(heading, position, known)):
                heading.interrupts = heading.header is None and self._counts_on(position)
                heading.foreign = heading.last != heading.header and self._is_a_header(heading.last)
                panel.headings.append(heading)
                known = said | known if position == 0 else said

    def _counts_on(self, position: int) -> bool:
        if not 0 < position < len(self._results):
            return False
        above, below = self._results[position - 1 : position + 1].tolist()
        return any(step(label.text(above), label.text(below)) == 1 for label in self._panel.labels)

    def _turns_a_page(self, heading: Heading, position: int, known: set[str]) -> bool:
        """Whether only a footer with a page number is new, before the same titles and rows that count on."""
        lines = [" ".join(self._panel.texts(row)) for row in heading.titles]
        new = [line for line in lines if without_paging(line) not in known]
        is_a_footer = all(has_paging(line) for line in new) and (len(new) < len(lines) or not known)
        return is_a_footer and heading.header is not None and self._counts_on(position)

    def _is_a_header(self, row: int) -> bool:
        panel, texts = self._panel, self._panel.texts(row)
        if len(texts) < 2 or texts[0].endswith(":"):
            return False
        return bool(self._names.intersection(map(name_key, texts)) or panel.worded[row])
