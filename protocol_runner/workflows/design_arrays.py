"""Pass probabilities on arrays, for designs that are in no protocol yet."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from protocol_runner.errors import InputError, Problem, refusal
from protocol_runner.methods.design import Design
from protocol_runner.methods.probability import pass_probabilities
from protocol_runner.methods.registry import Registry
from protocol_runner.numerics.arrays import Floats, Real
from protocol_runner.protocol import schemas
from protocol_runner.protocol.declarations import unknown_method
from protocol_runner.protocol.loader import read_test
from protocol_runner.protocol.model import Test
from protocol_runner.results.planning import Planner

_ARGUMENTS = "arguments"
# Planning needs no data, so the method's own example names the columns.
_SAMPLE_KEYS = ("sample", "test", "reference", "x", "y", "response", "found", "added", "run")
_MAY_BE_ARRAYS = (
    "n",
    "true_value",
    "sd",
    "reference_sd",
    "cv",
    "reference_mean",
    "reference_proportion",
    "reference_reliability",
)


def probabilities(name: str, keys: Mapping[str, Any], registry: Registry) -> Floats:
    arrays = _arrays(keys)
    # Each key's valid values form a range, so the two extremes vouch for a whole array.
    _test(name, keys, arrays, np.min, registry)
    test = _test(name, keys, arrays, np.max, registry)
    n, true_value = arrays.pop("n").astype(np.int64), arrays.pop("true_value")
    return pass_probabilities(
        registry.get(name), test, Design(n, true_value, {**(test.plan or {}), **arrays})
    ).values


def required_sizes(name: str, keys: Mapping[str, Any], registry: Registry) -> list[int | None] | int | None:
    arrays = _arrays(keys)

    def at(index: tuple[int, ...]) -> int | None:
        test = _test(name, keys, arrays, lambda array: array[index], registry)
        required, _ = Planner(registry.get(name), test, test.plan or {}).required()
        return required.first if required else None

    shape = arrays["true_value"].shape
    sizes: list[int | None] | int | None = np.reshape(
        [at(index) for index in np.ndindex(shape)], shape
    ).tolist()
    return sizes


def _arrays(keys: Mapping[str, Any]) -> dict[str, Floats]:
    names = [name for name in _MAY_BE_ARRAYS if name in keys]
    try:
        arrays = dict(
            zip(
                names,
                np.broadcast_arrays(*(np.asarray(keys[name], dtype=float) for name in names)),
                strict=True,
            )
        )
    except (ValueError, TypeError):
        raise refusal(
            _ARGUMENTS, f"{', '.join(names)} must be numbers, or arrays of them that broadcast"
        ) from None
    if not arrays["true_value"].size or ("n" in arrays and (arrays["n"] != np.rint(arrays["n"])).any()):
        raise refusal(_ARGUMENTS, "the arrays must not be empty, and n must hold whole numbers")
    return arrays


def _test(
    name: str,
    keys: Mapping[str, Any],
    arrays: Mapping[str, Floats],
    pick: Callable[[Floats], Real],
    registry: Registry,
) -> Test:
    if name not in registry.names():
        raise refusal(_ARGUMENTS, unknown_method(name, registry.names()))
    schema = schemas.for_method(registry.get(name))
    given = {**keys, **{key: float(pick(array)) for key, array in arrays.items()}}
    in_plan = schema["properties"]["plan"]["properties"].keys() - schema["properties"].keys()
    written = {
        **{key: value for key, value in schema.get("examples", [{}])[0].items() if key in _SAMPLE_KEYS},
        **{key: value for key, value in given.items() if key not in in_plan},
        "id": name,
        "method": name,
        "plan": {key: value for key, value in given.items() if key in in_plan},
    }
    try:
        return read_test(
            json.dumps(written, default=lambda value: np.asarray(value).tolist()).encode(),
            _ARGUMENTS,
            registry,
        )
    except InputError as error:
        raise InputError(
            Problem(_ARGUMENTS, None, None, problem.message) for problem in error.problems
        ) from None
