"""Reads protocols and execution files. Either returns a whole one or reports every problem."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from protocol_runner import bundled
from protocol_runner.errors import InputError, Place, Problem
from protocol_runner.protocol import nodes, schemas
from protocol_runner.protocol.declarations import Catalogue
from protocol_runner.protocol.document import Document
from protocol_runner.protocol.model import (
    DEFAULT_SIGNATORIES,
    Deviation,
    Exclusion,
    Execution,
    Protocol,
    Section,
    Signatory,
    Test,
    as_where,
)
from protocol_runner.protocol.selections import unknown_source
from protocol_runner.protocol.single_test import TestReader
from protocol_runner.protocol.sources import read_sources
from protocol_runner.text import quoted

_IDENTITY = ("id", "version", "title")


def read_protocol(content: bytes, file: str, catalogue: Catalogue) -> Protocol:
    document = Document(content, file)
    keys, faulty = document.read(document.root, schemas.frame())
    sources = read_sources(keys.get("data", {}), document)
    reader = TestReader(
        document, catalogue, keys.get("defaults", {}), None if faulty & {"data", "defaults"} else sources
    )
    listed = document.root.entries["tests"][1] if "tests" in keys else None
    read = [
        reader.read(node, ("tests", index))
        for index, node in enumerate(listed.items if isinstance(listed, nodes.Sequence) else [])
    ]
    tests = tuple(test for test in read if test)
    signatories = _signatories(keys)
    document.report(_repeats("test id", ((test.id, test.place("id")) for test in tests if test.id)))
    document.report(
        _repeats(
            "role", ((s.role.casefold(), document.place("signatories", i)) for i, s in enumerate(signatories))
        )
    )
    document.refuse_if_faulty()
    return Protocol(
        id=keys["id"],
        version=keys["version"],
        title=keys["title"],
        purpose=keys.get("purpose"),
        scope=keys.get("scope"),
        details=keys.get("details", {}),
        references=tuple(keys.get("references", ())),
        sections=tuple(Section(**section) for section in keys.get("sections", ())),
        signatories=signatories,
        require_approval=keys.get("require_approval", False),
        sources=sources,
        tests=tests,
        sha256=document.sha256,
        file=file,
        content=content,
    )


def read_heading(content: bytes) -> tuple[dict[str, str], tuple[Signatory, ...]]:
    """A protocol's identity and who signs it. That needs none of its methods, which may be plugins."""
    document = Document(content, "the stored protocol")
    keys, faulty = document.read(document.root, schemas.frame())
    if "signatories" in faulty or not keys.keys() >= set(_IDENTITY):
        document.refuse_if_faulty()
    return {**{key: keys[key] for key in _IDENTITY}, "sha256": document.sha256}, _signatories(keys)


def _signatories(keys: Mapping[str, Any]) -> tuple[Signatory, ...]:
    return tuple(Signatory(**entry) for entry in keys.get("signatories", ())) or DEFAULT_SIGNATORIES


def read_test(content: bytes, file: str, catalogue: Catalogue) -> Test:
    """One test on its own, whose tables need not be declared."""
    document = Document(content, file)
    test = TestReader(document, catalogue, {}, None).read(document.root, ())
    document.refuse_if_faulty()
    assert test is not None
    return test


def read_execution(content: bytes, file: str, protocol: Protocol) -> Execution:
    document = Document(content, file)
    keys, _ = document.read(document.root, schemas.inlined(bundled.schema("execution")))
    sources = read_sources(keys.get("data", {}), document)
    exclusions = tuple(
        Exclusion(
            entry["data"], as_where(entry["where"]), entry["reason"], document.place("exclusions", index)
        )
        for index, entry in enumerate(keys.get("exclusions", ()))
    )
    named = [*((s.name, s.place) for s in sources.values()), *((e.data, e.place) for e in exclusions)]
    document.report(
        place.problem(unknown_source(name, protocol.sources))
        for name, place in named
        if name not in protocol.sources
    )
    document.report(
        document.place("data", name, "stack").problem(
            "`stack` says what the results are, so only the protocol can set it; remove it here"
        )
        for name, source in sources.items()
        if name in protocol.sources and source.stack not in (None, protocol.sources[name].stack)
    )
    document.refuse_if_faulty()
    return Execution(
        details=keys.get("details", {}),
        sources=sources,
        exclusions=exclusions,
        deviations=tuple(Deviation(**entry) for entry in keys.get("deviations", ())),
        conclusion=keys.get("conclusion"),
        sha256=document.sha256,
        file=file,
        content=content,
    )


def legible_id(content: bytes) -> str | None:
    """The id of a protocol that may be faulty otherwise, so that even its refusal can be recorded."""
    try:
        entry = Document(content, "").root.entries.get("id")
    except InputError:
        return None
    return entry[1].text if entry and isinstance(entry[1], nodes.Scalar) and entry[1].text.strip() else None


def _repeats(what: str, named: Iterable[tuple[str, Place]]) -> Iterator[Problem]:
    first: dict[str, Place] = {}
    for name, place in named:
        if name in first:
            yield place.problem(
                f"the {what} {quoted(name)} is already on line {first[name].line}; rename one"
            )
        first.setdefault(name, place)
