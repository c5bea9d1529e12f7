"""Small studies in format 2, from text alone."""

from protocol_runner.data.grids.stored import StoredFile
from protocol_runner.protocol.execution import read_execution
from protocol_runner.protocol.model import Execution
from protocol_runner.results.evaluation import evaluate_protocol
from tests.helpers import REGISTRY, loaded


def protocol_text(data, *tests, constants="", file_format=2):
    """`data` and each test are the inside of a flow mapping. The usual table is `d`."""
    lines = "".join(f"  - {{id: t{number}, {test}}}\n" for number, test in enumerate(tests, 1))
    head = f"format: {file_format}\nid: P-1\nversion: '1'\ntitle: A study\n"
    return f"{head}constants: {{{constants}}}\ndata: {{{data}}}\ndefaults: {{data: d}}\ntests:\n{lines}"


def run(data, *tests, execution=None, constants="", file_format=2, **tables):
    """Each table is given as the text of its file."""
    protocol = loaded(protocol_text(data, *tests, constants=constants, file_format=file_format))
    actual = Execution()
    if execution:
        actual = read_execution(f"format: 2\n{execution}".encode(), "e.yaml", protocol)
    stored = {name: [StoredFile(name, "file", f"{name}.csv", text.encode())] for name, text in tables.items()}
    return evaluate_protocol(protocol, actual, stored, REGISTRY)


def first(*arguments, **keywords):
    return run(*arguments, **keywords).tests[0]


def calculating(formula, more=""):
    """The table `d` with the calculated column R."""
    return f"d: {{calculate: {{R: '{formula}'}}{more and ', '}{more}}}"
