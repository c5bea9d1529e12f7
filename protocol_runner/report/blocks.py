"""The pieces that documents are made of, with every number already written out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from protocol_runner.methods.exhibits import Table
from protocol_runner.report import notation

MOST_ROWS = 500

Facts: TypeAlias = Sequence[tuple[str, str]]

_NUMERIC = re.compile(r"([<>] ?|from |up to )?[-−+]?[\d.,∞]+(e[-−+]?\d+)?%?( to \S+)?|–|")


@dataclass(frozen=True)
class Grid:
    """`styles` has a CSS class for each column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    styles: Sequence[str]
    note: str = ""


def grid(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], note: str = "") -> Grid:
    if len(rows) > MOST_ROWS:
        rows, note = (
            rows[:MOST_ROWS],
            f"The first {MOST_ROWS} of {len(rows):,} rows are printed. {note}".strip(),
        )
    styles = [_style(header, [row[index] for row in rows]) for index, header in enumerate(headers)]
    return Grid(title, headers, rows, styles, note)


def _style(header: str, cells: list[str]) -> str:
    """A long unbroken word may be cut anywhere, or it would push its table off the page."""
    style = "number" if all(len(cell) < 50 and _NUMERIC.fullmatch(cell) for cell in cells) else "words"
    words = (word for text in (header, *(cells if style == "words" else ())) for word in text.split())
    return f"{style} long" if any(len(word) > 16 for word in words) else style


def grid_of(table: Table) -> Grid:
    return grid(
        table.title, table.headers, [list(map(notation.entry, row)) for row in table.rows], table.note
    )


def facts(pairs: Iterable[tuple[str, str | None]]) -> Facts:
    return [(label, value) for label, value in pairs if value]
