"""Tells the rows that hold no results: empty rows, units, repeated headers, summaries and footnotes."""

import bisect
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.cells.text import ALWAYS_MISSING, label_key, name_key
from protocol_runner.data.tables.odd_rows import OddRows, subtotals
from protocol_runner.data.tables.row_patterns import Figures, is_numbered
from protocol_runner.data.tables.summary_rows import Summaries
from protocol_runner.numerics.arrays import Flags, Integers

_SYMBOL = (
    r"(?:[fpnµμumcdkMG]?(?:g|[lL]|m|s|mol|M|Pa|V|A|S|N|W|J|Hz|AU|bar|Bq|Da|Osm|Eq|Ω|ohm|in)"
    r"|pp[mbt]v?|°[CF]?|K|℃|%|‰|h|hrs?|min|sec|d|y|w|v|pH|IU|EU|U|CFU|cfu|NTU|rpm|psi|cP|kp|lb|LC"
    r"|counts?|cycles|hours|days|years|units?|percent|area|tablet|label|claim|of|per|dissolved)[-⁻]?[23²³¹]?"
)
_UNIT = re.compile(rf"(?:(?>{_SYMBOL}(?![A-Za-z]))[ /*·.()]*)+|[(\[][^<>]*[)\]]")
_SUMMARY = "summary row"
_PAGE = re.compile(r"\b(page|seite|continued|cont\.)", re.IGNORECASE)
_NO_UNIT = ("", "-", "–")
_NO_RESULT = re.compile(r"\b(n\.?[dat]|b?lo[dq]|blq|formula)\b", re.IGNORECASE)


@dataclass(frozen=True)
class SortedRows:
    """All by row index.

    `skipped` has the reason, and `doubtful` the label of a row that could be a result or not. `summary_cells`
    has the positions of the columns in which a row holds a summary, where it has results in others.
    `new_tables` are the repeated headers with which another table seems to begin.
    """

    filled: Flags
    skipped: dict[int, str]
    doubtful: dict[int, str] = field(default_factory=dict)
    summary_cells: dict[int, set[int]] = field(default_factory=dict)
    new_tables: list[int] = field(default_factory=list)


def sort_rows(
    columns: list[Column], results: list[int], label_values: set[str], summary_rows: str, titles: set[str]
) -> SortedRows:
    """`titles` are the texts above the header."""
    cells = np.sum([column.filled for column in columns], axis=0)
    rows = np.flatnonzero(cells).tolist()
    first = next(column for column in columns if column.name)
    headers = _repeated_headers([column for column in columns if column.name])
    skipped = dict.fromkeys(headers, "repeated header")
    if rows and _is_units_row([column.text(rows[0]) for column in columns], results):
        skipped[rows[0]] = "units row"
    skipped |= dict.fromkeys(_footnotes(rows, first, cells), "note under the table")
    measured = [columns[position] for position in results if columns[position] is not first]
    title_rows = {header: list(_titles_above(header, first, measured, cells)) for header in headers}
    skipped |= {row: "title" for above in title_rows.values() for row in above}
    if summary_rows == "none":
        return SortedRows(cells > 0, skipped)
    found = _with_summaries(SortedRows(cells > 0, skipped), rows, columns, results, label_values)
    if summary_rows == "skip":
        return replace(found, skipped=dict.fromkeys(found.doubtful, _SUMMARY) | found.skipped, doubtful={})
    new_tables = [
        header
        for header, above in title_rows.items()
        if any(first.text(row) not in titles and not _PAGE.search(first.text(row)) for row in above)
        or found.skipped.get(rows[bisect.bisect_left(rows, min([header, *above])) - 1]) == _SUMMARY
    ]
    return replace(found, new_tables=new_tables)


def _with_summaries(
    known: SortedRows, rows: list[int], columns: list[Column], results: list[int], label_values: set[str]
) -> SortedRows:
    def without(left_out: Collection[int]) -> list[int]:
        return [row for row in rows if row not in left_out] if left_out else rows

    figures = {position: Figures(columns[position]) for position in results}
    asked_for = set(map(label_key, label_values))
    found = Summaries(without(known.skipped), columns, figures, asked_for)
    partly = {
        row: meant
        for row, meant in found.certain.items()
        if any(columns[position].filled[row] for position in results if position not in meant)
    }
    whole = found.certain.keys() - partly.keys()
    for column in columns[: min(results, default=0)]:
        whole.update(subtotals(column, asked_for))
    skipped = dict.fromkeys(whole, _SUMMARY) | known.skipped
    doubtful = OddRows(without(skipped), whole, columns, figures, asked_for).doubtful() | found.doubtful
    doubtful = {
        row: label
        for row, label in doubtful.items()
        if known.filled[row] and row not in skipped and row not in partly
    }
    return replace(known, skipped=skipped, doubtful=doubtful, summary_cells=partly)


def _titles_above(header: int, first: Column, measured: list[Column], cells: Integers) -> Iterator[int]:
    """Short rows with no result. One that is labelled like the results is a missing result instead."""
    for row in range(header - 1, max(header - 10, 0), -1):
        text = first.text(row)
        if cells[row] > 2 or any(column.filled[row] for column in measured):
            return
        if is_number(text) or is_numbered(first, row) or _NO_RESULT.search(text[:12]):
            return
        if text and (text == first.text(row - 1) or name_key(text) in map(name_key, ALWAYS_MISSING)):
            return
        if text:
            yield row


def _repeated_headers(named: list[Column]) -> list[int]:
    if not all(column.name in column.texts for column in named):
        return []
    return list(
        np.flatnonzero(np.all([column.where(column.name.__eq__) for column in named], axis=0)).tolist()
    )


def _is_units_row(texts: list[str], results: list[int]) -> bool:
    """Only what reads as a unit counts, so that `ND` in the first row is refused and not skipped."""
    if any(map(is_number, texts)):
        return False
    if name_key(next(filter(None, texts))).rstrip(":") in ("unit", "units", "einheit", "unité", "unidad"):
        return True
    units = [texts[index] for index in results if texts[index] not in _NO_UNIT]
    units = units or [text for text in texts if text not in _NO_UNIT]
    return all(_UNIT.fullmatch(unit[:60]) and not _NO_RESULT.search(unit) for unit in units)


def _footnotes(rows: list[int], first: Column, cells: Integers) -> Iterator[int]:
    """Sentences alone in their row, under the table and after an empty row."""
    pending = []
    for row in reversed(rows):
        text = first.text(row)
        if cells[row] > 1 or len(text.split()) < 2 or is_number(text) or _NO_RESULT.search(text[:12]):
            return
        pending.append(row)
        if text.startswith("# ") or (row and not cells[row - 1]):
            yield from pending
            pending = []
