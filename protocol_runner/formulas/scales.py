"""Refuses to compare or add what is on two scales: 98% and 99.5, or grams and milligrams."""

from collections.abc import Callable, Mapping

from protocol_runner.formulas.tree import COMPARISONS, Definition, Node
from protocol_runner.text import quoted

# Any other scale is a unit, and the empty one is unknown.
IN_PERCENT = "%"
_FRACTION, _CV = "a fraction", "a CV"
_KEEP_THEIR_SCALE = ("abs", "round", "mean", "sd", "median", "min", "max", "sum", "only", "intercept")


class Scales:
    """`of_column` gives the scale that a file's column shows, once there are data."""

    def __init__(
        self, trees: Mapping[Definition, Node], of_column: Callable[[Node], str] = lambda column: ""
    ) -> None:
        self._of_column = of_column
        self._known: dict[Definition, str] = {}
        for definition, node in trees.items():
            self._known[definition] = self.of(node)

    def is_a_fraction(self, node: Node) -> bool:
        return self.of(node) in (_FRACTION, _CV)

    def of(self, node: Node) -> str:
        scales = [self.of(arg) for arg in node.args]
        if node.condition:
            self.of(node.condition)
        if node.op in ("+", "-", "if", *COMPARISONS):
            skipped = int(node.op == "if")
            shared = _shared(node, node.args[skipped:], scales[skipped:])
            return "" if node.op in COMPARISONS else shared
        if node.op in ("*", "/"):
            return _of_a_product(node, *scales)
        if node.op == "number":
            return _FRACTION * node.word.endswith("%")
        if node.definition:
            return self._known.get(node.definition, "")
        if node.op == "column":
            return self._of_column(node)
        return _CV if node.op == "cv" else scales[0] if node.op in _KEEP_THEIR_SCALE else ""


def is_a_hundred(node: Node) -> bool:
    return node.op == "number" and node.number == 100


def _of_a_product(node: Node, first: str, second: str) -> str:
    left, right = node.args
    if node.op == "/":
        if first == IN_PERCENT and (is_a_hundred(right) or second == IN_PERCENT):
            return _FRACTION * is_a_hundred(right)
        keeps = first == IN_PERCENT or (first in (_FRACTION, _CV) and right.op == "number")
        return first * keeps
    if is_a_hundred(left) or is_a_hundred(right) or IN_PERCENT in (first, second):
        return IN_PERCENT
    for scale, factor in ((first, right), (second, left)):
        if scale in (_FRACTION, _CV) and factor.op == "number":
            return scale
    return ""


def _shared(node: Node, parts: tuple[Node, ...], scales: list[str]) -> str:
    known = {
        _FRACTION if scale == _CV else scale: part for part, scale in zip(parts, scales, strict=True) if scale
    }
    if known.keys() == {_FRACTION, IN_PERCENT}:
        raise node.refusal(
            f"{quoted(known[_FRACTION])} is a fraction (98% is 0.98), but {quoted(known[IN_PERCENT])} is in "
            "percent (99.5% is 99.5); write the number without its %, or divide the other by 100"
        )
    if len(known) > 1 and _FRACTION not in known:
        (one, first), (other, second) = known.items()
        raise node.refusal(
            f"{quoted(first)} is in {one} and {quoted(second)} in {other}; no unit is converted, so multiply "
            "one by its factor"
        )
    for part in parts if _CV in scales and node.op in COMPARISONS else ():
        if part.op == "number" and part.number >= 1 and not part.word.endswith("%"):
            raise part.refusal(
                f"cv gives a fraction, so {part} would mean {part.number * 100}%; did you mean {part}%?"
            )
    return next(filter(None, scales), "")
