"""Hashes each row of some columns, so that equal rows are found without comparing their texts."""

from collections.abc import Callable, Iterable

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.numerics.arrays import Integers

# Keys are made for this many cells at a time, so that a million of them are never held at once.
_CHUNK = 50_000
_MULTIPLIER = 1_000_003


def row_hashes(columns: Iterable[Column], keys_of: Callable[[list[str]], list[str]] = list) -> Integers:
    """Returns a hash for each row, equal where the cells have equal keys. It differs between processes."""
    hashes = np.zeros(1, dtype=np.int64)
    for column in columns:
        of_cells = np.empty(len(column.texts), dtype=np.int64)
        for start in range(0, len(of_cells), _CHUNK):
            keys = keys_of(column.texts[start : start + _CHUNK])
            of_cells[start : start + _CHUNK] = np.fromiter(map(hash, keys), np.int64, len(keys))
        hashes = hashes * _MULTIPLIER + of_cells[column.codes]
    return hashes
