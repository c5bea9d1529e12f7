"""From stored bytes to a table, with an account of everything that was detected or skipped."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from protocol_runner.data.cells.columns import Column, transposed
from protocol_runner.data.cells.numbers import MARKS, depends_on_mark, evident_mark, is_number
from protocol_runner.data.cells.text import Grid, name_key, text_of
from protocol_runner.data.grids import delimited, rows, workbook
from protocol_runner.data.grids.plain_columns import plain_columns
from protocol_runner.data.grids.stored import Stored
from protocol_runner.data.tables.header import Header, find_header, rows_of
from protocol_runner.data.tables.not_results import sort_rows
from protocol_runner.data.tables.table import Skipped, Table
from protocol_runner.data.tables.wanted import Wanted
from protocol_runner.errors import Place
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.protocol.model import Source
from protocol_runner.text import counted, listed, quoted

# Columns that no test uses often identify a result, so the first few are kept for the report.
_CONTEXT_COLUMNS = 4
_LARGE_TEXT = 100_000
_REMARKS = re.compile("comment|note|remark|bemerkung|kommentar", re.IGNORECASE)


def read_table(stored: Stored, source: Source, wanted: Wanted) -> Table:
    if source.sha256 and source.sha256.lower() != stored.sha256:
        raise source.place.refusal(
            f"'{stored.origin}' has the SHA-256 {stored.sha256}, not the one that `sha256` demands; use the "
            "original file, and check that git has not converted its line ends"
        )
    header = find_header(_grids(stored, source, wanted), stored.origin, source, wanted)
    columns, lengths = _columns(header, source, stored.origin)
    numbers = np.arange(len(lengths)) + header.row + 1
    result_keys = set(map(name_key, wanted.results))
    results = [index for index, column in enumerate(columns) if name_key(column.name) in result_keys]
    titles = {text_of(cell) for _, row in header.above for cell in row}
    sorted_rows = sort_rows(columns, results, wanted.label_values, source.summary_rows, titles)
    keep, empty_rows = sorted_rows.filled.copy(), int((~sorted_rows.filled).sum())
    keep[list(sorted_rows.skipped)] = False
    if header.grid.delimiter:
        _require_even_rows(header, columns, lengths, keep, Place(stored.origin))
    if header.grid.delimiter == "," and source.decimal != ".":
        _require_whole_results(columns, results, Place(stored.origin, header.row))
    skipped = [
        Skipped(number, "above the header", _joined(map(text_of, row))) for number, row in header.above
    ]
    skipped += [
        Skipped(int(numbers[index]), reason, _joined(column.text(index) for column in columns))
        for index, reason in sorted(sorted_rows.skipped.items())
    ]
    for index, positions in sorted_rows.summary_cells.items():
        for position in positions:
            column = columns[position]
            skipped.append(
                Skipped(int(numbers[index]), "summary cell", f"{column.name}: {column.text(index)}")
            )
            columns[position] = column.emptied(index)
    kept = np.flatnonzero(keep)
    named = {name_key(column.name): column.take(kept) for column in columns if column.name}
    wanted_keys = set(map(name_key, wanted.columns))
    context = [key for key in named if key not in wanted_keys][:_CONTEXT_COLUMNS]
    table = Table(
        source=source,
        file=stored.origin,
        sheet=header.grid.sheet,
        sha256=stored.sha256,
        columns={key: column for key, column in named.items() if key in wanted_keys or key in context},
        rows=numbers[kept],
        marks={},
        only_results=named.keys() <= result_keys,
        notes=(),
        skipped=tuple(sorted(skipped, key=lambda left: left.row)),
        new_tables=numbers[sorted_rows.new_tables],
        doubtful={int(np.searchsorted(kept, index)): text for index, text in sorted_rows.doubtful.items()},
    )
    marks = {
        key: _decimal_mark(key, named, result_keys, header.grid, table) for key in named if key in result_keys
    }
    return replace(table, marks=marks, notes=tuple(_notes(header, table, marks, empty_rows)))


def _grids(stored: Stored, source: Source, wanted: Wanted) -> list[Grid]:
    if stored.kind == "rows":
        return [rows.grid(stored.content, stored.origin)]
    if workbook.is_workbook(stored.content):
        return workbook.grids(stored.content, stored.origin)
    return delimited.grids(stored.content, stored.origin, source, (*wanted.columns, *wanted.label_values))


def _columns(header: Header, source: Source, file: str) -> tuple[list[Column], Integers]:
    """The columns under the header, and each row's length."""
    grid = header.grid
    is_large_text = len(grid.text) > _LARGE_TEXT and not source.range
    if is_large_text and (columns := plain_columns(grid.text, str(grid.delimiter), header.row, header.names)):
        return columns, np.full(len(columns[0].codes), len(columns))
    first, all_rows = rows_of(grid, source)
    return transposed(header.names, itertools.islice(all_rows, header.row - first + 1, None), file)


