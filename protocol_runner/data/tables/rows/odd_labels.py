"""Finds the rows whose label has another form than the labels above it."""

import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np

from protocol_runner.data.tables.rows.forms import (
    LETTER,
    NUMBER,
    LabelColumn,
    counts_up,
    has_a_word,
    step,
)
from protocol_runner.data.tables.rows.result_rows import RowSequence, run_starts
from protocol_runner.numerics.arrays import Integers
from protocol_runner.text import label_key

_A_GROUP = 3
_LEADING = 30
# So many labels with no shared form show that the rest of the table has none either.
_FORMLESS = 1000


@dataclass(frozen=True)
class Odd:
    """`like` is the position of a label with the shared form. `last` rows end a table, block or group."""

    position: int
    label: LabelColumn
    like: int
    last: bool


@dataclass(frozen=True)
class _Likeness:
    """One way in which labels can be alike: they have the same `keys`.

    `shared` says whether a run of them, from its start to its stop, is a form to hold later rows to.
    `succeeds` says whether a run takes over from the run before it, as a second series.
    """

    keys: Integers
    shared: Callable[[int, int], bool]
    succeeds: Callable[[range, range], bool] = lambda before, after: False


def odd_labels(rows: RowSequence) -> dict[int, Odd]:
    found: dict[int, Odd] = {}
    for label in rows.panel.labels:
        column = _Column(rows, label)
        for likeness in column.likenesses():
            for odd in column.scan(likeness) if likeness.keys.min() != likeness.keys.max() else ():
                if odd.position not in found or odd.last > found[odd.position].last:
                    found[odd.position] = odd
    return found


