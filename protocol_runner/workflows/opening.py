"""Opens a numbered folder or a single document, and finds whatever is not intact."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from protocol_runner.archive.audit import Trail
from protocol_runner.archive.folders import DOCUMENTS, as_embedded, contents, kind_and_number
from protocol_runner.archive.history import chain_problems, folder_problems
from protocol_runner.archive.store import Store
from protocol_runner.errors import refusal
from protocol_runner.files import read_file, sha256
from protocol_runner.results.reading import difference, file_problems, read_record
from protocol_runner.results.record import RECORD_FILE
from protocol_runner.signing.documents import Document, is_document, open_document


@dataclass(frozen=True)
class Contents:
    """`files` are the inputs, the results and the record. `audited` says whether a trail was checked too."""

    path: Path
    documents: Mapping[Path, Document]
    files: Mapping[str, bytes]
    record: Mapping[str, Any] | None
    problems: list[str]
    audited: bool = False


def open_contents(path: Path) -> Contents:
    if not path.is_dir():
        if not is_document(content := read_file(path)):
            raise refusal(
                path,
                "this is neither an HTML nor a PDF document; give a report, "
                "a protocol document or its folder",
            )
        document = open_document(content)
        problems = [f"{path.name}: {problem}" for problem in document.problems]
        return Contents(path, {path: document}, document.files, document.record, problems)
    if (store := Store.holding(path)) is None:
        return open_folder(path, None, None)
    return store.read(lambda trail: open_folder(path, store, trail))


def open_folder(path: Path, store: Store | None, trail: Trail | None) -> Contents:
    if not (
        kind_and_number(path.resolve().name)
        or any((path / name).exists() for name in (RECORD_FILE, *DOCUMENTS))
    ):
        raise refusal(path, "this is no folder of a plan or a run; give one such as runs/ID/run-0001")
    everything = contents(path)
    loose = dict(as_embedded(everything))
    documents = {path / name: open_document(everything[name]) for name in DOCUMENTS if name in everything}
    record = read_record(loose)
    problems = list(_folder_problems(record, loose, documents))
    if store and trail:
        name = path.resolve().name
        problems += [*chain_problems(store, trail), *folder_problems(trail, name, everything)]
        problems += _unrecorded_signatures(trail, name, documents)
    embedded = next((document.files for document in documents.values() if not document.problems), {})
    files = {**embedded, **loose}
    return Contents(
        path, documents, files, read_record(files), list(dict.fromkeys(problems)), store is not None
    )


def _folder_problems(
    record: Mapping[str, Any] | None, loose: Mapping[str, bytes], documents: Mapping[Path, Document]
) -> Iterator[str]:
    for path, document in documents.items():
        yield from (f"{path.name}: {problem}" for problem in document.problems)
        # The record holds every other file's hash, so equal records mean equal files.
        if not document.problems and (
            mismatch := difference(loose.get(RECORD_FILE), sha256(document.files[RECORD_FILE]))
        ):
            yield f"{RECORD_FILE} {mismatch}"
    if record is None:
        yield f"{RECORD_FILE} is missing, damaged, or from a later release"
        return
    yield from file_problems(record, loose)
    present = {path.name for path in documents}
    yield from (f"{name} is missing" for name in record["documents"] if name not in present)


def _unrecorded_signatures(trail: Trail, folder: str, documents: Mapping[Path, Document]) -> Iterator[str]:
    for path, document in documents.items():
        recorded = [
            (entry["role"], entry["name"], entry["time"])
            for entry in trail.entries
            if entry["event"] == "sign" and entry["folder"] == folder and path.name in entry["files"]
        ]
        found = [(s.role, s.signer.name, s.time.isoformat()) for s in document.signatures[1:]]
        if not document.problems and recorded != found:
            yield f"the signatures of {path.name} are not those in the audit trail"
