"""What calamine leaves out of a workbook's cell. Each of these would be a silent misread."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from protocol_runner.data.grids.cell_formats import CellFormat

NO_STORED_VALUE = "(a formula with no stored value)"


class Mark(NamedTuple):
    """`text` stands for a cell that is an error or has no value. With `percent`, 0.995 is 99.5%."""

    text: str = ""
    percent: bool = False
    look: CellFormat = CellFormat()


class Marked(NamedTuple):
    """Cells that have one mark, by their rows and columns from 0."""

    sheet: str
    rows: range
    columns: range
    mark: Mark


def local(name: str) -> str:
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}
