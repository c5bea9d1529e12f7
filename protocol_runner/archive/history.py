"""Holds an audit trail against the folders that it describes."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from protocol_runner.archive.audit import Trail
from protocol_runner.archive.folders import contents, folder_name, numbered_folders
from protocol_runner.archive.store import Store
from protocol_runner.results.reading import difference, read_record


def chain_problems(store: Store, trail: Trail) -> list[str]:
    """Breaks in the chain, and folders that are missing from the disk or from the trail."""
    recorded, present = (
        trail.expected_files.keys(),
        {folder.name for folder in numbered_folders(store.path)},
    )
    return [
        *trail.problems,
        *(f"{name} is in the audit trail, but its folder is missing" for name in sorted(recorded - present)),
        *(f"the folder {name} is not in the audit trail" for name in sorted(present - recorded)),
    ]


def folder_problems(trail: Trail, name: str, files: Mapping[str, bytes]) -> Iterator[str]:
    if (expected := trail.expected_files.get(name)) is None:
        return
    for path, digest in expected.items():
        if mismatch := difference(files.get(path), digest):
            yield f"by the audit trail, {name}/{path} {mismatch}"
    yield from (f"{name}/{path} is not in the audit trail" for path in sorted(files.keys() - expected.keys()))
    # Anyone can recompute a chain, but the record is sealed into the documents, and it names its place in it.
    entry = next(entry for entry in trail.entries if entry.get("folder") == name)
    if record := read_record(files):
        sealed = [folder_name(record["kind"], record["number"]), record["kind"], record["audit"]["head"]]
        repeated = ("time", "user", "verdict", "protocol")
        if sealed != [name, entry["event"], entry["previous"]] or any(
            record[key] != entry.get(key) for key in repeated
        ):
            yield f"the audit trail and the record of {name} disagree"


def store_problems(store: Store, trail: Trail) -> list[str]:
    folders = numbered_folders(store.path)
    return [
        *chain_problems(store, trail),
        *(p for f in folders for p in folder_problems(trail, f.name, contents(f))),
    ]


def checked(store: Store) -> tuple[Trail, list[str]]:
    return store.read(lambda trail: (trail, store_problems(store, trail)))


def stores_in(folder: Path) -> list[Store]:
    """The folder itself if it is a protocol's, or else each protocol's folder in it."""
    candidates = [[folder], sorted(folder.iterdir()) if folder.is_dir() else []]
    found = (
        [Store(path) for path in paths if Store(path).exists or numbered_folders(path)]
        for paths in candidates
    )
    return next(filter(None, found), [])
