"""Fetches each table's bytes, once. What is hashed, parsed and archived is that one copy."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from protocol_runner.data.cells.text import MAX_BYTES
from protocol_runner.data.grids import rows, sql
from protocol_runner.files import read_file, sha256
from protocol_runner.protocol.model import Source


@dataclass(frozen=True)
class Stored:
    """`origin` is for people: the path as given, or where the rows came from."""

    name: str
    kind: Literal["file", "rows"]
    origin: str
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return sha256(self.content)


def overridden(planned: Source, actual: Source | None) -> Source:
    """The execution file says where the data are and how to read them, but cannot lift what was approved."""
    if actual is None:
        return planned
    named: dict[str, Any] = {
        key: (*getattr(planned, key), *getattr(actual, key)) for key in ("keep_rows", "skip_rows")
    }
    if replace(actual, path=None, keep_rows=(), skip_rows=()) != Source(actual.name, actual.place):
        missing = "refuse" if "refuse" in (planned.missing, actual.missing) else "list"
        return replace(actual, sha256=planned.sha256 or actual.sha256, missing=missing, **named)
    if actual.path is None and (actual.keep_rows or actual.skip_rows):
        return replace(planned, **named)
    return replace(planned, path=actual.path, url_env=None, place=actual.place, **named)


def fetch(source: Source, folder: Path, given: Any = None) -> Stored:
    """`given` is a path or a table that takes the place of the source's own."""
    if isinstance(given, str | os.PathLike):
        return _from_path(source, Path(given))
    if given is not None:
        return Stored(
            source.name, "rows", "a table passed from Python", rows.from_memory(given, source.place)
        )
    if source.sql and source.url_env:
        content = sql.query_server(source.url_env, source.sql, source.place)
        return Stored(source.name, "rows", f"a query of the database in {source.url_env}", content)
    if source.path is None:
        raise source.place.refusal(
            f"this table has no `path`; add one, or run with --data {source.name}=PATH"
        )
    # A protocol written on Windows runs anywhere.
    return _from_path(source, folder / source.path.replace("\\", "/"))


def _from_path(source: Source, path: Path) -> Stored:
    if source.sql and not _is_an_export(path):
        return Stored(
            source.name, "rows", f"a query of {path}", sql.query_sqlite(path, source.sql, source.place)
        )
    content = read_file(path, MAX_BYTES, source.place)
    if content.startswith(sql.SQLITE_HEADER):
        raise source.place.refusal(f"'{path}' is an SQLite database; add `sql` with a query")
    return Stored(source.name, "file", str(path), content)


def _is_an_export(path: Path) -> bool:
    """A file given in the place of a query's result."""
    return path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
