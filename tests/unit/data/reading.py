"""Reads a table as a run would, and evaluates nothing."""

import re
from functools import cache

from protocol_runner.data.grids.stored import StoredFile
from protocol_runner.data.study import read_study
from protocol_runner.protocol.model import Execution
from tests.helpers import REGISTRY, loaded, protocol_text

EACH = "method: each_result, sample: Result, limits: {upper: 1e30}"


@cache
def _protocol(test, source):
    return loaded(protocol_text(test, source=source))


def study_of(table, source="{}", test=EACH):
    """In a text, " / " parts the lines."""
    content = table if isinstance(table, bytes) else table.replace(" / ", "\n").encode()
    return read_study(
        _protocol(test, source),
        Execution(),
        {"d": [StoredFile("d", "file", "d.csv", content, "d.csv")]},
        REGISTRY,
    )


def values(table, source="{}", test=EACH):
    """Those of all groups."""
    groups = study_of(table, source, test).groups["t1"]
    return [value for group in groups for value in group.samples["sample"].values.tolist()]


def where(keys):
    return EACH.replace("Result", f"{{column: Result, where: {{{keys}}}}}")


def pasted(refusal, key):
    """The source that takes a refusal's advice."""
    lists = re.findall(rf"`{key}: \[(.*?)\]`", refusal)
    assert lists, refusal
    return f"{{{key}: [{', '.join(lists)}]}}"


KEYS = "stack: {columns: [Rep 1, Rep 2], names_to: Replicate, values_to: Result}"


STACK = f"{{{KEYS}}}"
