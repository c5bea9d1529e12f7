"""A simulated study in format 2, which can be evaluated with no file on disk."""

import csv
import io
from dataclasses import dataclass, field
from functools import lru_cache

import yaml

from protocol_runner.data.grids.stored import StoredFile
from protocol_runner.protocol.model import Execution
from protocol_runner.results.evaluation import evaluate_protocol
from tests.helpers import REGISTRY, loaded

UNIT_PLACES = ("cells", "header", "row", "nowhere")

# A slip in the data leaves the protocol as it was.
_loaded = lru_cache(maxsize=4)(loaded)


@dataclass
class Table:
    """`keys` are its keys in the protocol. `units` has the unit of each column in the row of units."""

    header: list
    rows: list
    keys: dict = field(default_factory=dict)
    units: dict = field(default_factory=dict)

    def column(self, name):
        return self.header.index(name)

    def show_unit(self, name, unit, place):
        """Writes a column's unit in one of `UNIT_PLACES`, and returns the column's name after that."""
        at = self.column(name)
        if place == "cells":
            for row in self.rows:
                row[at] = f"{row[at]} {unit}"
        elif place == "header":
            self.header[at] = f"{name} ({unit})"
        elif place == "row":
            self.units[name] = unit
        return self.header[at]

    @property
    def text(self):
        unit_rows = [[self.units.get(name, "") for name in self.header]] if self.units else []
        file = io.StringIO()
        csv.writer(file, lineterminator="\n").writerows([self.header, *unit_rows, *self.rows])
        return file.getvalue()


@dataclass
class Study:
    """A test uses the first table unless it names another."""

    tables: dict
    tests: list
    constants: dict = field(default_factory=dict)

    @property
    def protocol(self):
        keys = {
            "format": 2,
            "id": "P-1",
            "version": "1",
            "title": "A simulated study",
            "constants": self.constants,
            "data": {name: table.keys for name, table in self.tables.items()},
            "defaults": {"data": next(iter(self.tables))},
            "tests": [{"id": f"t{number}", **test} for number, test in enumerate(self.tests, 1)],
        }
        return yaml.safe_dump(keys, allow_unicode=True, sort_keys=False, default_flow_style=None)

    def evaluate(self):
        stored = {
            name: [StoredFile(name, "file", f"{name}.csv", table.text.encode())]
            for name, table in self.tables.items()
        }
        return evaluate_protocol(_loaded(self.protocol), Execution(), stored, REGISTRY)

    def __str__(self):
        return "\n".join([self.protocol, *(table.text for table in self.tables.values())])
