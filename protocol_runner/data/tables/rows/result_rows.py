"""The rows that may hold results, in order, with the breaks and groups among them."""

from functools import cached_property

import numpy as np

from protocol_runner.data.tables.rows.forms import LabelColumn
from protocol_runner.data.tables.rows.view import Panel
from protocol_runner.numerics.arrays import Flags, Integers


class RowSequence:
    """A position is an index into `rows`. `breaks` flags those that follow an empty or a skipped row.

    `tables` has the positions at which a heading begins another table, with that heading's header.
    """

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.rows = panel.left(panel.has_result | panel.worded)
        between = panel.cells == 0
        between[list(panel.skipped)] = True
        self.breaks: Flags = np.diff(np.cumsum(between, dtype=np.int32)[self.rows], prepend=0) > 0
        self.breaks[:1] = False
        self.tables = {int(np.searchsorted(self.rows, h.last)): h.header for h in panel.headings}
        self._groups: dict[LabelColumn, Integers] = {}
        self._sorted: dict[LabelColumn, tuple[Integers, Integers]] = {}
        self._runs: dict[LabelColumn, Integers] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, position: int) -> int:
        return int(self.rows[position])

    def carried(self, label: LabelColumn, values: Integers) -> Integers:
        """For each position its row's value, or that of the nearest row above that has a label."""
        labelled = label.form[self.rows] > 0
        if labelled.all():
            return values[self.rows]
        return values[self.rows[np.maximum.accumulate(np.where(labelled, np.arange(len(labelled)), 0))]]

    def groups(self, label: LabelColumn) -> Integers:
        """Equal for equal labels. An empty one, as under a merged cell, repeats the one above."""
        if label not in self._groups:
            self._groups[label] = self.carried(label, label.column.codes)
        return self._groups[label]

    def runs(self, label: LabelColumn) -> Integers:
        """The position at which each run of equal labels starts."""
        if label not in self._runs:
            self._runs[label] = run_starts(self.groups(label))
        return self._runs[label]

    @cached_property
    def grouping(self) -> list[LabelColumn]:
        """The columns whose labels come in runs."""
        return [
            label for label in self.panel.labels if max(np.diff([*self.runs(label)[:3], len(self)])[:2]) > 1
        ]

    def has_own_number(self, position: int, apart_from: LabelColumn | None = None) -> bool:
        """Whether some label makes the row one more of the series beside it."""
        neighbour = position - 1 if position else 1
        return neighbour < len(self) and any(
            label.tells_apart(self.row(position), self.row(neighbour))
            for label in self.panel.labels
            if label is not apart_from
        )

    def run_of(self, label: LabelColumn, position: int) -> range:
        """The run of equal labels in which a position stands."""
        starts = self.runs(label)
        at = int(np.searchsorted(starts, position, "right"))
        return range(starts[at - 1], starts[at] if at < len(starts) else len(self))

    def repeats(self, label: LabelColumn, position: int) -> int:
        """How often its label stands in that run. Empty cells count only if the first group has them too."""
        run = self.run_of(label, position)
        if len(run) > 1 and label.form[self.rows[:2]].all():
            return int(np.count_nonzero(label.form[self.rows[run.start : min(run.stop, run.start + 50)]]))
        return len(run)

    def like(self, label: LabelColumn, position: int) -> Integers:
        """All the positions that have this one's label."""
        groups = self.groups(label)
        if label not in self._sorted:
            order = np.argsort(groups, kind="stable")
            self._sorted[label] = order, groups[order]
        order, keys = self._sorted[label]
        return order[
            np.searchsorted(keys, groups[position]) : np.searchsorted(keys, groups[position], "right")
        ]


def run_starts(values: Integers) -> Integers:
    return np.flatnonzero(np.append(True, values[1:] != values[:-1])) if len(values) else values
