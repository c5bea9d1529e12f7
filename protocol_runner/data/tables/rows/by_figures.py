"""The rule that starts from a row's figure: that it is a statistic of the results above it."""

import itertools

import numpy as np

from protocol_runner.data.tables.rows.evidence import Evidence
from protocol_runner.data.tables.rows.summaries import EXTREMES
from protocol_runner.numerics.arrays import Integers

_LAST_ROWS = 8
_MOST_RESULTS = 100_000
# How unlikely a coincidence must be, for a row with a label of its own and for one without.
_LABELLED, _UNLABELLED = 0.06, 0.001
_STATISTIC = {"spread": "SD or RSD", "minimum": "lowest", "maximum": "highest"}


def doubt_figures_that_are_statistics(seen: Evidence) -> None:
    rows = seen.rows
    for position, odd in seen.odd.items():
        if not seen.is_settled(position):
            alike = rows.like(odd.label, position) if odd.label.form[rows.row(position)] else [position]
            if statistic := _held_by_all(seen, list(alike[:20])):
                _doubt_as(seen, statistic, [position])
    for stop in sorted({*np.flatnonzero(rows.breaks).tolist(), len(rows)}):
        _doubt_statistics_before(seen, stop)
    for label in rows.grouping:
        _doubt_means_that_end_groups(seen, rows.runs(label))


def _doubt_means_that_end_groups(seen: Evidence, starts: Integers) -> None:
    rows, summaries, chance, ends = seen.rows, seen.summaries, 1.0, list[int]()
    for start, stop in itertools.pairwise(itertools.chain(starts, [len(rows)])):
        of, last = np.arange(start, stop - 1), int(stop - 1)
        if (
            not 1 < len(of) <= _MOST_RESULTS
            or rows.has_own_number(last)
            or not summaries.holds(last, "mean", of, strictly=True)
        ):
            return
        chance *= 0 if rows.row(last) in seen.panel.doubts else summaries.chance(last, of)
        ends.append(last)
    for last in ends if chance < _UNLABELLED else ():
        _doubt_as(seen, "mean", [last])


def _held_by_all(seen: Evidence, positions: list[int]) -> str | None:
    summaries, held = seen.summaries, []
    for position in positions:
        found = (summaries.statistic_held(position, of) for of in summaries.above(position) if len(of) > 1)
        held.append(next(filter(None, found), None))
        if held[-1] is None or held[-1] != held[0]:
            return None
    return held[0]


def _doubt_statistics_before(seen: Evidence, stop: int) -> None:
    """Where labels say nothing, figures that fit too well to be chance."""
    rows, start = seen.rows, stop
    while start > max(3, stop - _LAST_ROWS) and not rows.has_own_number(start - 1):
        start -= 1
        if rows.breaks[start]:
            break
    tail = [at for at in range(start, stop) if not seen.is_settled(at)]
    for index, position in enumerate(tail):
        if seen.panel.is_named(rows.row(position)) and _has_own_label(seen, position):
            continue
        for of in (of for of in seen.summaries.above(position) if 2 < len(of) <= _MOST_RESULTS):
            if statistic := _beyond_chance(seen, tail[index:], of):
                _doubt_as(seen, statistic, tail[index:])
                return


def _beyond_chance(seen: Evidence, tail: list[int], of: Integers) -> str | None:
    summaries, held, chance = seen.summaries, list[str](), 1.0
    for position in tail:
        if (statistic := summaries.statistic_held(position, of)) is None or statistic in held:
            chance *= 20
            break
        held.append(statistic)
        chance *= min(1, summaries.chance(position, of) * (1 + 9 * (statistic in EXTREMES)))
    is_labelled = _has_own_label(seen, tail[0])
    if not held or (not is_labelled and set(held) <= set(EXTREMES) and len(held) == 1):
        return None
    is_apart = seen.rows.breaks[tail[0]]
    return held[0] if chance < (_LABELLED if is_labelled or is_apart else _UNLABELLED) else None


def _has_own_label(seen: Evidence, position: int) -> bool:
    """One that no other row has, or that stands only at the ends of groups."""
    rows = seen.rows
    return any(
        label.form[rows.row(position)]
        and not label.measures
        and not label.in_a_series[rows.row(position)]
        and (len(alike := rows.like(label, position)) == 1 or _held_by_all(seen, alike[:20].tolist()))
        for label in seen.panel.labels
    )


def _doubt_as(seen: Evidence, statistic: str, positions: list[int]) -> None:
    seen.doubt(
        positions[0], f"its figure is the {_STATISTIC.get(statistic, statistic)} of the results above it"
    )
    for position in positions[1:]:
        seen.doubt(position, "it follows a row that looks like a summary")
