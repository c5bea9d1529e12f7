"""A source seen as rows of cells."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from protocol_runner.data.cells.addresses import cell_range
from protocol_runner.data.cells.text import Row
from protocol_runner.data.grids.looks import Look
from protocol_runner.protocol.model import Source


@dataclass(frozen=True)
class Cut:
    """How a file's bytes become rows. With `assumed`, the encoding is a guess."""

    form: Literal["delimited", "workbook", "rows"]
    sheet: str | None = None
    encoding: str | None = None
    assumed: bool = False
    delimiter: str | None = None


@dataclass(frozen=True)
class Grid:
    """One sheet, or a text cut in one way. `rows` starts again at each call.

    `first_row` is the number of its first row. Rows from a database or from memory have their header
    as row 0. `text` is delimited text as UTF-8, if the rows are all of it. `looks` are by a
    row's number and a cell's position in it.
    """

    cut: Cut
    rows: Callable[[], Iterator[Row]]
    text: bytes = b""
    hidden: bool = False
    first_row: int = 1
    first_column: int = 0
    looks: Mapping[tuple[int, int], Look] = field(default_factory=dict)

    def numbered(self, last: int) -> Iterator[tuple[int, Row]]:
        return zip(range(self.first_row, last + 1), self.rows(), strict=False)

    def as_seen_by(self, source: Source) -> "Grid":
        if self.cut.form == "rows" or not source.range:
            return self
        rows, columns = cell_range(source.range)
        return replace(
            self,
            rows=lambda: (row[columns] for row in itertools.islice(self.rows(), rows.start, rows.stop)),
            text=b"",
            first_row=rows.start + 1,
            first_column=columns.start,
            looks={
                (row, column - columns.start): look
                for (row, column), look in self.looks.items()
                if columns.start <= column < columns.stop
            },
        )
