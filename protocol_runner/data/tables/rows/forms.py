"""The form of a label: what 1, 2, 3 have in common, or Vial 1, Vial 2, or a, b, c."""

import itertools
import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.text import ALWAYS_MISSING, DITTO_MARKS
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.text import name_key

NUMBER, LETTER = "0", "A"

_DATE = f"{NUMBER}-{NUMBER}-{NUMBER}"
_WORD = re.compile(rf"[^\W\d{LETTER}]{{3}}|[\u3040-\u9fff]")
_NUMBER = re.compile(r"(?:^[-+−])?\d+(?:[.,]\d+)*(?:[eE][-+]\d+)?")
_LETTER = re.compile(r"(?<![^\W_])(?:[IVX]{2,4}|[A-Za-z])(?![^\W_]|[\u0300-\u036f])")
_TOKEN = re.compile(r"[\w\u0300-\u036f]+")
_COUNTED = re.compile(r"(.{0,80}?)(?<!\d)(?<!\d[.,])(\d{1,9})(\D{0,40})")
_NO_LABEL = {*map(name_key, (*ALWAYS_MISSING, *DITTO_MARKS)), "-", "–", "--", "n.a."}
_ROWS_SAMPLED = 40


def stem_of(label: str) -> str:
    """The label less its numbers, or if it has none, less its single letters: "vial0", "lotA"."""
    if name_key(label) in _NO_LABEL:
        return ""
    counted, numbers = _NUMBER.subn(NUMBER, label.rstrip(".:"))
    pieces = [counted] if numbers else _LETTER.split(counted)
    # 1 day and 2 days are one series.
    return LETTER.join(map(name_key, pieces)).removesuffix("s") or label


def form_of(label: str) -> str:
    """Coarser than its stem: K417 and M022 have one form, and so have all dates."""
    if not stem_of(label):
        return ""
    if len(re.findall(r"\d+", label)) > 2:
        return _DATE

    def kind(token: re.Match[str]) -> str:
        if NUMBER in token[0]:
            # 2s and 3SD are no codes like K417.
            is_a_multiple = token[0].rfind(NUMBER) == 0
            return NUMBER if token[0] == NUMBER else f"{NUMBER}x" if is_a_multiple else f"x{NUMBER}"
        return LETTER if _LETTER.fullmatch(token[0]) else "x"

    form = _TOKEN.sub(kind, _NUMBER.sub(NUMBER, label.rstrip(".:")))
    return re.sub(r"\s+", "", re.sub(r"x(?:\s+x\b)+", "x", form)) or label


def is_series(form: str) -> bool:
    """Words alone, like Cork and Basel, have no form."""
    return NUMBER in form or form.count(LETTER) == 1


def has_a_word(stem: str) -> bool:
    return bool(_WORD.search(stem))


def step(before: str, after: str) -> int | None:
    """How far the number goes on from one label to the other, if all else in them is the same."""
    one, other = _COUNTED.fullmatch(before), _COUNTED.fullmatch(after)
    if one and other and name_key(one[1] + one[3]) == name_key(other[1] + other[3]):
        return int(other[2]) - int(one[2])
    return None


def counts_up(labels: Sequence[str]) -> bool:
    """Like 1, 2, 3 or S1, S1, S2, S2, also if they start again."""
    steps = [step(*pair) for pair in itertools.pairwise(labels) if pair[0] != pair[1] and all(pair)]
    return 2 * steps.count(1) > sum(1 for size in steps if size and size > 0)


class LabelColumn:
    """A column that holds no results. `form` and `stem` number each row's, with 0 for no label.

    `named` flags the labels that the protocol names.
    """

    def __init__(self, column: Column, named: Flags, is_first: bool, is_wanted: bool) -> None:
        self.column, self.named, self.key = column, named, name_key(column.name)
        self.is_first, self.is_wanted = is_first, is_wanted
        self.forms, self.form = self._numbered(form_of)
        self.in_a_series: Flags = np.array(list(map(is_series, self.forms)))[self.form]

    def _numbered(self, of: Callable[[str], str]) -> tuple[list[str], Integers]:
        numbers = {"": 0}
        found = self.column.by_shape(lambda shape: numbers.setdefault(of(shape), len(numbers)))
        return list(numbers), found

    @cached_property
    def _stems(self) -> tuple[list[str], Integers]:
        return self._numbered(stem_of)

    @property
    def stems(self) -> list[str]:
        return self._stems[0]

    @property
    def stem(self) -> Integers:
        return self._stems[1]

    def text(self, row: int) -> str:
        return self.column.text(row)

    def texts(self, rows: Integers) -> list[str]:
        return [self.text(row) for row in rows[:_ROWS_SAMPLED].tolist()]

    @cached_property
    def measures(self) -> bool:
        """Whether it holds something like weights or retention times, which say nothing of what a row is."""
        labels = self.texts(np.flatnonzero(self.form))
        numbers = sum(form_of(label) == NUMBER for label in labels)
        return not (self.is_first or self.is_wanted or 2 * numbers <= len(labels) or counts_up(labels))

    def are_alike(self, row: int, other: int) -> bool:
        """With one stem, or codes of one form."""
        if self.form[row] != self.form[other]:
            return False
        is_a_code = not any(" " in self.text(at) or has_a_word(stem_of(self.text(at))) for at in (row, other))
        return bool(self.stem[row] == self.stem[other] or is_a_code or self.forms[self.form[row]] == _DATE)

    def tells_apart(self, row: int, neighbour: int) -> bool:
        """Whether the two rows are different members of one series."""
        before, after = (self.text(at) for at in sorted((row, neighbour)))
        if self.forms[self.form[row]] == NUMBER:
            size = step(before, after)
            return size == 1 or (bool(size) and (self.is_first or self.is_wanted))
        return (
            bool(self.in_a_series[row])
            and not self.measures
            and before != after
            and self.are_alike(row, neighbour)
        )
