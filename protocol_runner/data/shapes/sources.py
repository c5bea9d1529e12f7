"""A source as one table: read afresh, or as a run has recorded."""

from collections.abc import Iterator, Mapping
from typing import Any

from protocol_runner.data.grids.opening import Opened
from protocol_runner.data.grids.stored import Stored
from protocol_runner.data.shapes.joining import joined
from protocol_runner.data.tables.following import Extract
from protocol_runner.data.tables.header import find_header
from protocol_runner.data.tables.proposing import proposed
from protocol_runner.data.tables.reading import Part
from protocol_runner.data.tables.released import released_extract
from protocol_runner.data.tables.table import Table
from protocol_runner.data.tables.wanted import Wanted
from protocol_runner.errors import refusal
from protocol_runner.protocol.model import Source


def read_table(stored: Stored, source: Source, wanted: Wanted, recorded: Mapping[str, Any] | None) -> Table:
    """`recorded` is the results.json of a run whose reading is to be followed."""
    if source.sha256 and source.sha256.lower() != stored.sha256:
        raise source.place.refusal(
            f"'{stored.origin}' has the SHA-256 {stored.sha256}, not the one that `sha256` demands; use the "
            "original file, and check that git has not converted its line ends"
        )
    opened = Opened(stored, source)
    extracts = list(_followed(opened, source, recorded)) if recorded else []
    if not extracts:
        header = find_header(opened.candidates(wanted.texts), stored.origin, source, wanted)
        extracts = [proposed(header, 0, stored.origin, "", source, wanted)]
    for extract in extracts:
        if not wanted.keys <= extract.columns.keys():
            raise refusal(extract.file, "the reading that is recorded lacks a column; use an intact copy")
    return joined(extracts, stored, source, wanted)


def _followed(opened: Opened, source: Source, recorded: Mapping[str, Any]) -> Iterator[Extract]:
    for entry in (entry for entry in recorded["inputs"] if entry["name"] == source.name):
        if "reading" in entry:
            yield from (Extract.recorded(opened, Part.of(part), "") for part in entry["reading"])
        elif extract := released_extract(opened, entry, recorded):
            yield extract
