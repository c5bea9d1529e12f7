"""Puts the parts of a source under one another, matched by the names of their columns."""

from collections.abc import Iterator, Sequence

import numpy as np

from protocol_runner.data.cells.text import name_key
from protocol_runner.data.grids.stored import Stored
from protocol_runner.data.shapes.notes import notes_on
from protocol_runner.data.tables.following import Extract, under_one_another
from protocol_runner.data.tables.reading import rows_in
from protocol_runner.data.tables.table import Doubted, Segment, Table
from protocol_runner.data.tables.wanted import Wanted
from protocol_runner.protocol.model import Source

# Columns that no test uses often identify a result, so the first few are kept for the report.
_CONTEXT_COLUMNS = 4


def joined(extracts: Sequence[Extract], stored: Stored, source: Source, wanted: Wanted) -> Table:
    columns = under_one_another([e.columns for e in extracts], [len(e.rows) for e in extracts])
    context = [key for key in columns if key not in wanted.keys][:_CONTEXT_COLUMNS]
    kept = {key: column for key, column in columns.items() if key in {*wanted.keys, *context}}
    sizes = [size for extract in extracts for layout in extract.layouts for size in layout.sizes]
    return Table(
        source=source,
        file=stored.origin,
        sha256=stored.sha256,
        columns=kept,
        results=frozenset(wanted.results),
        only_results=columns.keys() <= wanted.results,
        rows=np.concatenate([extract.rows for extract in extracts]),
        segments=tuple(segment for extract in extracts for segment in _segments(extract)),
        segment=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
        reading=tuple(extract.part for extract in extracts),
        notes=tuple(notes_on(extracts, columns, kept, source, wanted)),
        skipped=tuple(skipped for extract in extracts for skipped in extract.skipped()),
        doubts=tuple(_doubts(extracts)),
    )


def _segments(extract: Extract) -> Iterator[Segment]:
    marks = {name_key(name): mark for name, mark in extract.part.decimal.items()}
    return (Segment(layout.origin, block, marks) for layout in extract.layouts for block in layout.blocks)


def _doubts(extracts: Sequence[Extract]) -> Iterator[Doubted]:
    before = 0
    for extract in extracts:
        for doubt in extract.part.doubts if len(extract.rows) else ():
            rows = rows_in(doubt.rows, 0, int(extract.rows[-1]) + 1)
            indices = np.searchsorted(extract.rows, rows)
            columns = frozenset(map(name_key, doubt.columns))
            yield Doubted(doubt, indices[extract.rows[indices] == rows] + before, columns)
        before += len(extract.rows)
