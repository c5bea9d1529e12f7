"""What a protocol will ask of a table. Knowing it lets the reader find the header instead of guessing."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from protocol_runner.errors import Place
from protocol_runner.protocol.declarations import Need
from protocol_runner.protocol.model import Exclusion, Test, Where


@dataclass
class Wanted:
    """`columns` maps each name to where it was asked for. `results` are those that hold the results."""

    columns: dict[str, Place] = field(default_factory=dict)
    results: set[str] = field(default_factory=set)
    label_values: set[str] = field(default_factory=set)

    def add(self, place: Place, columns: Iterable[str], where: Where) -> None:
        for column in (*where, *columns):
            self.columns.setdefault(column, place)
        self.label_values.update(value for values in where.values() for value in values)


def wanted_by_table(needs: Iterable[tuple[Test, Need]], exclusions: Iterable[Exclusion]) -> dict[str, Wanted]:
    wanted: defaultdict[str, Wanted] = defaultdict(Wanted)
    for test, need in needs:
        for selection in need.samples.values():
            if selection.column is None or selection.data is None:
                continue
            event = [selection.event] if selection.event else []
            grouping = [*test.by, *test.pair_by, *need.labels, *selection.average_by]
            wanted[selection.data].add(
                selection.place, [*grouping, selection.column, *event], selection.where
            )
            if test.expect:
                wanted[selection.data].add(test.place("expect"), test.expect.levels, test.expect.labels)
            wanted[selection.data].results.add(selection.column)
    for exclusion in exclusions:
        wanted[exclusion.data].add(exclusion.place, [], exclusion.where)
    return dict(wanted)
