"""Reads numbers from text, with a decimal point or a decimal comma."""

import re
from collections.abc import Callable, Iterable

from protocol_runner.data.cells.units import split_unit

MARKS = {".": "decimal point", ",": "decimal comma"}
_BELOW, _ABOVE = "<＜≤≦⩽", ">＞≥≧⩾"
_SIDES = dict.fromkeys(_BELOW, -1) | dict.fromkeys(_ABOVE, 1)
_INCLUSIVE_SIGNS = ("<=", ">=", *_BELOW[2:], *_ABOVE[2:])
_SPACES = " \xa0\u202f\u2009'’"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋％", "0123456789.,-+%")


def _reader(mark: str, thousands: str) -> Callable[[str], float | None]:
    """Returns a function that reads a number with this decimal mark, and gives None for any other text."""
    point = re.escape(mark)
    plain = re.compile(rf"-?[0-9]+(?:{point}[0-9]+)?").fullmatch
    separator = f"[{re.escape(thousands + _SPACES)}]"
    # The second form of grouping is the Indian one: 12,34,567.
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}(?!{point}?,)"
    )
    styled = re.compile(
        rf"[-+−–]? *(?:(?:{grouped}|[0-9]+)(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+−]?[0-9]{{1,3}})?"
    ).fullmatch
    cleaning = str.maketrans({**dict.fromkeys(thousands + _SPACES), mark: ".", "−": "-", "–": "-"})

    def read(text: str) -> float | None:
        if plain(text):
            return float(text.replace(",", "."))
        bare = text.translate(_FULL_WIDTH).removesuffix("%").rstrip()
        return float(bare.translate(cleaning)) if styled(bare) and bare.count(mark) < 2 else None

    return read


READERS = {".": _reader(".", ","), ",": _reader(",", ".")}


def split_bound(text: str) -> tuple[int, str]:
    """Returns −1 and the limit for <0.05 or ≤0.05, 1 and the limit for >300, and else 0 and the text."""
    side = _SIDES.get(text[:1], 0)
    return side, text[1:].removeprefix("=").lstrip() if side else text


def is_inclusive_bound(text: str) -> bool:
    """Returns whether the result may equal its bound, as in ≤0.05."""
    return text.startswith(_INCLUSIVE_SIGNS)


def is_number(text: str) -> bool:
    """Returns whether a text is a number under either decimal mark."""
    return any(read(text) is not None for read in READERS.values())


def is_date(text: str) -> bool:
    """Returns whether a text looks like a date or a time."""
    return text[:1].isdigit() and sum(map(text.count, "-/.:")) >= 2 and not is_quantity(text)


def is_quantity(text: str) -> bool:
    """Returns whether a text is a number, with or without a unit."""
    return is_number(split_unit(text)[0])


def evident_mark(texts: Iterable[str]) -> str | None:
    """Returns the decimal mark shown by the first text that is a number under one mark only."""
    for text in texts:
        if "." in text or "," in text:
            fitting = [mark for mark, read in READERS.items() if read(text) is not None]
            if len(fitting) == 1:
                return fitting[0]
    return None


def depends_on_mark(text: str) -> bool:
    """Returns whether a text is a number with a point or a comma in it."""
    return ("." in text or "," in text) and is_number(text)


def read_plain(texts: list[str], shapes: list[str], mark: str) -> list[str] | None:
    """Returns the texts as NumPy can convert them at once, or None unless each is empty or a plain number."""
    if not all(map(re.compile(rf"-?[01]+(?:{re.escape(mark)}[01]+)?").fullmatch, shapes)):
        return None
    return [text.replace(",", ".") or "nan" for text in texts]
