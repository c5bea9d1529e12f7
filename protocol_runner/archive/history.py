"""Checks an audit trail against the folders that it describes."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from protocol_runner.archive.audit import Trail
from protocol_runner.archive.entries import AuditEntry, RecordOrigin
from protocol_runner.archive.folders import contents, folder_name, numbered_folders
from protocol_runner.archive.store import Store
from protocol_runner.results.reading import difference, read_record
from protocol_runner.results.record import RECORD_FILE

_INTERRUPTED = "a change may have been interrupted; the next plan, run, sign or import finishes it"


def chain_problems(store: Store, trail: Trail) -> list[str]:
    """Returns the breaks in the chain, and the folders that are missing from the disk or from the trail."""
    recorded, present = trail.expected_files, {folder.name for folder in numbered_folders(store.path)}
    missing = sorted(name for name, files in recorded.items() if files and name not in present)
    return [
        *trail.problems,
        *(f"{name} is in the audit trail, but its folder is missing" for name in missing),
        *(f"the folder {name} is not in the audit trail" for name in sorted(present - recorded.keys())),
    ]


def audited_contents(folder: Path, trail: Trail) -> dict[str, bytes]:
    """Returns a folder's files: those of its record, and any others that the trail names."""
    return contents(folder, trail.expected_files.get(folder.resolve().name, ()))


def folder_problems(trail: Trail, name: str, files: Mapping[str, bytes]) -> Iterator[str]:
    """Yields each way in which a folder's files or its record disagree with the trail."""
    if (expected := trail.expected_files.get(name)) is None:
        return
    for path, digest in expected.items():
        if mismatch := difference(files.get(path), digest):
            yield f"by the audit trail, {name}/{path} {mismatch}"
    yield from (f"{name}/{path} is not in the audit trail" for path in sorted(files.keys() - expected.keys()))
    if name in trail.acknowledged_folders:
        return
    entry = next(entry for entry in trail.entries if entry.folder == name)
    # Validating a record is slow, and is needed only before an accusation.
    with suppress(ValueError, RecursionError, KeyError, TypeError):
        if _agree(json.loads(files[RECORD_FILE]), entry):
            return
    if read_record(files):
        yield f"the audit trail and the record of {name} disagree"


def _agree(record: Mapping[str, Any], entry: AuditEntry) -> bool:
    """Returns whether a record and its entry say the same.

    Anyone can recompute a chain, but the record is sealed, and it names its place in the chain.
    """
    if (entry.verdict, entry.protocol) != (record["verdict"], record["protocol"]):
        return False
    origin = origin_of(record)
    if entry.origin:
        return entry.origin == origin
    is_in_its_place = entry.previous == record["audit"]["head"]
    made = (origin.kind, origin.folder, origin.time, origin.user)
    return is_in_its_place and (entry.event, entry.folder, entry.time, entry.user) == made


def origin_of(record: Mapping[str, Any]) -> RecordOrigin:
    """Returns where and when a record.json says that it was made."""
    folder = folder_name(record["kind"], record["number"])
    return RecordOrigin(record["kind"], folder, record["time"], record["user"], record["host"])


def store_problems(store: Store, trail: Trail) -> list[str]:
    """Returns the problems of the chain and of every folder of one protocol."""
    folders = numbered_folders(store.path)
    problems = [
        *chain_problems(store, trail),
        *(p for f in folders for p in folder_problems(trail, f.name, audited_contents(f, trail))),
    ]
    return [*problems, _INTERRUPTED] if problems and store.is_interrupted else problems


def checked(store: Store) -> tuple[Trail, list[str]]:
    """Returns a protocol's trail and all of its problems, without taking the lock."""
    return store.read(lambda trail: (trail, store_problems(store, trail)))


def stores_in(folder: Path) -> list[Store]:
    """Returns the folder itself if it is a protocol's, or else each protocol's folder in it."""
    candidates = [[folder], sorted(folder.iterdir()) if folder.is_dir() else []]
    found = (
        [Store(path) for path in paths if Store(path).exists or numbered_folders(path)]
        for paths in candidates
    )
    return next(filter(None, found), [])
