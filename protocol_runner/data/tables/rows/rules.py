"""The rules about rows. Each skips what is proved to be no result, or doubts a row. The rest are results."""

import itertools
from collections.abc import Iterator

import numpy as np

from protocol_runner.data.tables.reading import Why
from protocol_runner.data.tables.rows.forms import LabelColumn
from protocol_runner.data.tables.rows.furniture import skip_ruled_lines, skip_units
from protocol_runner.data.tables.rows.odd_labels import Odd, odd_labels
from protocol_runner.data.tables.rows.panel import Panel
from protocol_runner.data.tables.rows.sequence import RowSequence
from protocol_runner.data.tables.rows.summaries import EXTREMES, Summaries
from protocol_runner.data.tables.rows.text_rows import TextRows
from protocol_runner.numerics.arrays import Integers
from protocol_runner.text import quoted

_LAST_ROWS = 8
_MOST_RESULTS = 100_000
# How unlikely a coincidence must be, for a row with a label of its own and for one without.
_LABELLED, _UNLABELLED = 0.06, 0.001
_STATISTIC = {"spread": "SD or RSD", "minimum": "lowest", "maximum": "highest"}


def apply_rules(panel: Panel) -> None:
    skip_ruled_lines(panel)
    skip_units(panel)
    TextRows(panel).sort()
    if panel.around.source.summary_rows != "none" and len(rows := RowSequence(panel)):
        rules = _Rules(rows)
        rules.skip_proved_summaries()
        rules.doubt_last_rows_of_another_form()
        rules.doubt_unproved_words()
        rules.doubt_rows_beside_a_summary()
        rules.doubt_figures_that_are_statistics()
        rules.doubt_what_goes_with_a_doubtful_row()


