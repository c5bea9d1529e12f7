"""The cells of a table, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
ALWAYS_MISSING = ("", "NA", "N/A", "NaN")
DITTO_MARKS = ('"', "''", "”", "“", "„", "″", "〃", '-"-', "ditto", "dito", "dto.", "do.")


class Percentage(NamedTuple):
    """A workbook cell formatted as a percentage. `shown` is 99.5 where the file stores 0.995."""

    shown: float


# A float is a number that its source stored as one, so it has no decimal mark to detect.
Cell: TypeAlias = str | float | Percentage
Row: TypeAlias = Sequence[Cell]


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return f"{cell.shown:.15g}%" if isinstance(cell, Percentage) else f"{cell:.15g}"


_IGNORED = re.compile(r"[\s\u200b-\u200d\ufeff]+")
_DECIMAL = re.compile(r"(-?(?:0|[1-9]\d*))(?:\.(\d+)|,(\d{1,2}|\d{4,}))")


def name_key(text: str) -> str:
    """Equal for names that differ only in letter case and spaces."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", text)).casefold()


def label_key(text: str) -> str:
    """As `name_key`, and also equal for 1, 1.0 and 1,0. Leading zeros count: lot 0123 is not lot 123."""
    key = name_key(text)
    if number := _DECIMAL.fullmatch(key):
        return f"{number[1]}.{number[2] or number[3]}".rstrip("0").rstrip(".")
    return key