class _Column:
    def __init__(self, rows: RowSequence, label: LabelColumn) -> None:
        self._rows, self._label, self._around = rows, label, rows.panel.around
        labels = rows.panel.labels
        self._groups = [
            other
            for other in rows.grouping
            if other is not label and (other.is_wanted or labels.index(other) < labels.index(label))
        ]

    def _text(self, position: int) -> str:
        return self._label.text(self._rows.row(position))

    def likenesses(self) -> Iterator[_Likeness]:
        rows, label = self._rows, self._label
        yield _Likeness(self._keys(label.form), self._shares_a_form)
        if not label.measures:
            yield _Likeness(self._keys(self._stems()), self._shares_a_stem, self._is_a_second_series)
        if label in rows.grouping and not label.in_a_series[rows.row(0)]:
            times = np.bincount(groups := rows.groups(label))[groups]
            in_groups = bool(times[times > 1].min(initial=_A_GROUP) >= _A_GROUP)
            yield _Likeness(np.where(times > 1, 1, 2), lambda start, _: in_groups and times[start] > 1)
        yield _Likeness(self._keys(np.minimum(label.form, 1)), lambda start, stop: True)

    def _keys(self, by_row: Integers) -> Integers:
        """An empty label is odd, with the key 0, unless labels are written only once for each group."""
        rows, label = self._rows, self._label
        is_allowed = label.is_wanted and self._around.source.empty_labels != "refuse"
        if is_allowed or not label.form[rows.rows[:2]].all():
            return rows.carried(label, by_row)
        return by_row[rows.rows]

    def _stems(self) -> Integers:
        """After a, b and c, or I, II and III, the letter s is not one of them."""
        label = self._label
        if LETTER not in label.stems:
            return label.stem
        short = {text.casefold() for text in label.column.texts if len(text) <= 2}
        reach = "a"
        while further := short & {chr(ord(reach) + 1), chr(ord(reach) + 2)}:
            reach = max(further)
        if "ii" in short:
            members = {"i", *["v"] * ("iv" in short), *["x"] * ("ix" in short)}
        elif "a" in short and reach != "a":
            members = set(map(chr, range(ord("a"), ord(reach) + 1)))
        else:
            return label.stem
        strays = label.column.where(lambda text: len(text) == 1 and text.casefold() not in members)
        return np.where(strays & (label.stem == label.stems.index(LETTER)), -1, label.stem)

    def _shares_a_form(self, start: int, stop: int) -> bool:
        """0.1 N HCl and 0.1 N NaOH are two names, and no series."""
        label, rows = self._label, self._rows.rows[start:stop][:_LEADING].tolist()
        is_more_than_names = (
            len(rows) not in (2, 3) or label.are_alike(*rows[:2]) or label.are_alike(rows[0], rows[-1])
        )
        return bool(label.in_a_series[rows[0]]) and is_more_than_names

    def _shares_a_stem(self, start: int, stop: int) -> bool:
        """K417 and K418 need not be followed by another K, but S1 and S2 must be by an S."""
        label = self._label
        stem = label.stems[label.stem[self._rows.row(start)]]
        if stem.count(NUMBER) + stem.count(LETTER) != 1:
            return False
        texts = label.texts(self._rows.rows[start:stop])
        is_a_lot = stem != NUMBER and re.search(r"[1-9]\d\d", texts[0])
        return stem == LETTER or has_a_word(stem) or (counts_up(texts) and not is_a_lot)

    def _is_a_second_series(self, before: range, after: range) -> bool:
        """Like Plant 1, 2, 3 after Dev 1, 2, 3, or B1 after A12, or Sample 4 after Prep 3."""
        last, first = self._text(before[-1]), self._text(after[0])
        if self._rows.breaks[after[0]] or not re.search(r"\d", first):
            return False
        as_long = len(after) >= len(before) - (len(before) > _A_GROUP) and len(after) > 1 + has_a_word(
            first.casefold()
        )
        next_letter = first[1:2].isdigit() and last[1:2].isdigit() and ord(first[0]) == ord(last[0]) + 1
        return as_long or next_letter or step(*(re.sub(r"\D", "", text) for text in (last, first))) == 1

    def scan(self, likeness: _Likeness) -> Iterator[Odd]:
        rows = self._rows
        starts = [run_starts(likeness.keys), *(rows.runs(other) for other in self._groups)]
        cuts = np.flatnonzero(np.bincount(np.concatenate([*starts, [*rows.tables, len(rows)]])))
        leading: set[str] = set()
        at: int | None = 0
        while at is not None and (found := self._first_shared(cuts, at, likeness, leading)) is not None:
            at = yield from self._after(cuts, found, likeness, leading)

    def _first_shared(self, cuts: Integers, at: int, likeness: _Likeness, leading: set[str]) -> int | None:
        """The cut from which half of the labels so far share a form. Those before it go into `leading`."""
        counts = Counter[int]()
        while at + 1 < len(cuts):
            start, stop = int(cuts[at]), int(cuts[at + 1])
            counts = Counter() if start in self._rows.tables else counts
            if key := int(likeness.keys[start]):
                counts[key] += stop - start
                is_enough = counts[key] > 1 or re.search(r"(?<![\d.,])1$", self._text(start))
                if is_enough and 2 * counts[key] >= counts.total() and likeness.shared(start, stop):
                    return at
                leading.update(label_key(self._text(position)) for position in range(start, stop)[:_LEADING])
            at += 1
            if counts.total() > _FORMLESS:
                next_table = next((table for table in self._rows.tables if table >= stop), len(self._rows))
                at = int(np.searchsorted(cuts, next_table))
        return None

    def _after(
        self, cuts: Integers, at: int, likeness: _Likeness, leading: set[str]
    ) -> Generator[Odd, None, int | None]:
        """The odd rows after the shared form at this cut. Returns the cut where another must be found."""
        rows, keys = self._rows, likeness.keys
        shared, first, pending = range(cuts[at], cuts[at + 1]), int(cuts[at]), list[int]()
        for index in range(at + 1, len(cuts) - 1):
            run = range(start := int(cuts[index]), cuts[index + 1])
            resumes = keys[start] == keys[shared[0]]
            is_a_table = start in rows.tables and (
                rows.tables[start] is not None or (len(run) > 1 and likeness.shared(start, run.stop))
            )
            afresh = is_a_table or (not resumes and self._is_explained(start, shared[-1]))
            follows = not (resumes or pending) and likeness.succeeds(shared, run)
            if pending and (resumes or afresh or start in rows.tables):
                last = not resumes or self._begins_again(start, shared, first)
                yield from self._odd(pending, shared[-1], last, leading)
                pending = []
            if afresh:
                return index
            if resumes or follows:
                shared = range(shared[0], run.stop) if resumes and shared.stop == start else run
            else:
                pending += run
        yield from self._odd(pending, shared[-1], True, leading)
        return None

    def _is_explained(self, position: int, above: int) -> bool:
        """Whether a new group begins here, in another column. A name alone may be a footer's, like Target."""
        rows, row, wanted = self._rows, self._rows.row(position), self._around.wanted
        for other in (other for other in self._groups if other.form[row]):
            if rows.like(other, position)[0] != position:
                continue
            before = rows.row(rows.run_of(other, above).start)
            is_as_large = rows.repeats(other, position) >= min(max(2, rows.repeats(other, above)), _A_GROUP)
            is_like_a_group = (
                other.are_alike(row, before)
                if other.in_a_series[before]
                else is_as_large or other.key in wanted.by
            )
            if other.named[row] or (self._label.form[row] and is_like_a_group):
                return True
        return False

    def _begins_again(self, position: int, above: range, first: int) -> bool:
        """Whether a new block or group begins here, so that the odd rows before it ended one."""
        rows, before, text = self._rows, self._text(above[-1]), self._text(position)
        was_counting = counts_up(self._label.texts(rows.rows[above.start : above.stop]))
        return bool(
            rows.breaks[position]
            or text == self._text(first) != before
            or (was_counting and (step(before, text) or 0) < 0)
            or any(
                rows.groups(other)[position] not in rows.groups(other)[[above[-1], position - 1]]
                for other in self._groups
            )
        )

    def _has_a_place(self, position: int) -> bool:
        """As the third has in 1, 2, x, 4."""
        return (
            position + 1 < len(self._rows) and step(self._text(position - 1), self._text(position + 1)) == 2
        )

    def _odd(self, positions: list[int], like: int, last: bool, leading: set[str]) -> Iterator[Odd]:
        rows, label, wanted = self._rows, self._label, self._around.wanted
        is_grouped = label.key in wanted.by | wanted.factors
        for position in positions:
            row, run = rows.row(position), rows.repeats(label, position)
            is_a_group = (is_grouped and run > 1) or min(run, rows.repeats(label, like) + 1) >= _A_GROUP
            is_of_its_own = label.form[row] and rows.groups(label)[position] != rows.groups(label)[like]
            if label.named[row] or (is_a_group and is_of_its_own):
                continue
            if not last and re.fullmatch(rf"{re.escape(self._text(like))}\W?\D\W?", self._text(position)):
                continue
            # A weight, a name or a cell left empty says less about a row than its number does.
            says_little = label.measures or not label.form[row] or not label.in_a_series[rows.row(like)]
            is_numbered = says_little and rows.has_own_number(position, label)
            if (is_numbered and positions[-1] < len(rows) - 1) or (not last and self._has_a_place(position)):
                continue
            is_vouched_for = (
                is_numbered
                or (label.form[row] and label_key(self._text(position)) in leading)
                or (
                    label.key in wanted.by
                    and label not in rows.grouping
                    and len(rows.like(label, position)) > 1
                    and is_of_its_own
                )
            )
            yield Odd(position, label, like, last and not is_vouched_for)