class _Rules:
    def __init__(self, rows: RowSequence) -> None:
        self._rows, self._panel = rows, rows.panel
        self._odd = odd_labels(rows)
        self._summaries = Summaries(rows, self._odd)

    def _label(self, position: int) -> str:
        row = self._rows.row(position)
        if position in self._summaries.words:
            return self._summaries.words[position][1].text(row)
        if position in self._odd and (label := self._odd[position].label).form[row]:
            return label.text(row)
        labels = sorted(self._panel.labels, key=self._rows.grouping.__contains__)
        return next((label.text(row) for label in labels if label.form[row] and not label.measures), "")

    def _doubt(self, position: int, why: str) -> None:
        self._panel.doubt([self._rows.row(position)], self._label(position), why)

    def _is_settled(self, position: int) -> bool:
        return (row := self._rows.row(position)) in self._panel.skipped or row in self._panel.doubts

    def skip_proved_summaries(self) -> None:
        for position in filter(self._summaries.is_proved, self._summaries.words):
            if self._summaries.could_be_a_group(position):
                self._doubt(position, "it looks like a summary, but `by` would make a group of it")
            else:
                self._panel.skipped[self._rows.row(position)] = Why.SUMMARY

    def doubt_last_rows_of_another_form(self) -> None:
        for position, odd in self._odd.items():
            if odd.last and not self._panel.worded[self._rows.row(position)]:
                self._doubt(position, self._unlike(odd))

    def _unlike(self, odd: Odd) -> str:
        like = odd.label.text(self._rows.row(self._rows.run_of(odd.label, odd.like).start))
        if not odd.label.form[self._rows.row(odd.position)]:
            return f"it lacks the label that the rows above it have, like {quoted(like)}"
        return (
            f"the labels above it are like {quoted(like)}" if like else "the rows above it have no such label"
        )

    def doubt_unproved_words(self) -> None:
        rows, summaries = self._rows, self._summaries
        for position, (word, column) in summaries.words.items():
            if self._panel.worded[rows.row(position)]:
                self._doubt_the_value_under(position)
            elif self._is_settled(position) or self._is_a_group(position):
                continue
            elif position in summaries.fitting:
                self._doubt(position, "its figure is what its word says, but it could be a result too")
            elif (
                (word.plain and word.alone)
                or word.statistic == "limit"
                or (not rows.has_own_number(position) and self._is_suspect(position))
            ):
                what = "a limit" if word.statistic == "limit" else "a summary, but its figures do not fit"
                self._panel.doubt(
                    [rows.row(position)], column.text(rows.row(position)), f"its label names {what}"
                )

    def _doubt_the_value_under(self, position: int) -> None:
        rows = self._rows
        self._panel.skipped[rows.row(position)] = Why.SUMMARY
        if position + 1 < len(rows) and not rows.has_own_number(position + 1):
            label = self._label(position)
            self._panel.doubt([rows.row(position + 1)], "", f"it stands under {quoted(label)}")

    def _is_a_group(self, position: int) -> bool:
        """Like the parameter Median, once for each lot."""
        summaries, column = self._summaries, self._summaries.words[position][1]
        label = next((label for label in self._panel.labels if label.column is column), None)
        if label is None or not summaries.could_be_a_group(position):
            return False
        alike = self._rows.like(label, position)
        is_a_limit = summaries.words[position][0].statistic == "limit"
        return (
            len(alike) > 1
            and not is_a_limit
            and not any(at in summaries.fitting for at in alike[:20].tolist())
        )

    def _is_suspect(self, position: int) -> bool:
        """Min, Max, SD and their like are also names, and need one more sign."""
        words = self._summaries.words
        word = words[position][0]
        if word.plain or not word.alone:
            return word.plain
        beside = [words[at][0].statistic for at in (position - 1, position + 1) if at in words]
        is_a_pair = word.statistic in EXTREMES and any(other in EXTREMES for other in beside)
        is_a_total = word.statistic == "sum" and position > 1
        return (is_a_pair and len(self._rows) > 3) or is_a_total or self._summaries.is_far(position)

    def doubt_rows_beside_a_summary(self) -> None:
        rows, summaries = self._rows, self._summaries
        ends = {at for at in summaries.words if self._is_settled(at)}
        for position in (at for at in self._odd if at - 1 in ends or at + 1 in ends):
            if not rows.has_own_number(position) and not self._begins_a_group(position, ends):
                self._doubt(position, "it stands next to a summary, and " + self._unlike(self._odd[position]))
        for position in sorted(ends):
            for passed_over in self._passed_over_by(position):
                self._doubt(passed_over, "the summary under it leaves it out")
        gaps = np.flatnonzero(rows.breaks).tolist()
        last_gap = gaps[-1:] if len(gaps) == 1 and gaps[0] > len(rows) / 2 and not rows.tables else []
        sure = (end for end in ends if summaries.words[end][0].plain or end in summaries.fitting)
        for start in sorted({*(end + 1 for end in sure), *last_gap} - ends):
            for position in self._strays_from(start, ends):
                self._doubt(
                    position, "it stands apart, after a summary or an empty row, with a label of its own"
                )

    def _begins_a_group(self, position: int, ends: set[int]) -> bool:
        label = self._odd[position].label
        return position - 1 in ends and self._rows.like(label, position)[0] == 0

    def _passed_over_by(self, position: int) -> Iterator[int]:
        summaries = self._summaries
        of = next(summaries.above(position), None)
        if of is None or summaries.words[position][0].statistic != "mean":
            return
        if any(summaries.holds(position, "mean", rows, strictly=True) for rows in summaries.above(position)):
            return
        for count in range(1, min(4, len(of) - 1)):
            if summaries.holds(position, "mean", of[:-count], strictly=True):
                yield from (at for at in of[-count:].tolist() if not self._rows.has_own_number(at))
                return

    def _strays_from(self, start: int, ends: set[int]) -> list[int]:
        """The rows up to the next summary or table, unless they are results with a pattern of their own."""
        rows, labels = self._rows, [label for label in self._panel.labels if not label.measures]
        run = list(
            itertools.takewhile(lambda at: at not in ends and at not in rows.tables, range(start, len(rows)))
        )
        closing = self._summaries.fitting.get(start + len(run))
        if (
            not labels
            or not run
            or len(run) > 3 * _LAST_ROWS
            or (closing is not None and closing[0] == start)
        ):
            return []
        if any(rows.has_own_number(at) for at in run[1:3]):
            return []
        return [at for at in run if not self._is_usual(labels[0], at)]

    def _is_usual(self, label: LabelColumn, position: int) -> bool:
        rows, row, first = self._rows, self._rows.row(position), self._rows.row(0)
        is_like_the_first = label.in_a_series[row] and label.form[row] == label.form[first]
        return self._panel.is_named(row) or bool(is_like_the_first) or len(rows.like(label, position)) > 1

    def doubt_figures_that_are_statistics(self) -> None:
        rows = self._rows
        for position, odd in self._odd.items():
            if not self._is_settled(position):
                alike = rows.like(odd.label, position) if odd.label.form[rows.row(position)] else [position]
                if statistic := self._held_by_all(list(alike[:20])):
                    self._doubt_as(statistic, [position])
        for stop in sorted({*np.flatnonzero(rows.breaks).tolist(), len(rows)}):
            self._doubt_statistics_before(stop)
        for label in rows.grouping:
            self._doubt_means_that_end_groups(rows.runs(label))

    def _doubt_means_that_end_groups(self, starts: Integers) -> None:
        rows, summaries, chance, ends = self._rows, self._summaries, 1.0, list[int]()
        for start, stop in itertools.pairwise(itertools.chain(starts, [len(rows)])):
            of, last = np.arange(start, stop - 1), int(stop - 1)
            if (
                not 1 < len(of) <= _MOST_RESULTS
                or rows.has_own_number(last)
                or not summaries.holds(last, "mean", of, strictly=True)
            ):
                return
            chance *= 0 if rows.row(last) in self._panel.doubts else summaries.chance(last, of)
            ends.append(last)
        for last in ends if chance < _UNLABELLED else ():
            self._doubt_as("mean", [last])

    def _held_by_all(self, positions: list[int]) -> str | None:
        summaries, held = self._summaries, []
        for position in positions:
            found = (
                summaries.statistic_held(position, of) for of in summaries.above(position) if len(of) > 1
            )
            held.append(next(filter(None, found), None))
            if held[-1] is None or held[-1] != held[0]:
                return None
        return held[0]

    def _doubt_statistics_before(self, stop: int) -> None:
        """Where labels say nothing, figures that fit too well to be chance."""
        rows, start = self._rows, stop
        while start > max(3, stop - _LAST_ROWS) and not rows.has_own_number(start - 1):
            start -= 1
            if rows.breaks[start]:
                break
        tail = [at for at in range(start, stop) if not self._is_settled(at)]
        for index, position in enumerate(tail):
            if self._panel.is_named(rows.row(position)) and self._has_own_label(position):
                continue
            for of in (of for of in self._summaries.above(position) if 2 < len(of) <= _MOST_RESULTS):
                if statistic := self._beyond_chance(tail[index:], of):
                    self._doubt_as(statistic, tail[index:])
                    return

    def _beyond_chance(self, tail: list[int], of: Integers) -> str | None:
        summaries, held, chance = self._summaries, list[str](), 1.0
        for position in tail:
            if (statistic := summaries.statistic_held(position, of)) is None or statistic in held:
                chance *= 20
                break
            held.append(statistic)
            chance *= min(1, summaries.chance(position, of) * (1 + 9 * (statistic in EXTREMES)))
        is_labelled = self._has_own_label(tail[0])
        if not held or (not is_labelled and set(held) <= set(EXTREMES) and len(held) == 1):
            return None
        is_apart = self._rows.breaks[tail[0]]
        return held[0] if chance < (_LABELLED if is_labelled or is_apart else _UNLABELLED) else None

    def _has_own_label(self, position: int) -> bool:
        """One that no other row has, or that stands only at the ends of groups."""
        rows = self._rows
        return any(
            label.form[rows.row(position)]
            and not label.measures
            and not label.in_a_series[rows.row(position)]
            and (len(alike := rows.like(label, position)) == 1 or self._held_by_all(alike[:20].tolist()))
            for label in self._panel.labels
        )

    def _doubt_as(self, statistic: str, positions: list[int]) -> None:
        self._doubt(
            positions[0], f"its figure is the {_STATISTIC.get(statistic, statistic)} of the results above it"
        )
        for position in positions[1:]:
            self._doubt(position, "it follows a row that looks like a summary")

    def doubt_what_goes_with_a_doubtful_row(self) -> None:
        rows = self._rows
        for order, side in ((sorted(self._odd), -1), (sorted(self._odd, reverse=True), 1)):
            for position in (at for at in order if 0 <= at + side < len(rows)):
                is_beside = rows.row(position + side) in self._panel.doubts
                if is_beside and not self._begins_a_group(position, {position + side}):
                    self._doubt(position, self._unlike(self._odd[position]))
        doubtful = {doubt.label for doubt in self._panel.doubts.values()} - {""}
        for label in self._panel.labels if doubtful else ():
            alike = np.flatnonzero(label.column.holding(doubtful)[self._rows.rows]).tolist()
            for position in alike:
                is_odd = position in self._odd and self._odd[position].label is label
                if is_odd or (
                    not label.in_a_series[self._rows.row(position)] and label not in self._rows.grouping
                ):
                    self._doubt(position, "another row with this label is doubtful")
