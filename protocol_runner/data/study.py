"""All the data of one run: its tables, its exclusions and each test's samples."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocol_runner.data.grids.stored import Files, Stored, overridden
from protocol_runner.data.samples.doubts import Doubtful, Question
from protocol_runner.data.samples.groups import Group
from protocol_runner.data.samples.picking import matching
from protocol_runner.data.samples.selecting import Selector
from protocol_runner.data.shapes.sources import read_table
from protocol_runner.data.tables.table import Table
from protocol_runner.data.tables.wanted import Wanted, wanted_by_table
from protocol_runner.errors import InputError, Problem
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.protocol.declarations import Catalogue, Need
from protocol_runner.protocol.model import Exclusion, Execution, Protocol, Source, Test


@dataclass(frozen=True, eq=False)
class Excluded:
    exclusion: Exclusion
    indices: Integers


@dataclass(frozen=True, eq=False)
class Study:
    """`needs` and `groups` are by test id."""

    tables: Mapping[str, Table]
    exclusions: Sequence[Excluded]
    needs: Mapping[str, list[Need]]
    groups: Mapping[str, list[Group]]

    def tests_of(self, name: str) -> list[str]:
        return [
            test
            for test, needs in self.needs.items()
            if any(selection.data == name for need in needs for selection in need.samples.values())
        ]

    def reached(self, name: str) -> Flags:
        """The rows of a table that some test selects, whether or not it could use them."""
        reached = np.zeros(len(self.tables[name].rows), dtype=bool)
        for group in (group for groups in self.groups.values() for group in groups):
            for indices in (indices for data, indices in group.reached if data == name):
                reached[indices] = True
        return reached

    def unselected(self, name: str) -> Integers:
        """Rows with a result that no test selects and no exclusion explains, as a mistyped label causes."""
        table = self.tables[name]
        stray = np.any([table.columns[key].filled for key in table.commas], axis=0) & ~self.reached(name)
        for excluded in (excluded for excluded in self.exclusions if excluded.exclusion.data == name):
            stray[excluded.indices] = False
        return np.flatnonzero(stray)


def sources_in_use(protocol: Protocol, execution: Execution, catalogue: Catalogue) -> dict[str, Source]:
    return _sources(protocol, execution, _wanted(protocol, execution, _needs(protocol, catalogue)))


def _sources(protocol: Protocol, execution: Execution, wanted: Mapping[str, Wanted]) -> dict[str, Source]:
    return {
        name: overridden(source, execution.sources.get(name))
        for name, source in protocol.sources.items()
        if name in wanted
    }


def read_study(
    protocol: Protocol,
    execution: Execution,
    stored: Files,
    catalogue: Catalogue,
    recorded: Mapping[str, Any] | None = None,
) -> Study:
    """Reports the problems of all tables, and then of all tests, at once.

    `recorded` is the results.json of a run. Its tables are then read as they were then.
    """
    needs = _needs(protocol, catalogue)
    wanted = _wanted(protocol, execution, needs)
    problems: list[Problem] = []
    tables = {}
    for name, source in _sources(protocol, execution, wanted).items():
        with collecting(problems):
            tables[name] = read_table(stored[name], source, wanted[name], recorded)
    if problems:
        raise InputError(problems)
    return _selected(protocol.tests, execution, tables, needs)


def reread(
    study: Study, source: Source, files: Sequence[Stored], protocol: Protocol, execution: Execution
) -> Study:
    """With one table read afresh, and only the tests that use it."""
    table = read_table(files, source, _wanted(protocol, execution, study.needs)[source.name], None)
    its_tests = study.tests_of(source.name)
    tests = [test for test in protocol.tests if test.id in its_tests]
    return _selected(tests, execution, {**study.tables, source.name: table}, study.needs)


def _selected(
    tests: Sequence[Test], execution: Execution, tables: Mapping[str, Table], needs: Mapping[str, list[Need]]
) -> Study:
    problems: list[Problem] = []
    exclusions, groups = [], {}
    excluded: dict[str, Flags] = {}
    for exclusion in execution.exclusions:
        with collecting(problems):
            rows = matching(tables[exclusion.data], exclusion.where, exclusion.place)
            excluded[exclusion.data] = rows | excluded.get(exclusion.data, rows)
            exclusions.append(Excluded(exclusion, np.flatnonzero(rows)))
    questions: list[Question] = []
    for test in tests:
        with collecting(problems):
            try:
                groups[test.id] = Selector(test, tables, excluded).groups(needs[test.id])
            except Doubtful as doubtful:
                questions += doubtful.questions
    if problems or questions:
        raise InputError([*Doubtful(questions).problems, *problems])
    return Study(tables, exclusions, needs, groups)


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def _needs(protocol: Protocol, catalogue: Catalogue) -> dict[str, list[Need]]:
    return {test.id: list(catalogue.get(test.method).needs(test)) for test in protocol.tests}


def _wanted(protocol: Protocol, execution: Execution, needs: Mapping[str, list[Need]]) -> dict[str, Wanted]:
    return wanted_by_table(
        ((test, need) for test in protocol.tests for need in needs[test.id]), execution.exclusions
    )
