"""The audit trail: one line of canonical JSON for each event, each holding the hash of the one before.

A chain cannot show that its last lines were cut off, so audit.head repeats the last line's number and hash.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from protocol_runner.archive.statements import STATEMENTS, signature_of
from protocol_runner.files import read_file, sha256
from protocol_runner.results.reading import read_json
from protocol_runner.results.record import RECORD_FILE
from protocol_runner.results.serialising import canonical
from protocol_runner.version import FORMAT

TRAIL_FILE, HEAD_FILE = "audit.jsonl", "audit.head"
_CONVERTED = f"{TRAIL_FILE} had its line ends converted, as git's autocrlf does; restore it"


@dataclass(frozen=True)
class Trail:
    """`entries` are the lines that could be read. `length` and `head` are what the next line follows."""

    content: bytes = b""
    entries: list[dict[str, Any]] = field(default_factory=list)
    length: int = 0
    head: str | None = None
    problems: list[str] = field(default_factory=list)

    def placed(self, event: Mapping[str, Any]) -> dict[str, Any]:
        """The event as the next entry, without its hash."""
        return {**event, "format": FORMAT, "sequence": self.length + 1, "previous": self.head}

    def extended(self, events: Sequence[Mapping[str, Any]]) -> dict[str, bytes]:
        """The new content of both files. A break in the old lines stays in sight."""
        trail = Trail(_whole_lines(self.content), length=self.length, head=self.head)
        for event in events:
            digest = sha256(canonical(entry := trail.placed(event)))
            line = canonical({**entry, "hash": digest}) + b"\n"
            trail = Trail(trail.content + line, length=entry["sequence"], head=digest)
        return {TRAIL_FILE: trail.content, HEAD_FILE: _head_content(trail.length, trail.head)}

    @cached_property
    def expected_files(self) -> dict[str, dict[str, str]]:
        """The hash that each file of each folder should have by now."""
        folders: dict[str, dict[str, str]] = {}
        for entry in self.entries:
            if entry["event"] == "acknowledge":
                folders |= {name: dict(files) for name, files in entry["folders"].items()}
            elif "files" in entry:
                folders.setdefault(entry["folder"], {}).update(entry["files"])
        return folders

    def of(self, event: str, folder: str | None = None) -> list[dict[str, Any]]:
        return [e for e in self.entries if e["event"] == event and folder in (None, e.get("folder"))]

    def records(self, kind: str) -> list[dict[str, Any]]:
        """The entries that brought a plan or a run into the archive, made here or imported."""
        return [e for e in self.entries if kind in (e["event"], e.get("origin", {}).get("kind"))]

    def about(self, record_hash: str | None) -> list[dict[str, Any]]:
        """By the record, not the folder: a copy of it has the same history, under whatever number."""
        folders = {
            e["folder"]
            for e in self.entries
            if record_hash and e.get("files", {}).get(RECORD_FILE) == record_hash
        }
        return [entry for entry in self.entries if entry.get("folder") in folders]

    @cached_property
    def acknowledged_folders(self) -> set[str]:
        return {name for entry in self.of("acknowledge") for name in entry["folders"]}

    @property
    def sha256(self) -> str:
        """An acknowledgement covers these lines as they are, and no later change to them."""
        return sha256(_whole_lines(self.content))


def _whole_lines(content: bytes) -> bytes:
    return content if content.endswith(b"\n") or not content else content + b"\n"


def _head_content(length: int, head: str | None) -> bytes:
    return canonical({"hash": head, "sequence": length}) + b"\n" if length else b""


def read_trail(folder: Path) -> Trail:
    content, noted = (
        read_file(path) if path.exists() else b"" for path in (folder / TRAIL_FILE, folder / HEAD_FILE)
    )
    entries: list[dict[str, Any]] = []
    problems: list[str] = []
    length, head, end = 0, None, 0
    for number, written in enumerate(re.findall(rb"[^\n]*\n|[^\n]+", content), 1):
        start, end, line = end, end + len(written), written.removesuffix(b"\n").removesuffix(b"\r")
        if written.endswith(b"\r\n") and _CONVERTED not in problems:
            problems.append(_CONVERTED)
        if (entry := _entry_of(line)) is None or not written.endswith(b"\n"):
            problems.append(f"line {number} of {TRAIL_FILE} is damaged")
            continue
        body = {key: value for key, value in entry.items() if key != "hash"}
        is_forged = entry["event"] in STATEMENTS and signature_of(entry) is None
        if is_forged or sha256(canonical(body)) != entry["hash"] or canonical(entry) != line:
            problems.append(f"line {number} of {TRAIL_FILE} was edited")
        elif entry["event"] == "acknowledge":
            if entry["trail_sha256"] == sha256(content[:start]):
                problems.clear()
            else:
                problems.append(f"{TRAIL_FILE} was changed above its acknowledgement in line {number}")
        elif (entry["sequence"], entry["previous"]) != (length + 1, head):
            problems.append(
                f"line {number} of {TRAIL_FILE} does not follow the one before: a line was removed or changed"
            )
        # A withdrawal stays in force even so, or damaging its line would undo it.
        entries += [] if is_forged and entry["event"] == "acknowledge" else [entry]
        length, head = entry["sequence"], entry["hash"]
    if noted.replace(b"\r", b"") != _head_content(length, head):
        problems.append(f"{TRAIL_FILE} does not end where {HEAD_FILE} says: a line was removed or changed")
        length, head = _noted_head(noted, length)
    return Trail(content, entries, length, head, problems)


def _entry_of(line: bytes) -> dict[str, Any] | None:
    return dict(json.loads(line)) if _is_an_entry(line) else None


@lru_cache(maxsize=10_000)
def _is_an_entry(line: bytes) -> bool:
    """One command reads a trail several times."""
    return read_json(line, "audit") is not None


def _noted_head(noted: bytes, length: int) -> tuple[int, str | None]:
    try:
        stated = json.loads(noted)
        return int(stated["sequence"]), str(stated["hash"])
    except (ValueError, TypeError, KeyError):
        return length, None
