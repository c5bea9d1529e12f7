"""Small studies with formulas, from text alone."""

import json

from protocol_runner.data.grids.stored import StoredFile
from protocol_runner.protocol.execution import read_execution
from protocol_runner.protocol.model import Execution
from protocol_runner.results.evaluation import evaluate_protocol
from tests.helpers import HEAD, REGISTRY, loaded

EACH = "method: each_result, sample: R, limits: {upper: 1e50}"


def text_of(formulas=None, tests=(EACH,), constants="", source=None, others=()):
    """`formulas` is that of the column R, or all of the table `d`."""
    calculate = {"R": formulas} if isinstance(formulas, str) or "formula" in (formulas or ()) else formulas
    data = {"d": {**(source or {}), **({"calculate": calculate} if calculate else {})}}
    data |= {name: {} for name in others}
    lines = "".join(f"  - {{id: t{number}, {test}}}\n" for number, test in enumerate(tests, 1))
    data = json.dumps(data, ensure_ascii=False)
    return f"{HEAD}constants: {{{constants}}}\ndata: {data}\ndefaults: {{data: d}}\ntests:\n{lines}"


def study(formulas, table, *tests, constants="", source=None, execution=None, **others):
    protocol = loaded(text_of(formulas, tests or (EACH,), constants, source, others))
    actual = Execution()
    if execution:
        actual = read_execution(f"format: 1\n{execution}".encode(), "e.yaml", protocol)
    stored = {
        name: [StoredFile(name, "file", f"{name}.csv", t.encode())]
        for name, t in {"d": table, **others}.items()
    }
    return evaluate_protocol(protocol, actual, stored, REGISTRY)


def result(*arguments, **keywords):
    return study(*arguments, **keywords).tests[0]


def values(*arguments, **keywords):
    return result(*arguments, **keywords).parts[0].group.samples["sample"].values.tolist()


def cells(formulas, table, **keywords):
    """The column R as text, whatever its kind."""
    found = study(formulas, table, "method: each_result, sample: R, one_of: [x]", **keywords)
    column = found.study.tables["d"].column("R")
    return [column.text(index) for index in range(len(column.codes))]


def codes(result):
    return [warning.code for warning in result.warnings]
