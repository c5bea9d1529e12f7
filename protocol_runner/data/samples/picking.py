"""Finds the rows that a `where` or an exclusion means."""

from collections.abc import Iterable

import numpy as np

from protocol_runner.data.tables.table import Table
from protocol_runner.errors import Place
from protocol_runner.numerics.arrays import Flags
from protocol_runner.protocol.model import Where
from protocol_runner.text import listed, quoted


def matching(table: Table, where: Where, place: Place, or_unlabelled: bool = False) -> Flags:
    """Every value asked for must exist, or a mistyped one would quietly shrink the sample."""
    chosen = np.ones(len(table.rows), dtype=bool)
    for column, values in where.items():
        labels = table.labels(column)
        if absent := [value for value in values if not labels.among((value,)).any()]:
            there = listed(map(quoted, labels.present())) or "no values"
            raise place.refusal(
                f"no row of '{table.file}' has {listed(map(quoted, absent), 'or')} in the column "
                f"{quoted(column)}; it has {there}"
            )
        chosen &= labels.among((*values, *[""] * (or_unlabelled and table.source.empty_labels != "keep")))
    if where and not chosen.any():
        there = "; ".join(
            f"{quoted(column)} has {listed(map(quoted, table.labels(column).present()))}" for column in where
        )
        raise place.refusal(f"no row of '{table.file}' has all of these values at once ({there})")
    return chosen


def require_labels(table: Table, where: Where, grouping: Iterable[str], has_result: Flags) -> None:
    """Refuse a result that might belong to the sample but lacks the label to tell, as under a merged cell."""
    if table.source.empty_labels == "keep":
        return
    blank = {column: table.labels(column).among(("",)) for column in (*where, *grouping)}
    possible = has_result.copy()
    for column, values in where.items():
        possible &= table.labels(column).among(values) | blank[column]
    for column, is_blank in blank.items():
        if "" not in where.get(column, ()) and (possible & is_blank).any():
            raise table.refusal(
                np.flatnonzero(possible & is_blank),
                column,
                "this row has a result but no label; fill it in, or set `empty_labels` to fill_down (for "
                "merged cells) or to keep",
            )
