"""Where a value stood in the file that it came from."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from protocol_runner.data.cells.addresses import column_letters
from protocol_runner.data.cells.text import name_key
from protocol_runner.errors import Problem
from protocol_runner.text import quoted


@dataclass(frozen=True, eq=False)
class Origin:
    """Rows under one header of one sheet or file.

    `part` tells that sheet or file from the others of its table, if there are others. `columns` has
    each column's position and its name there, by `name_key`.
    """

    file: str
    sheet: str | None
    part: str
    columns: Mapping[str, tuple[int, str]]

    @property
    def is_plain(self) -> bool:
        """Whether a row's number says all."""
        return not self.part

    def place(self, row: int) -> str:
        return f"{self.part} row {row}".lstrip()

    def rows_named(self, places: Iterable[str]) -> Iterator[int]:
        """The opposite of `place`."""
        for place in places:
            number = re.search(r"\d{1,9}$", place)
            if number and name_key(place) == name_key(self.place(int(number[0]))):
                yield int(number[0])

    def cell(self, row: int, position: int) -> str:
        return f"{column_letters(position)}{row}"

    def problem(self, row: int, key: str | None, message: str) -> Problem:
        parts = [f"sheet {quoted(self.sheet)}"] if self.sheet else []
        parts.append(f"row {row}")
        if key is not None and key in self.columns:
            position, name = self.columns[key]
            cell = f" (cell {self.cell(row, position)})" if self.sheet else ""
            parts.append(f"column {quoted(name)}{cell}")
        return Problem(self.file, row, None, f"{', '.join(parts)}: {message}")


# An Origin for each result.
Origins: TypeAlias = NDArray[np.object_]
