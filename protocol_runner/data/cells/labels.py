"""Holds labels: the texts that say what a result belongs to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.text import label_key

_FRACTION = re.compile(r"-?\d+\.\d+")


@dataclass(frozen=True, eq=False)
class Labels:
    """A text for each result. `codes` index `names`."""

    codes: Integers
    names: tuple[str, ...]
    _code_of: dict[str, int] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Labels":
        """Returns the labels of these texts.

        Texts that differ only in spelling, like 1 and 1.0, become one label.
        """
        code_of: dict[str, int] = {}
        codes = np.array(
            [code_of.setdefault(label_key(text), len(code_of)) for text in texts], dtype=np.int64
        )
        return cls(codes, tuple(texts[first] for first in np.unique(codes, return_index=True)[1]), code_of)

    def take(self, indices: Integers) -> "Labels":
        """Returns the labels of these results."""
        return replace(self, codes=self.codes[indices])

    def among(self, texts: tuple[str, ...]) -> Flags:
        """Returns which results have one of these labels."""
        code_of = self._code_of or {label_key(name): code for code, name in enumerate(self.names)}
        return np.isin(self.codes, [code_of.get(label_key(text), -1) for text in texts])

    def present(self) -> list[str]:
        """Returns the labels that some result has."""
        return [self.names[code] for code in np.unique(self.codes)]

    def joined(self, other: "Labels") -> "Labels":
        """Returns these labels followed by the other's."""
        if other.names is self.names:
            return replace(self, codes=np.concatenate([self.codes, other.codes]))
        both = Labels.of(self.names + other.names)
        return both.take(np.concatenate([self.codes, other.codes + len(self.names)]))


def could_be_two_labels(one: str, other: str) -> bool:
    """Returns whether two spellings of one number could be two labels.

    1.1 and 1.10 are one level, or the first and the tenth sample.
    """
    return len(one) != len(other) and bool(_FRACTION.fullmatch(label_key(one)))


def combinations(columns: list[Labels]) -> Integers:
    """Numbers each combination of labels from 0, in the order in which they first appear."""
    combined = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        _, first, combined = np.unique(
            combined * len(column.names) + column.codes, return_index=True, return_inverse=True
        )
    return np.argsort(np.argsort(first))[combined]
