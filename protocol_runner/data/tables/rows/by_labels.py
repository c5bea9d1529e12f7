"""The rules that start from a row's label, and from where the row stands."""

import itertools
from collections.abc import Iterator

import numpy as np

from protocol_runner.data.tables.rows.evidence import Evidence
from protocol_runner.data.tables.rows.forms import LabelColumn

_MOST_STRAYS = 24


def doubt_last_rows_of_another_form(seen: Evidence) -> None:
    for position, odd in seen.odd.items():
        if odd.last and not seen.panel.worded[seen.rows.row(position)]:
            seen.doubt(position, seen.unlike(odd))


def doubt_rows_beside_a_summary(seen: Evidence) -> None:
    rows, summaries = seen.rows, seen.summaries
    ends = {at for at in summaries.words if seen.is_settled(at)}
    for position in (at for at in seen.odd if at - 1 in ends or at + 1 in ends):
        if not rows.has_own_number(position) and not _begins_a_group(seen, position, ends):
            seen.doubt(position, "it stands next to a summary, and " + seen.unlike(seen.odd[position]))
    for position in sorted(ends):
        for passed_over in _passed_over_by(seen, position):
            seen.doubt(passed_over, "the summary under it leaves it out")
    gaps = np.flatnonzero(rows.breaks).tolist()
    last_gap = gaps[-1:] if len(gaps) == 1 and gaps[0] > len(rows) / 2 and not rows.tables else []
    sure = (end for end in ends if summaries.words[end][0].plain or end in summaries.fitting)
    for start in sorted({*(end + 1 for end in sure), *last_gap} - ends):
        for position in _strays_from(seen, start, ends):
            seen.doubt(position, "it stands apart, after a summary or an empty row, with a label of its own")


def _begins_a_group(seen: Evidence, position: int, ends: set[int]) -> bool:
    label = seen.odd[position].label
    return position - 1 in ends and seen.rows.like(label, position)[0] == 0


def _passed_over_by(seen: Evidence, position: int) -> Iterator[int]:
    summaries = seen.summaries
    of = next(summaries.above(position), None)
    if of is None or summaries.words[position][0].statistic != "mean":
        return
    if any(summaries.holds(position, "mean", rows, strictly=True) for rows in summaries.above(position)):
        return
    for count in range(1, min(4, len(of) - 1)):
        if summaries.holds(position, "mean", of[:-count], strictly=True):
            yield from (at for at in of[-count:].tolist() if not seen.rows.has_own_number(at))
            return


def _strays_from(seen: Evidence, start: int, ends: set[int]) -> list[int]:
    """The rows up to the next summary or table, unless they are results with a pattern of their own."""
    rows, labels = seen.rows, [label for label in seen.panel.labels if not label.measures]
    run = list(
        itertools.takewhile(lambda at: at not in ends and at not in rows.tables, range(start, len(rows)))
    )
    closing = seen.summaries.fitting.get(start + len(run))
    if not labels or not run or len(run) > _MOST_STRAYS or (closing is not None and closing[0] == start):
        return []
    if any(rows.has_own_number(at) for at in run[1:3]):
        return []
    return [at for at in run if not _is_usual(seen, labels[0], at)]


def _is_usual(seen: Evidence, label: LabelColumn, position: int) -> bool:
    rows, row, first = seen.rows, seen.rows.row(position), seen.rows.row(0)
    is_like_the_first = label.in_a_series[row] and label.form[row] == label.form[first]
    return seen.panel.is_named(row) or bool(is_like_the_first) or len(rows.like(label, position)) > 1


def doubt_what_goes_with_a_doubtful_row(seen: Evidence) -> None:
    rows = seen.rows
    for order, side in ((sorted(seen.odd), -1), (sorted(seen.odd, reverse=True), 1)):
        for position in (at for at in order if 0 <= at + side < len(rows)):
            is_beside = rows.row(position + side) in seen.panel.doubts
            if is_beside and not _begins_a_group(seen, position, {position + side}):
                seen.doubt(position, seen.unlike(seen.odd[position]))
    doubtful = {doubt.label for doubt in seen.panel.doubts.values()} - {""}
    for label in seen.panel.labels if doubtful else ():
        alike = np.flatnonzero(label.column.holding(doubtful)[seen.rows.rows]).tolist()
        for position in alike:
            is_odd = position in seen.odd and seen.odd[position].label is label
            if is_odd or (not label.in_a_series[seen.rows.row(position)] and label not in seen.rows.grouping):
                seen.doubt(position, "another row with this label is doubtful")
