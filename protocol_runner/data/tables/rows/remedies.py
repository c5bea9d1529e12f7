"""What `keep_rows`, `skip_rows` and `summary_rows` make of the rows that the rules have sorted."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.tables.reading import Why
from protocol_runner.data.tables.rows.view import Panel
from protocol_runner.numerics.arrays import Flags
from protocol_runner.text import label_key

_LONGEST_LABEL = 80


def is_named(names: Iterable[str], given: Collection[str]) -> bool:
    return not {label_key(name.rstrip(":")) for name in names}.isdisjoint(
        label_key(g.rstrip(":")) for g in given
    )


def apply_remedies(
    panel: Panel, place: Callable[[int], str], rows_at: Callable[[Collection[str]], list[int]]
) -> None:
    """`place` names a row that has no label to tell it by, and `rows_at` finds the rows so named."""
    source = panel.around.source
    _give_each_doubt_its_own_name(panel, place)
    keep, skip = (
        {
            *np.flatnonzero(_labelled(panel, names)).tolist(),
            *(row for row in rows_at(names) if panel.cells[row]),
        }
        for names in (source.keep_rows, source.skip_rows)
    )
    structure = {row for row, why in panel.skipped.items() if why in (Why.HEADER, Why.TITLE)}
    for row in sorted((keep & skip) - structure)[:1]:
        raise source.place.refusal(f"{place(row)} is named by both `keep_rows` and `skip_rows`; remove one")
    for row in keep - structure - {row for row, doubt in panel.doubts.items() if not doubt.can_be_kept}:
        panel.doubts.pop(row, None)
        panel.skipped.pop(row, None)
    for row in skip - panel.skipped.keys():
        is_sound = row not in panel.doubts and panel.has_result[row] and not panel.is_missing(row)
        panel.skipped[row] = Why.NAMED_RESULT if is_sound else Why.NAMED
        panel.doubts.pop(row, None)
    for row in list(panel.doubts) if source.summary_rows == "skip" else ():
        if panel.doubts[row].can_be_kept:
            panel.skipped[row] = Why.DOUBTFUL
            del panel.doubts[row]


def _labelled(panel: Panel, names: Collection[str]) -> Flags:
    """A number names a row only where it is a label, and never by a result or a weight."""
    spellings = [spelling for name in names for spelling in (name, name.rstrip(":"), f"{name}:")]
    words = [name for name in spellings if not is_number(name)]
    labels = [label.column for label in panel.labels if not label.measures]
    found = np.zeros(len(panel.cells), dtype=bool)
    for column in panel.columns if names else ():
        found |= column.holding(spellings if column in labels else words)
    return found


def _give_each_doubt_its_own_name(panel: Panel, place: Callable[[int], str]) -> None:
    """A label that results have too would take them with it."""
    labels = {doubt.label for doubt in panel.doubts.values()} - {""}
    others = (row for row in panel.left(_labelled(panel, labels)).tolist() if row not in panel.doubts)
    shared = {label_key(text.rstrip(":")) for row in others for text in panel.texts(row)}
    for row, doubt in panel.doubts.items():
        if not 0 < len(doubt.label) <= _LONGEST_LABEL or label_key(doubt.label.rstrip(":")) in shared:
            panel.doubts[row] = replace(doubt, label=place(row))
