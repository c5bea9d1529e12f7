"""Finds the differences between two results files."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

TOLERANCE = 1e-9
# Explanations may be reworded, and diagnostics added, by a later release.
_WORDING = ("notes", "reason", "warnings", "label", "text")
# Probabilities are compared absolutely; all else in proportion, so that a rate near 1e-12 still counts.
_PROBABILITIES = ("p_value", "pass_probability", "simulation_error")
ABSENT = "(absent)"


@dataclass(frozen=True)
class Difference:
    """Holds one value that differs between two results files.

    `material` is False for wording, for a field that only the second has, and within the tolerance.
    """

    path: str
    first: Any
    second: Any
    material: bool

    def __str__(self) -> str:
        return f"{self.path}: {str(self.first)[:200]} → {str(self.second)[:200]}"


def differences(
    first: Any, second: Any, path: tuple[str, ...] = (), scale: float = 0.0
) -> Iterator[Difference]:
    """Yields each value that differs between two JSON documents, with its path.

    `scale` is the size against which a number near zero is judged: the width of its interval.
    """
    if first == second:
        return
    if isinstance(first, dict) and isinstance(second, dict):
        for key in {**first, **second}:
            inner = (*path, key)
            yield from differences(
                first.get(key, ABSENT), second.get(key, ABSENT), inner, _width(first) or scale
            )
    elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        for index, (one, other) in enumerate(zip(first, second, strict=True)):
            name = one["id"] if isinstance(one, dict) and "id" in one else index
            yield from differences(one, other, (*path[:-1], f"{path[-1]}[{name}]"), scale)
    else:
        yield Difference(".".join(path), first, second, _is_material(first, second, path, scale))


def _width(entry: dict[str, Any]) -> float:
    """Returns the width of an entry's interval, or 0 if it lacks an end."""
    interval = entry.get("interval")
    ends = [interval.get(side) for side in ("lower", "upper")] if isinstance(interval, dict) else [None]
    return 0.0 if None in ends else float(ends[1] - ends[0])  # type: ignore[operator]


def _is_material(first: Any, second: Any, path: tuple[str, ...], scale: float) -> bool:
    if first is ABSENT or any(key.partition("[")[0] in _WORDING for key in path):
        return False
    if type(first) in (int, float) and type(second) in (int, float):
        floor = TOLERANCE * (1.0 if path[-1] in _PROBABILITIES else scale)
        return not math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=floor)
    return True
