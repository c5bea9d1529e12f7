"""Reads from a stored results.json what is on hold. Its verdict for that is `error`."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

# A damaged record may hold anything. What cannot be read is not on hold.
_DAMAGE = (ValueError, RecursionError, KeyError, TypeError, AttributeError)


@dataclass(frozen=True)
class StoredHold:
    """Describes a data warning that held back the pass of a test."""

    test_id: str
    code: str
    message: str


def stored_holds(results: bytes) -> list[StoredHold]:
    """Returns the warnings that held back a pass, in the order of the tests."""
    with suppress(*_DAMAGE):
        return [hold for test in json.loads(results)["tests"] for hold in _holds_of(test)]
    return []


def was_on_hold(results: bytes) -> bool:
    """Returns whether nothing but data warnings kept the run from passing, as `Results.is_on_hold` does."""
    with suppress(*_DAMAGE):
        run = json.loads(results)
        not_passed = [test for test in run["tests"] if test["decides"] and test["verdict"] != "pass"]
        return run["verdict"] == "error" and bool(not_passed) and all(map(_holds_of, not_passed))
    return False


def _holds_of(test: Any) -> list[StoredHold]:
    of_checks = {check["verdict"] for check in test["checks"]} - {None}
    if test["verdict"] != "error" or of_checks != {"pass"}:
        return []
    return [
        StoredHold(str(test["id"]), str(warning["code"]), str(warning["message"]))
        for warning in test["warnings"]
        if warning["kind"] == "data" and warning["accepted"] is None
    ]
