"""Reads back the record and the files that a plan or a run stored."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator

from protocol_runner import bundled
from protocol_runner.files import sha256
from protocol_runner.results.record import RECORD_FILE, RESULTS_FILE


@cache
def _validator(name: str) -> Draft202012Validator:
    return Draft202012Validator(bundled.schema(name))


def read_json(content: bytes, schema: str) -> dict[str, Any] | None:
    """None unless the content is valid under that published schema."""
    try:
        value: dict[str, Any] = json.loads(content)
    except (ValueError, RecursionError):
        return None
    return value if _validator(schema).is_valid(value) else None


def read_record(files: Mapping[str, bytes]) -> dict[str, Any] | None:
    return read_json(files.get(RECORD_FILE, b""), "record")


def recorded_reading(results: Any) -> Mapping[str, Any] | None:
    """The results, if what they say of their tables is sound enough to be followed."""
    is_sound = isinstance(results, dict) and _validator("results").is_valid({**results, "tests": []})
    return results if is_sound else None


def file_problems(record: Mapping[str, Any], files: Mapping[str, bytes]) -> Iterator[str]:
    hashes = {entry["name"]: entry["sha256"] for entry in record["inputs"]}
    hashes[RESULTS_FILE[record["kind"]]] = record["results_sha256"]
    for name, digest in hashes.items():
        if mismatch := difference(files.get(name), digest):
            yield f"{name} {mismatch}"
    yield from (f"{name} is not in the record" for name in sorted(files.keys() - {*hashes, RECORD_FILE}))


def difference(content: bytes | None, digest: str) -> str | None:
    """How a file differs from the one with this hash, as the end of a sentence."""
    if content is None:
        return "is missing"
    if sha256(content) == digest:
        return None
    unix = content.replace(b"\r\n", b"\n")
    if digest in (sha256(unix), sha256(unix.replace(b"\n", b"\r\n"))):
        return (
            "had its line ends converted, as git's autocrlf does; restore it, and mark the archive `* -text`"
        )
    return "was changed"
