"""Checks what must hold of a test's formulas once their data are known."""

from collections.abc import Iterator, Sequence
from functools import partial

from protocol_runner.data.calculations.calculator import Calculator
from protocol_runner.data.calculations.summary_inputs import SummaryInputs
from protocol_runner.data.samples.ambiguities import ambiguous_constants, ambiguous_keys, ambiguous_texts
from protocol_runner.errors import Problem
from protocol_runner.formulas.cv_limits import cv_limit_problems
from protocol_runner.formulas.self_comparisons import self_comparisons
from protocol_runner.formulas.tree import Node
from protocol_runner.protocol.formats import Format


def formula_problems(
    nodes: list[Node], uses: Sequence[SummaryInputs], calculator: Calculator, file_format: Format
) -> Iterator[Problem]:
    """Yields the problems of these parts of formulas, and of the summaries among them."""
    symbols = calculator.symbols
    # A stored protocol is opened in spite of this, and only the tests that depend on it lose their verdict.
    yield from self_comparisons(nodes, symbols)
    yield from cv_limit_problems(
        nodes, symbols, partial(_largest, calculator), file_format.cv_limits_need_percent
    )
    yield from ambiguous_constants(nodes, calculator.tables)
    yield from ambiguous_texts(nodes, symbols, calculator.tables)
    for use in uses:
        yield from ambiguous_keys(use, calculator.tables)


def _largest(calculator: Calculator, node: Node) -> float | None:
    values = calculator.values_in_study(node)
    return float(values.max()) if len(values) else None
