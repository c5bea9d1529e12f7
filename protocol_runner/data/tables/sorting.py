"""Sorts every row of one sheet or text: into a block that is used, or among the skipped or the doubtful."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.cells.origins import Origin
from protocol_runner.data.grids.body import Body
from protocol_runner.data.tables.decimal_marks import DecimalMarks
from protocol_runner.data.tables.header import Header
from protocol_runner.data.tables.reading import Block, Doubt, Skip, Why, ranges_of
from protocol_runner.data.tables.rows.remedies import apply_remedies, is_named
from protocol_runner.data.tables.rows.rules import apply_rules
from protocol_runner.data.tables.rows.view import Heading, Panel, Surroundings
from protocol_runner.data.tables.sections import Section, panels_of, sections_of
from protocol_runner.data.tables.wanted import Wanted
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.protocol.model import Source
from protocol_runner.text import name_key

_FURNITURE = (Why.HEADER, Why.TITLE, Why.RULED, Why.UNITS)


@dataclass
class _Piece:
    """The rows from one heading to the next, by their numbers. `titles` has the cells of each title row."""

    names: tuple[str, ...]
    begins: int
    titles: list[list[str]]
    rows: Integers
    foreign: bool = False
    interrupts: bool = False


class Sorting:
    def __init__(self, body: Body, header: Header, source: Source, wanted: Wanted, origin: Origin) -> None:
        self._body, self._source, self._wanted, self._origin = body, source, wanted, origin
        self._above = [texts for _, row in header.above if (texts := list(filter(None, row)))]
        self._skipped: defaultdict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
        self._doubts: defaultdict[tuple[tuple[str, ...], str, str], list[int]] = defaultdict(list)
        self._pieces: list[_Piece] = []
        self._skipped[Why.ABOVE, ()] = [number for number, _ in header.above]
        titles, sections = self._above, sections_of(body, header, wanted)
        for section in sections:
            titles = self._sort(section, titles, goes_on=section is not sections[-1])
        self.blocks = tuple(self._blocks())

    @property
    def skipped(self) -> tuple[Skip, ...]:
        return tuple(Skip(ranges_of(rows), *key) for key, rows in self._skipped.items() if rows)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        return tuple(Doubt(ranges_of(rows), *key) for key, rows in self._doubts.items() if rows)

    def _sort(self, section: Section, titles: list[list[str]], goes_on: bool) -> list[list[str]]:
        """Returns the titles at its end, which are those of the next section."""
        first, count = self._body.first + section.start, section.stop - section.start
        self._skipped[Why.HEADER, ()] += (self._body.first + row for row in section.header)
        columns = section.columns(self._body)
        named = {name_key(column.name): column for column in columns if column.name}
        evident = DecimalMarks(named, self._wanted.results, self._body.grid.cut)
        marks = {
            key: self._source.decimal
            or evident.of(key)
            or ("," if "," in "".join(named[key].shapes) else ".")
            for key in self._wanted.results
        }
        headers = [row - section.start for row in section.repeats]
        parted = list(panels_of(columns, self._wanted))
        used = np.any([column.filled for column in columns], axis=0)
        in_use = {*itertools.chain(*parted), *(named[key] for key in self._wanted.keys)}
        aside = used & ~np.any([column.filled for column in in_use], axis=0)
        around = Surroundings(
            self._source, self._wanted, marks, headers, self._above, goes_on, columns, aside
        )
        panels = [Panel(panel, around) for panel in parted]
        for panel in panels:
            apply_rules(panel)
        headings = _headings(panels[0])
        for panel in panels:
            apply_remedies(
                panel,
                lambda row: self._origin.place(first + row),
                lambda names: [n - first for n in self._origin.rows_named(names) if 0 <= n - first < count],
            )
        self._leave_out(panels, used, first)
        rows = np.flatnonzero(used)
        bounds = np.searchsorted(rows, [0, *(heading.last for heading in headings), count])
        self._pieces.append(_Piece(section.names, first - 1, titles, rows[: bounds[1]] + first))
        for heading, start, stop in zip(headings, bounds[1:], bounds[2:], strict=False):
            said = [panels[0].texts(row) for row in heading.titles]
            # A title directly under a header adds to those above it.
            said = [*self._pieces[-1].titles, *said] if not len(self._pieces[-1].rows) else said
            piece = _Piece(
                section.names,
                first + heading.last,
                said,
                rows[start:stop] + first,
                heading.foreign,
                heading.interrupts,
            )
            self._pieces.append(piece)
        return [] if len(self._pieces[-1].rows) else self._pieces[-1].titles

    def _leave_out(self, panels: list[Panel], used: Flags, first: int) -> None:
        """Of tables side by side, a row that only one skips loses only that one's cells."""
        for panel in panels:
            names = tuple(column.name for column in panel.results)
            for row, why in panel.skipped.items():
                if not any(row not in other.skipped and other.has_result[row] for other in panels):
                    if used[row]:
                        self._skipped[why, ()].append(first + row)
                    used[row] = False
                elif panel.has_result[row] or panel.worded[row]:
                    self._skipped[Why.SUMMARY_CELL if why is Why.SUMMARY else why, names].append(first + row)
            for row, doubt in panel.doubts.items():
                filled = tuple(column.name for column in panel.results if column.filled[row])
                self._doubts[filled or names, doubt.why, doubt.label].append(first + row)

    def _blocks(self) -> Iterator[Block]:
        source = self._source
        pieces = [piece for piece in self._pieces if len(piece.rows)] or self._pieces[:1]
        tables = Counter[str]()
        titles = list(_titles(pieces))
        for at, piece in enumerate(pieces):
            # Under a table that has its title over its header, this may be a note and not a title.
            if source.titles_to and piece.interrupts and at and self._above:
                titles[at] = titles[at - 1]
            title = titles[at]
            names = [title, self._origin.place(piece.begins)] if len(pieces) > 1 or piece.foreign else []
            is_kept = is_named(names, source.keep_rows)
            if is_named(names, source.skip_rows):
                self._skipped[Why.NAMED, ()] += piece.rows.tolist()
                continue
            if piece.foreign and not is_kept:
                why = "it looks like another table's header, and this row stands under it"
                self._doubt_as_a_whole(piece, why, title)
            # With `titles_to`, only blocks that have the same title are still apart.
            key = title if source.titles_to else ""
            tables[key] += key not in tables or not (
                is_kept or piece.foreign or source.summary_rows != "detect"
            )
            yield Block(piece.names, ranges_of(piece.rows), piece.begins, title, tables[key] - 1)
        if not tables:
            yield Block(pieces[0].names, (), pieces[0].begins)

    def _doubt_as_a_whole(self, piece: _Piece, why: str, title: str) -> None:
        for rows in self._doubts.values():
            rows[:] = [row for row in rows if not piece.rows[0] <= row <= piece.rows[-1]]
        results = tuple(name for name in piece.names if name_key(name) in self._wanted.results)
        self._doubts[results, why, title] += piece.rows.tolist()


