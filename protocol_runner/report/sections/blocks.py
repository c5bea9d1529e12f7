"""The pieces that documents are made of, with every number already written out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from protocol_runner.methods.exhibits import Entry, Probability, Table
from protocol_runner.report.charts.axes import text_width
from protocol_runner.report.text import notation

MOST_ROWS = 500

Facts: TypeAlias = Sequence[tuple[str, str]]

_NUMERIC = re.compile(r"([<>] ?|from |up to )?[-−+]?[\d.,∞]+(e[-−+]?\d+)?%?( (to|or) \S+)?|–|")
_HASH_WIDTH = 335.0
_BUNDLE = 8
_KEY = re.compile(r"`([^`\n]{1,60})`")
# In the units of `text_width`, at a table's size of type.
_PAGE_WIDTH, _PADDING, _LONGEST_WORD = 600.0, 9.0, 110.0


@dataclass(frozen=True)
class PrintedTable:
    """A table whose cells are all text. `styles` has a CSS class for each column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    styles: Sequence[str]
    note: str = ""

    def in_bundles(self) -> "PrintedTable":
        """Returns the table with several rows as the lines of one, unless it has long cells.

        That is for a PDF, whose time goes with the number of cells.
        """
        cells = {cell for row in self.rows for cell in row}
        if any("long" in style for style in self.styles) or any(
            len(cell) > 24 or "\n" in cell for cell in cells
        ):
            return self
        bundles = (self.rows[start : start + _BUNDLE] for start in range(0, len(self.rows), _BUNDLE))
        rows = [
            ["\n".join(cell or "\xa0" for cell in column) for column in zip(*bundle, strict=True)]
            for bundle in bundles
        ]
        return replace(self, rows=rows, styles=[f"{style} bundle unbroken" for style in self.styles])

    @property
    def widths(self) -> list[float]:
        """The columns' widths in percent of the page.

        Told these, the PDF engine need not try out every cell.
        """
        needs = list(map(self._needs, range(len(self.headers))))
        widths = [least for least, _, _ in needs]
        # What room is left goes to the cells first, and then to the headers.
        for wishes in ([cells for _, cells, _ in needs], [max(each) for each in needs]):
            room, wanted = _PAGE_WIDTH - sum(widths), sum(wishes) - sum(widths)
            share = min(1.0, max(0.0, room / wanted)) if wanted else 0.0
            widths = [low + share * (high - low) for low, high in zip(widths, wishes, strict=True)]
        return [round(100 * width / sum(widths), 2) for width in widths]

    def _needs(self, index: int) -> tuple[float, float, float]:
        """Returns a column's least width, and those at which no cell and no header is broken."""
        header, style = self.headers[index], self.styles[index]
        if style == "hash":
            return _HASH_WIDTH, _HASH_WIDTH, _HASH_WIDTH
        longest = sorted({line for row in self.rows for line in row[index].split("\n")}, key=len)[-5:]
        unbroken = style.startswith("number") or "unbroken" in style
        words = [*header.split(), *(longest if unbroken else " ".join(longest).split())]
        widest_word = 2 * _LONGEST_WORD if unbroken else _LONGEST_WORD
        least = _PADDING + min(max(map(text_width, words), default=0), widest_word)
        cells = _PADDING + min(max(map(text_width, longest), default=0), _PAGE_WIDTH)
        return least, max(least, cells), _PADDING + min(text_width(header), _PAGE_WIDTH)


def grid(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], note: str = "") -> PrintedTable:
    """Returns a table with a style for each column. It is cut to `MOST_ROWS`, with a note that says so."""
    if len(rows) > MOST_ROWS:
        rows, note = (
            rows[:MOST_ROWS],
            f"The first {MOST_ROWS} of {len(rows):,} rows are printed. {note}".strip(),
        )
    styles = [_style([row[index] for row in rows]) for index in range(len(headers))]
    return PrintedTable(title, headers, rows, styles, note)


def _style(cells: list[str]) -> str:
    if all(len(cell) < 50 and _NUMERIC.fullmatch(cell) for cell in cells):
        return "number"
    return "words long" if any(len(word) > 16 for cell in cells for word in cell.split()) else "words"


def grid_of(table: Table) -> PrintedTable:
    """Returns a method's table with its numbers written out."""
    columns = map(_written, zip(*table.rows, strict=True))
    return grid(table.title, table.headers, list(zip(*columns, strict=True)), plain(table.note))


def _written(column: Sequence[Entry]) -> list[str]:
    """Returns a column as text, with the same decimals for all of its numbers."""
    numbers = {
        at: x
        for at, x in enumerate(column)
        if isinstance(x, int | float) and not isinstance(x, Probability) and x == x
    }
    decimals = notation.column_decimals(numbers.values(), 6)
    return [
        notation.fixed(numbers[at], decimals) if at in numbers else notation.entry(x)
        for at, x in enumerate(column)
    ]


def facts(pairs: Iterable[tuple[str, str | None]]) -> Facts:
    """Returns the pairs of a label and a value, without those whose value is empty."""
    return [(label, value) for label, value in pairs if value]


def plain(message: str) -> str:
    """Returns a message as a document prints it, with its keys between quotes instead of backticks."""
    return _KEY.sub(r"“\1”", message)
