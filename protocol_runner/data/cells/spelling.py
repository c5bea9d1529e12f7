"""Finds labels that look like one label misspelt, as Degradant and Degradent do."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from protocol_runner.data.cells.numbers import is_date
from protocol_runner.text import label_key

_SHORTEST_WORD, _LONGEST_WORD = 4, 40
_LONGEST_ACRONYM = 6
# Words, numbers, and the signs that carry a meaning. A hyphen between two words carries none.
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)?|[+<>≤≥=%±]|(?<![^\s(])[-−](?=\d)|[-−](?=$|\))")
_MONTHS = {"juni", "juli"}


class _Spelling(NamedTuple):
    """A label as its words, numbers and signs."""

    label: str
    tokens: tuple[str, ...]
    acronyms: frozenset[str]

    @classmethod
    def of(cls, label: str) -> "_Spelling":
        typed = _TOKEN.findall(unicodedata.normalize("NFKC", label))
        acronyms = (
            word for word in typed if len(word) <= _LONGEST_ACRONYM and sum(map(str.isupper, word)) > 1
        )
        return cls(label, tuple(map(label_key, typed)), frozenset(map(label_key, acronyms)))

    @property
    def without_punctuation(self) -> tuple[str, ...]:
        """The tokens, with words that follow each other joined. Numbers stay apart, as 1-10 is not 11-0."""
        runs = itertools.groupby(self.tokens, str.isalpha)
        return tuple(part for is_a_word, run in runs for part in (["".join(run)] if is_a_word else run))

    def search_keys(self) -> Iterator[tuple[str, ...]]:
        """Yields the label with at most one letter taken out, in each way.

        Similar labels share one of these.
        """
        yield self.without_punctuation
        for at, word in enumerate(self.tokens):
            if word.isalpha() and _SHORTEST_WORD - 1 <= len(word) <= _LONGEST_WORD:
                for cut in range(1, len(word) + 1):
                    yield (*self.tokens[:at], word[:cut] + word[cut + 1 :], *self.tokens[at + 1 :])


def similar_pairs(labels: Iterable[str]) -> list[tuple[str, str]]:
    """Returns each two of these labels that are similar, in the order in which they come."""
    seen: defaultdict[tuple[str, ...], list[_Spelling]] = defaultdict(list)
    pairs: dict[tuple[str, str], None] = {}
    for spelling in map(_Spelling.of, filter(_has_words, labels)):
        for key in dict.fromkeys(spelling.search_keys()):
            pairs |= {
                (earlier.label, spelling.label): None
                for earlier in seen[key]
                if _are_similar(earlier, spelling)
            }
            seen[key].append(spelling)
    return list(pairs)


def are_similar(one: str, other: str) -> bool:
    """Returns whether two labels hold the same numbers, and differ only in punctuation or by one slip."""
    return _has_words(one) and _has_words(other) and _are_similar(_Spelling.of(one), _Spelling.of(other))


def _has_words(label: str) -> bool:
    """Returns whether a label has letters and is no date. Numbers and dates are never similar."""
    return any(map(str.isalpha, label)) and not is_date(label)


def _are_similar(one: _Spelling, other: _Spelling) -> bool:
    if label_key(one.label) == label_key(other.label):
        return False
    if one.without_punctuation == other.without_punctuation:
        return True
    if len(one.tokens) != len(other.tokens):
        return False
    (first, second), *more = (
        pair for pair in zip(one.tokens, other.tokens, strict=True) if pair[0] != pair[1]
    )
    are_words = first.isalpha() and second.isalpha() and {first, second} != _MONTHS
    # Acronyms such as NDMA and NDEA often differ by one letter, but rarely by the order of their letters.
    are_acronyms = first in one.acronyms and second in other.acronyms and sorted(first) != sorted(second)
    if more or not are_words or are_acronyms or max(len(first), len(second)) < _SHORTEST_WORD:
        return False
    return first[0] == second[0] and _differ_by_one_slip(first, second)


def _differ_by_one_slip(one: str, other: str) -> bool:
    """Returns whether one letter is changed, added or left out, or two neighbours are swapped."""
    at = next(
        (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other))
    )
    one, other = one[at:], other[at:]
    is_swapped = one[:2] == other[1::-1] and one[2:] == other[2:]
    return is_swapped or one[1:] == other[1:] or one[1:] == other or one == other[1:]