def _headings(panel: Panel) -> list[Heading]:
    """With those of the rules, each repeated header that follows a summary: that has ended its table."""
    headings = {heading.last: heading for heading in panel.headings}
    headers = {heading.header for heading in panel.headings}
    for header in (row for row in panel.around.headers if row not in headers):
        above = (row for row in range(header - 1, -1, -1) if panel.cells[row])
        last = next(itertools.dropwhile(lambda row: panel.skipped.get(row) in _FURNITURE, above), None)
        if last in panel.skipped or last in panel.doubts:
            headings[header] = Heading(header=header)
    return [headings[row] for row in sorted(headings)]


def _titles(pieces: list[_Piece]) -> Iterator[str]:
    """Of the rows over a block, the nearest that has no number and is not over every block.

    One that starts as those over other blocks do comes first.
    """
    times = Counter(text for piece in pieces for text in {" ".join(cells) for cells in piece.titles})
    names = Counter(name for piece in pieces for name in set(piece.names))
    starts = Counter(word for piece in pieces for word in {cells[0].split()[0] for cells in piece.titles})
    for piece in pieces:
        own = [cells for cells in piece.titles if times[" ".join(cells)] < max(2, len(pieces))]
        worded = [cells for cells in own if not any(map(is_number, cells))]
        worded = [cells for cells in worded if starts[cells[0].split()[0]] > 1] or worded
        in_the_header = [[name] for name in piece.names[:1] if name and names[name] == 1 < len(pieces)]
        yield " ".join(next(reversed(worded or own or in_the_header or piece.titles), []))
