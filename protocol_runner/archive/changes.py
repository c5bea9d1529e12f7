"""Changes an archive whole or not at all.

A change is written into a staging folder, and renaming that to .commit is the moment at which it counts.
Only renames remain then. If one fails, the others are taken back. If a kill cuts them short, the next
command that writes finishes them.
"""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from protocol_runner.archive.audit import HEAD_FILE, TRAIL_FILE
from protocol_runner.archive.folders import DOCUMENTS, kind_and_number
from protocol_runner.files import DRAFT, replace_file, sync_folder, write_new

COMMIT, STAGING = ".commit", ".staging"


def apply(store: Path, files: Mapping[str, bytes]) -> None:
    """Writes the files into a protocol's folder, all or none. Raises OSError if that fails."""
    staging = _unused(store, STAGING)
    try:
        for name, content in files.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            write_new(staging / name, content)
        for parent in {(staging / name).parent for name in files}:
            sync_folder(parent)
        staging.rename(store / COMMIT)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    done: list[tuple[Path, Path, bytes | None]] = []
    try:
        sync_folder(store)
        for staged, target in list(_moves(store)):
            before = target.read_bytes() if target.is_file() else None
            staged.replace(target)
            done.append((staged, target, before))
            sync_folder(target.parent)
    except OSError:
        # At every step of this, .commit still holds all that is needed to go forward instead.
        for staged, target, before in reversed(done):
            if before is None:
                target.replace(staged)
            else:
                replace_file(staged, target.read_bytes())
                replace_file(target, before)
        _discard(store)
        raise
    with suppress(OSError):
        _discard(store)


def recover(store: Path) -> None:
    """Finishes a change that was interrupted, and removes abandoned staging folders.

    An archive may have come from anyone, so a .commit that this program cannot have left is set aside.
    """
    for abandoned in store.glob(f"{STAGING}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    if not os.path.lexists(store / COMMIT):
        return
    if not _is_genuine(store):
        (store / COMMIT).rename(_unused(store, ".refused"))
        return
    for staged, target in list(_moves(store)):
        staged.replace(target)
        sync_folder(target.parent)
    _discard(store)


def _moves(store: Path) -> Iterator[tuple[Path, Path]]:
    """Yields each staged path and its target. The trail is last, so it never tells of what is not there."""
    for staged in sorted(
        _staged_in(store / COMMIT), key=lambda path: (path.is_file(), path.name == HEAD_FILE)
    ):
        target = store / staged.name
        if staged.is_dir() and target.exists():
            yield from ((document, target / document.name) for document in _staged_in(staged))
        else:
            yield staged, target


def _staged_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith(DRAFT))


def _is_genuine(store: Path) -> bool:
    commit = store / COMMIT
    if commit.is_symlink() or not commit.is_dir() or not all(map(_is_plain, commit.rglob("*"))):
        return False
    return all(_is_possible(store, *move) for move in _moves(store))


def _is_plain(path: Path) -> bool:
    return not path.is_symlink() and (path.is_file() or path.is_dir())


def _is_possible(store: Path, staged: Path, target: Path) -> bool:
    """Returns whether a change could make this move: add a folder, or extend a document or the trail."""
    name = target.relative_to(store).parts
    if (store / name[0]).is_symlink() or target.is_symlink() or target.is_dir():
        return False
    if staged.is_dir():
        return len(name) == 1 and bool(kind_and_number(name[0]))
    grows = staged.read_bytes().startswith(target.read_bytes() if target.is_file() else b"")
    if len(name) == 1:
        return name[0] == HEAD_FILE or (name[0] == TRAIL_FILE and grows)
    return bool(kind_and_number(name[0])) and name[1] in DOCUMENTS and target.is_file() and grows


def _discard(store: Path) -> None:
    shutil.rmtree((store / COMMIT).rename(_unused(store, STAGING)), ignore_errors=True)


def _unused(store: Path, prefix: str) -> Path:
    """Returns a path with a new name, as what another account left may be impossible to remove."""
    return store / f"{prefix}-{uuid.uuid4().hex}"
