"""Reads back the record and the files that a plan or a run stored."""

import json
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from jsonschema import Draft202012Validator

from protocol_runner import bundled
from protocol_runner.errors import InputError
from protocol_runner.files import sha256
from protocol_runner.protocol.attachments import hash_with
from protocol_runner.protocol.loader import read_heading
from protocol_runner.protocol.model import DEFAULT_SIGNATORIES, Signatory
from protocol_runner.results.record import RECORD_FILE, RESULTS_FILE

_heading = lru_cache(maxsize=8)(read_heading)


@cache
def _validator(name: str) -> Draft202012Validator:
    return Draft202012Validator(bundled.schema(name))


def read_json(content: bytes, schema: str) -> dict[str, Any] | None:
    """Returns the parsed JSON, or None unless it is valid under that published schema."""
    try:
        value: dict[str, Any] = json.loads(content)
    except (ValueError, RecursionError):
        return None
    return value if _validator(schema).is_valid(value) else None


def read_record(files: Mapping[str, bytes]) -> dict[str, Any] | None:
    """Returns the record among these files, or None if it is missing or invalid."""
    return read_json(files.get(RECORD_FILE, b""), "record")


def recorded_reading(results: Any) -> Mapping[str, Any] | None:
    """Returns the results if what they say of their tables is sound enough to follow, or else None."""
    is_sound = isinstance(results, dict) and _validator("results").is_valid({**results, "tests": []})
    return results if is_sound else None


def recorded_hashes(record: Mapping[str, Any]) -> dict[str, str]:
    """Returns the SHA-256 hash that a record gives for each input and for its results, by file name."""
    hashes = {entry["name"]: entry["sha256"] for entry in record["inputs"]}
    return hashes | {RESULTS_FILE[record["kind"]]: record["results_sha256"]}


def file_problems(record: Mapping[str, Any], files: Mapping[str, bytes]) -> list[str]:
    """Returns how the files differ from their record or, if they do not, what it claims falsely."""
    hashes = recorded_hashes(record)
    return [
        *(f"{name} {how}" for name, digest in hashes.items() if (how := difference(files.get(name), digest))),
        *(f"{name} is not in the record" for name in sorted(files.keys() - {*hashes, RECORD_FILE})),
    ] or list(_false_claims(record, files))


def _false_claims(record: Mapping[str, Any], files: Mapping[str, bytes]) -> Iterator[str]:
    """Yields what the record says against its own files.

    Anyone can write a record and seal it, so it counts only where the files bear it out.
    """
    try:
        results = dict(json.loads(files[RESULTS_FILE[record["kind"]]]))
    except (ValueError, TypeError, RecursionError):
        yield f"{RESULTS_FILE[record['kind']]} cannot be read"
        return
    if results.get("verdict") != record["verdict"]:
        yield "its record names another verdict than its results"
    signatories: tuple[Signatory, ...] = DEFAULT_SIGNATORIES
    if record["kind"] != "qualification":
        protocols = [entry["name"] for entry in record["inputs"] if entry["role"] == "protocol"]
        try:
            [(identity, signatories)] = map(_heading, (files[name] for name in protocols))
        except (InputError, ValueError):
            yield "it does not hold one protocol that can be read"
            return
        attached = [entry["sha256"] for entry in record["inputs"] if entry["role"] == "protocol_attachment"]
        identity = identity | {"sha256": hash_with(identity["sha256"], attached)}
        if not identity == record["protocol"] == results.get("protocol"):
            yield "its record or its results name another protocol than the one that it holds"
    if [(s.role, s.name) for s in signatories] != [(s["role"], s["name"]) for s in record["signatories"]]:
        yield "its record names other signatories than its protocol does"


def difference(content: bytes | None, digest: str) -> str | None:
    """Returns how a file differs from the one with this hash, as the end of a sentence, or None."""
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
