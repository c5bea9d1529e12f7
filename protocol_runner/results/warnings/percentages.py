"""Warnings that a formula may be out by a factor of 100."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from protocol_runner.data.formulas.calculator import Calculator
from protocol_runner.data.samples.summarised import scale_of_a_column
from protocol_runner.data.study import Study
from protocol_runner.formulas.scales import IN_PERCENT, KEEP_THEIR_SCALE, hundreds_in
from protocol_runner.formulas.tree import COMPARISONS, Definition, Kind, Node
from protocol_runner.methods.exhibits import Finding
from protocol_runner.protocol.model import Test

# Values this many times a percentage are far likelier to be in percent themselves.
_ANOTHER_SCALE = 20


class _Powers(NamedTuple):
    """How often a product has each as a factor, less how often as a divisor. `plain` counts other columns."""

    percentages: int = 0
    hundreds: int = 0
    fractions: int = 0
    typed: int = 0
    plain: int = 0

    @property
    def is_doubtful(self) -> bool:
        size = self.percentages + self.hundreds
        if self.percentages:
            return size not in (0, 1) or (self.typed > 0 and self.plain > 0 and not self.hundreds)
        return self.fractions > 0 > size


def about_percentages(test: Test, study: Study) -> Iterator[Finding]:
    calculator, nodes = study.calculator(test.bounds_as), study.demands.behind(test.id)
    known: dict[Definition, _Powers] = {}
    for definition, tree in calculator.book.trees.items() if nodes else ():
        known[definition] = _powers(tree, known, calculator)
    # Only where a product ends, since a later formula may bring the 100.
    ends = [arg for node in nodes if node.op in ("+", "-", *COMPARISONS) for arg in node.args]
    for node in (*(node for node, _ in study.demands.of_tests[test.id]), *ends):
        if _powers(node, known, calculator).is_doubtful:
            yield _warning(calculator.book.trees[node.definition] if node.definition else node)
    for node, kind in study.demands.of_tests[test.id]:
        is_a_cv = node.definition and kind is Kind.NUMBER and calculator.book.is_a_cv(node.definition)
        if is_a_cv and node.definition and test.criterion.limits.high >= 1 and test.criterion.limits.upper:
            yield Finding(
                "percent_scale", f"{node.definition.name} is a CV as a fraction, so a limit of 2 means 200%."
            )
    for node in nodes:
        for one, other in (node.args, node.args[::-1]) if len(node.args) == 2 else ():
            if node.op in ("+", "-") and str(one) == "1" and _powers(other, known, calculator)[:2] == (1, 0):
                yield _warning(node)
            elif node.op in COMPARISONS and _is_far_larger(one, other, calculator):
                yield Finding(
                    "percent_scale",
                    f"In {node}, {other} is a fraction (98% is 0.98), and the values of {one} are far "
                    "larger. If they are percentages, write the number without its %.",
                )


def _warning(node: Node) -> Finding:
    return Finding(
        "percent_scale",
        f"Check {node} for a factor of 100. In a column, 75% counts as 75; in a formula or a constant, "
        "as 0.75.",
    )


def _powers(node: Node, known: dict[Definition, _Powers], calculator: Calculator) -> _Powers:
    parts = [_powers(arg, known, calculator) for arg in node.args]
    if node.op in ("*", "/"):
        first, second = parts
        signed = [a + b * (1 if node.op == "*" else -1) for a, b in zip(first, second, strict=True)]
        return _Powers(*signed[:-1])._replace(plain=first.plain + second.plain)
    if node.op == "number":
        return _Powers(hundreds=hundreds_in(node), fractions=node.word.endswith("%"))
    if node.op == "column" and node.table in calculator.tables:
        in_percent = scale_of_a_column(node, calculator) == IN_PERCENT
        typed = calculator.tables[node.table].column(node.word).has_percentages
        return _Powers(percentages=in_percent, typed=typed, plain=not in_percent)
    if node.definition:
        return known.get(node.definition, _Powers())
    if node.op in ("+", "-", "if", *KEEP_THEIR_SCALE):
        shared = parts[1:] if node.op == "if" else parts if node.op in ("+", "-") else parts[:1]
        return max(shared, key=lambda powers: (bool(powers.percentages), powers.plain))
    return _Powers(plain=1)


def _is_far_larger(values: Node, fraction: Node, calculator: Calculator) -> bool:
    book = calculator.book
    if not book.is_a_percentage(fraction) or book.is_a_percentage(values) or values.op == "number":
        return False
    tables = (part.table for node in (values, fraction) for part in node.on_its_row() if part.table)
    table, kind = next(tables, None), Kind.OPEN if values.kind is Kind.OPEN else Kind.NUMBER
    large, small = (
        np.median(np.abs(np.nan_to_num(calculator.values(node, kind, table).high)))
        for node in (values, fraction)
    )
    return bool(0 < small * _ANOTHER_SCALE < large)