def _joined(texts: Iterator[str]) -> str:
    return " | ".join(filter(None, texts))[:300]


def _require_even_rows(
    header: Header, columns: list[Column], lengths: Integers, keep: Flags, file: Place
) -> None:
    """A row cut into too many cells has its results in the wrong columns."""
    width = len(header.names)
    if header.grid.delimiter == ",":
        width = (
            max(index for index, name in enumerate(header.names, 1) if name)
            if _splits_numbers(columns)
            else width
        )
    uneven = np.any([column.filled for column in columns[width:]], axis=0) & keep
    if header.grid.delimiter == " ":
        uneven = (lengths != width) & keep
    if uneven.any():
        index = int(uneven.argmax())
        row = header.row + 1 + index
        cells = quoted(_joined(column.text(index) for column in columns))
        raise replace(file, line=row).refusal(
            f"row {row} has {lengths[index]} cells ({cells}) under {counted(width, 'column name')}; "
            "if a decimal comma or a text holds the separator, save the file with semicolons or tabs, "
            "or else set `delimiter`, `header_row` or `range`"
        )


def _require_whole_results(columns: list[Column], results: list[int], header: Place) -> None:
    """With a spare column after it, 99,5 in a file with commas leaves no row too long."""
    for result, spare in (columns[at : at + 2] for at in results if at + 1 < len(columns)):
        if _REMARKS.match(spare.name) and all(
            "".join(c.shapes).replace("-", "").isdigit() for c in (result, spare)
        ):
            raise header.refusal(
                f"the column {quoted(result.name)} has whole numbers and {quoted(spare.name)} only "
                "digits, as if "
                "decimal commas had cut the results in two; save the file with semicolons, "
                'or set `decimal` to "."'
            )


def _splits_numbers(columns: list[Column]) -> bool:
    """Whether the first unnamed column at the right holds only digits, as the decimals of 99,5 would."""
    last = max(index for index, column in enumerate(columns) if column.name)
    return last + 1 < len(columns) and "".join(columns[last + 1].texts).isdigit()


def _decimal_mark(
    key: str, columns: Mapping[str, Column], results: set[str], grid: Grid, table: Table
) -> str:
    """The column's own evidence comes first, then that of the other results, then that of the rest."""
    column = columns[key]
    if mark := table.source.decimal or evident_mark(column.shapes):
        return mark
    if not any(map(depends_on_mark, column.shapes)):
        return "."
    evidence = {evident_mark(other.shapes) for name, other in columns.items() if name in results} - {None}
    if not evidence:
        numeric = (other for other in columns.values() if all(map(is_number, other.shapes)))
        # In a file with semicolons a label like 1.1 does not prove that points are decimal.
        evidence = {evident_mark(other.shapes) for other in numeric} - {
            None,
            "." if grid.delimiter == ";" else None,
        }
    if len(evidence) == 1:
        return str(evidence.pop())
    points_only = not any("," in text for text in column.shapes)
    if points_only and not evidence and (grid.named or grid.delimiter in (",", " ", delimited.ONE_COLUMN)):
        return "."
    ambiguous = np.array([type(cell) is str and depends_on_mark(cell.strip()) for cell in column.cells])
    raise table.refusal(
        np.flatnonzero(ambiguous[column.codes])[:1],
        column.name,
        "{} could have a decimal mark or a thousands separator, and nothing in the table says which; "
        'set `decimal` to "." or ","',
    )


def _notes(header: Header, table: Table, marks: Mapping[str, str], empty_rows: int) -> Iterator[str]:
    yield from header.grid.notes
    if not header.grid.named:
        within = f", within {table.source.range}" if table.source.range else ""
        empty = f", and {counted(empty_rows, 'empty row')}" if empty_rows else ""
        yield (
            f"The header is row {header.row}{within}. Under it are {counted(len(table.rows), 'row')} of "
            f"data{empty}."
        )
    if ignored := [name for name in header.names if name and name_key(name) not in table.columns]:
        yield f"Neither used nor printed: {listed(map(quoted, ignored))}."
    for mark, words in MARKS.items():
        columns = [table.columns[key] for key in marks if marks[key] == mark]
        if typed := [column for column in columns if any(map(depends_on_mark, column.shapes))]:
            yield f"A {words} is read in {listed(quoted(column.name) for column in typed)}."
    for key in marks:
        if table.columns[key].has_percentages:
            yield f"Percentages in {quoted(table.columns[key].name)} are kept as shown: 99.5% is 99.5."
    if table.source.missing_values:
        yield f"No result is also meant by {listed(map(quoted, table.source.missing_values))}."
    if table.source.empty_labels == "fill_down":
        yield "An empty label repeats the one above it."
