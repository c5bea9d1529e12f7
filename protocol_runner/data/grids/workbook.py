"""Workbooks: .xlsx and .ods through calamine, .xls through xlrd."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from protocol_runner.data.cells.text import MAX_BYTES, Cell, Percentage, Row
from protocol_runner.data.grids.grid import Cut, Grid
from protocol_runner.data.grids.workbook_marks import PERCENT, Marks, is_percent_format, read_marks
from protocol_runner.errors import InputError, refusal
from protocol_runner.files import MEGABYTE

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def grids(content: bytes, file: str) -> list[Grid]:
    """One grid for each sheet."""
    try:
        return _zipped(content, file) if content.startswith(_ZIP) else _binary(content)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged file can raise anything from these libraries, a Rust panic included.
    except BaseException as error:
        raise refusal(
            file,
            f"this workbook cannot be read ({str(error)[:100] or type(error).__name__}); if it is damaged or "
            "has a password, save it again as .xlsx without one",
        ) from None


def _zipped(content: bytes, file: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if sum(member.file_size for member in package.infolist()) > MAX_BYTES:
            raise refusal(
                file,
                f"this workbook inflates past the limit of {MAX_BYTES // MEGABYTE} MB; "
                "export the table as CSV",
            )
        if damaged := package.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        marks = read_marks(package, file)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        _grid(
            sheet.name,
            book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False),
            marks.get(sheet.name, {}),
            hidden=sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _binary(content: bytes) -> list[Grid]:
    """calamine hides a cell's error and its percent format, and only xlrd can show them for .xls."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    @cache
    def in_percent(style: int) -> bool:
        return is_percent_format(book.format_map[book.xf_list[style].format_key].format_str or "")

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER and in_percent(cell.xf_index):
            return _percentage(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return [
        _grid(sheet.name, [list(map(value, row)) for row in sheet.get_rows()], {}, bool(sheet.visibility))
        for sheet in book.sheets()
    ]


def _grid(name: str, values: list[list[Any]], marks: Marks, hidden: bool) -> Grid:
    for (row, column), mark in marks.items():
        values += [[] for _ in range(row + 1 - len(values))]
        values[row] += [""] * (column + 1 - len(values[row]))
        if mark != PERCENT:
            values[row][column] = mark
        elif isinstance(values[row][column], int | float):
            values[row][column] = _percentage(values[row][column])
    return Grid(Cut("workbook", name), partial(_rows, values), hidden=hidden)


def _rows(values: list[list[Any]]) -> Iterator[Row]:
    return ([cell_of(value) for value in row] for row in values)


def _percentage(stored: float) -> Percentage:
    return Percentage(float(f"{stored * 100:.15g}"))


def cell_of(value: Any) -> Cell:
    if isinstance(value, str | Percentage):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits. What lies beyond is noise from its own arithmetic.
        return float(f"{value:.15g}")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
