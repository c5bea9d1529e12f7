"""What calamine leaves out of a zipped workbook: errors, formulas without a value, percent formats.

It returns the first two as empty cells and 99.5% as 0.995, and each would be a silent misread. This
pass also measures each sheet before calamine allocates it.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import TypeAlias
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from protocol_runner.data.cells.addresses import cell_position
from protocol_runner.errors import refusal

# (row, column) from 0, to PERCENT or to the text that stands for the cell.
Marks: TypeAlias = dict[tuple[int, int], str]

PERCENT = "%"
NO_STORED_VALUE = "(a formula with no stored value)"
MAX_WORKBOOK_CELLS = 10_000_000
_BUILT_IN_PERCENT_FORMATS = ("9", "10")


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def read_marks(package: zipfile.ZipFile, file: str) -> dict[str, Marks]:
    """The marks of each sheet, by name."""
    cells = _ods_cells(package) if "content.xml" in package.namelist() else _xlsx_cells(package)
    marks: dict[str, Marks] = {}
    extents: dict[str, tuple[int, int]] = {}
    area = 0
    for sheet, rows, columns, mark in cells:
        height, width = extents.get(sheet, (0, 0))
        extents[sheet] = grown = max(height, rows.stop), max(width, columns.stop)
        area += grown[0] * grown[1] - height * width
        if area > MAX_WORKBOOK_CELLS:
            raise refusal(
                file,
                f"with sheet '{sheet}' this workbook spans more than the limit of "
                f"{MAX_WORKBOOK_CELLS:,} cells; "
                "delete stray cells far from the table, or export the table as CSV",
            )
        if mark:
            marks.setdefault(sheet, {}).update({(row, column): mark for row in rows for column in columns})
    return marks


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _xlsx_cells(package: zipfile.ZipFile) -> Iterator[tuple[str, range, range, str]]:
    book = ElementTree.fromstring(package.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
    parts = {
        relation.get("Id"): posixpath.join("/xl", relation.get("Target", ""))[1:] for relation in relations
    }
    percent_styles = _percent_styles(package)
    # Some programs store 0 for every formula and ask Excel to calculate on opening.
    uncalculated = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    for sheet in map(_attributes, book.iterfind("{*}sheets/{*}sheet")):
        row = -1
        for _, element in ElementTree.iterparse(package.open(parts[sheet["id"]])):
            if _local(element.tag) != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                at = cell.get("r")
                row, column = cell_position(at) if at else (row, column + 1)
                if len(cell):
                    mark = _xlsx_mark(cell, percent_styles, uncalculated)
                    yield sheet["name"], range(row, row + 1), range(column, column + 1), mark
            element.clear()


def _xlsx_mark(cell: Element, percent_styles: set[str], uncalculated: bool) -> str:
    parts = {_local(child.tag): child.text for child in cell}
    stored, kind = parts.get("v"), cell.get("t")
    if kind == "e":
        return stored or "#ERROR"
    if "f" in parts and ((not stored and kind != "str") or (uncalculated and stored == "0")):
        return NO_STORED_VALUE
    return PERCENT if cell.get("s", "0") in percent_styles else ""


def _percent_styles(package: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in package.namelist():
        return set()
    styles = ElementTree.fromstring(package.read("xl/styles.xml"))
    formats = {
        custom.get("numFmtId")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if is_percent_format(custom.get("formatCode", ""))
    }.union(_BUILT_IN_PERCENT_FORMATS)
    listed = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, style in enumerate(listed) if style.get("numFmtId") in formats}


def _ods_cells(package: zipfile.ZipFile) -> Iterator[tuple[str, range, range, str]]:
    sheet, rows = "", range(0)
    for event, element in ElementTree.iterparse(package.open("content.xml"), ("start", "end")):
        if (event, _local(element.tag)) == ("start", "table"):
            sheet, rows = _attributes(element).get("name", ""), range(0)
        elif (event, _local(element.tag)) == ("end", "table-row"):
            rows = range(rows.stop, rows.stop + int(_attributes(element).get("number-rows-repeated", 1)))
            columns = range(0)
            for cell in element:
                keys = _attributes(cell)
                columns = range(columns.stop, columns.stop + int(keys.get("number-columns-repeated", 1)))
                if len(cell) or keys.keys() & {"value-type", "value", "formula"}:
                    yield sheet, rows, columns, _ods_mark(cell, keys)
            element.clear()


def _ods_mark(cell: Element, keys: dict[str, str]) -> str:
    kinds = {value for name, value in cell.attrib.items() if _local(name) == "value-type"}
    if "error" in kinds:
        return "".join(cell.itertext()) or "#ERROR"
    if "formula" in keys and not len(cell) and not keys.keys() & {"value", "string-value"}:
        return NO_STORED_VALUE
    return PERCENT if "percentage" in kinds else ""
