"""Finds rows that were pasted twice. They would narrow every interval."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.hashes import row_hashes
from protocol_runner.numerics.arrays import Integers

# Rounded results repeat by chance, but not so many in a row, nor so many different ones.
_FEWEST_ROWS, _FEWEST_RESULTS, _LEAST_SHARE = 5, 4, 0.25
_ROWS_PROBED = 40
_MOST_COPIES_TRIED = 10


def repeated_run(
    columns: Mapping[str, Column], result_keys: Collection[str]
) -> tuple[Integers, Integers] | None:
    """Returns the indices of a long run of rows and of its copy, in which every cell is equal."""
    results = [column for key, column in columns.items() if key in result_keys]
    # The results alone are quicker to compare, and nearly always show that there is no such run.
    if not results or not any(_long_runs(row_hashes(results))):
        return None
    for start, distance, length in _long_runs(row_hashes(columns.values())):
        run = np.arange(start, start + length)
        different = {
            column.texts[code] for column in results for code in np.unique(column.codes[run]).tolist()
        }
        if len(different - {""}) >= _FEWEST_RESULTS:
            return run, run + distance
    return None


def _long_runs(rows: Integers) -> Iterator[tuple[int, int, int]]:
    """Yields the start of a run, the distance to its copy, and its length."""
    shortest = max(_FEWEST_ROWS, math.ceil(_LEAST_SHARE * len(rows)))
    # Every long run holds one of these anchors and the `step` rows from it, so only they need be sought.
    step = shortest // 2
    for anchor in range(0, len(rows) - shortest - step + 1, step):
        copies = (
            np.flatnonzero(rows[anchor + shortest : len(rows) - step + 1] == rows[anchor]) + anchor + shortest
        )
        for offset in np.linspace(0, step - 1, min(step, _ROWS_PROBED)).astype(np.int64):
            copies = copies[rows[copies + offset] == rows[anchor + offset]]
        for distance in (copies[:_MOST_COPIES_TRIED] - anchor).tolist():
            differing = np.concatenate(
                [[-1], np.flatnonzero(rows[:-distance] != rows[distance:]), [len(rows) - distance]]
            )
            after = int(np.searchsorted(differing, anchor))
            start, end = int(differing[after - 1]) + 1, int(differing[after])
            if end - start >= shortest:
                yield start, distance, min(end - start, distance)
