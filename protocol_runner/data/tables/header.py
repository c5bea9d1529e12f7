"""Finds the sheet, the delimiter and the header row, by looking for the columns that the protocol names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.cells.text import name_key, text_of
from protocol_runner.data.grids.grid import Grid
from protocol_runner.data.tables.wanted import Wanted
from protocol_runner.errors import InputError, refusal
from protocol_runner.protocol.model import Source
from protocol_runner.text import listed, nearest, quoted

_ROWS_SEARCHED = 500

# A row's number and its texts.
Line: TypeAlias = tuple[int, list[str]]


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    names: list[str]
    found: int
    above: list[Line]

    @property
    def fit(self) -> tuple[int, bool, int]:
        # Any title can be cut at its spaces, so spaces win only by finding more of the columns.
        return self.found, self.grid.cut.delimiter != " ", sum(map(bool, self.names))


def find_header(grids: list[Grid], file: str, source: Source, wanted: Wanted) -> Header:
    keys = wanted.keys
    headers, failures = [], []
    for grid in grids:
        header, failure = _best_row(grid, source, keys)
        headers += [header] if header else []
        failures += [failure] if failure else []
    best = max(headers, key=lambda header: header.fit, default=None)
    if failures and len(failures) == len(grids) and (best is None or best.found < len(keys)):
        raise failures[0]
    if best is None:
        limited = " where `header_row` or `range` points" if source.header_row or source.range else ""
        raise refusal(file, f"there is nothing in this table{limited}; it needs a header row and results")
    fitting = [header for header in headers if header.grid.cut.sheet and header.found == len(keys)]
    fitting = [header for header in fitting if not header.grid.hidden] or fitting
    if len(fitting) > 1:
        names = listed(quoted(header.grid.cut.sheet) for header in fitting)
        raise refusal(
            file,
            f"the sheets {names} all have the columns asked for; choose one with `sheet`, or list them there",
        )
    best = fitting[0] if fitting else best
    require_columns(best.names, best.row, file, best.grid.cut.sheet, wanted)
    return best


def on_sheet(grids: list[Grid], sheet: str, file: str) -> list[Grid]:
    chosen = [grid for grid in grids if grid.cut.sheet == sheet] or [
        grid for grid in grids if name_key(grid.cut.sheet or "") == name_key(sheet)
    ]
    if not chosen:
        choices = listed((quoted(grid.cut.sheet) for grid in grids), "or")
        raise refusal(file, f"there is no sheet {quoted(sheet)}; set `sheet` to {choices}")
    return chosen


def _best_row(grid: Grid, source: Source, keys: set[str]) -> tuple[Header | None, InputError | None]:
    """The best header, and the failure that ended the search. Under a wrong delimiter that is no fault."""
    fixed = 0 if grid.cut.form == "rows" else source.header_row
    seen, failure = list[Line](), None
    try:
        for number, row in grid.numbered(grid.first_row + _ROWS_SEARCHED if fixed is None else fixed):
            if any(texts := list(map(text_of, row))):
                seen.append((number, texts))
    except InputError as error:
        failure = error
    best = None
    for index, (number, names) in enumerate(seen):
        if fixed in (None, number):
            header = Header(grid, number, names, len(keys.intersection(map(name_key, names))), seen[:index])
            if best is None or _replaces(header, best, keys, seen[index + 1 : index + 3]):
                best = header
    return best, failure


def _replaces(later: Header, earlier: Header, keys: set[str], following: list[Line]) -> bool:
    """A later row with no more of the columns wins only over a preamble, never over a table with results."""
    if later.found != earlier.found:
        return later.found > earlier.found
    between = later.above[len(earlier.above) + 1 :]
    if later.fit > earlier.fit and not any(_starts_with_digit(cell) for _, row in between for cell in row):
        return True
    return (
        later.found > 0
        and later.names != earlier.names
        and _has_numbers(later, keys, following)
        and not _has_numbers(earlier, keys, between)
    )


def _starts_with_digit(text: str) -> bool:
    return text.lstrip("+-")[:1].isdigit()


def _has_numbers(header: Header, keys: set[str], rows: list[Line]) -> bool:
    positions = [position for position, name in enumerate(header.names) if name_key(name) in keys]
    return any(is_number(row[at]) for _, row in rows for at in positions if at < len(row))


def require_columns(names: Sequence[str], row: int, file: str, sheet: str | None, wanted: Wanted) -> None:
    table = f"'{file}'" + (f", sheet {quoted(sheet)}" if sheet else "")
    keys = list(map(name_key, names))
    present = [name for name in names if name]
    problems = []
    for name, place in wanted.columns.items():
        if name_key(name) not in keys:
            close = nearest(name, present)
            advice = f"did you mean {quoted(close)}?" if close else "correct the name, or set `header_row`."
            columns = listed(map(quoted, present))
            problems.append(place.problem(f"{table} has no column {quoted(name)}; {advice} It has {columns}"))
        elif keys.count(name_key(name)) > 1:
            positions = listed(index for index, key in enumerate(keys, 1) if key == name_key(name))
            problems.append(
                place.problem(
                    f"in {table}, row {row}, columns {positions} are each named {quoted(name)}; "
                    "rename one, or choose with `range`"
                )
            )
    if problems:
        raise InputError(problems)
