"""Defines record.json: the circumstances of a plan or a run, which results.json leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias

from protocol_runner.protocol.model import Signatory

Kind: TypeAlias = Literal["plan", "run", "qualification"]

RECORD_FILE = "record.json"
RESULTS_FILE: Mapping[str, str] = {
    "plan": "plan.json",
    "run": "results.json",
    "qualification": "qualification.json",
}
DOCUMENT_STEM: Mapping[str, str] = {"plan": "protocol", "run": "report", "qualification": "qualification"}


@dataclass(frozen=True)
class InputFile:
    """Describes one file under inputs/. `data` names the table that it holds, if it holds one."""

    name: str
    role: Literal[
        "protocol",
        "execution",
        "file",
        "rows",
        "approval",
        "as_approved",
        "protocol_attachment",
        "attachment",
    ]
    data: str | None
    origin: str
    sha256: str


@dataclass(frozen=True)
class Seal:
    """Identifies the certificate that sealed the documents."""

    name: str
    fingerprint: str
    self_issued: bool


class ApprovalState(StrEnum):
    """Says whether the protocol was approved when it was run."""

    APPROVED = "approved"
    NOT_APPROVED = "not_approved"
    CHANGED = "changed"
    SUPERSEDED = "superseded"


@dataclass(frozen=True)
class Approver:
    """Describes one signature on the approved protocol."""

    role: str
    name: str
    time: str
    fingerprint: str


@dataclass(frozen=True)
class Approval:
    """Holds the state of the protocol's approval, and the signed document that shows it.

    With the state `changed`, `signers` and `document` are those of the version that was approved.
    """

    state: ApprovalState
    note: str | None = None
    signers: tuple[Approver, ...] = ()
    document: str | None = None
    document_sha256: str | None = None


@dataclass(frozen=True)
class EarlierRun:
    """Describes an earlier run of the protocol. A refused run has no number, and the verdict `refused`."""

    number: int | None
    time: str
    verdict: str
    version: str | None
    protocol_sha256: str | None


@dataclass(frozen=True)
class AuditState:
    """Describes the audit trail as it stood when the record was made."""

    head: str | None
    entries: int
    intact: bool
    acknowledged: tuple[str, ...] = ()


@dataclass(frozen=True)
class Commit:
    """Names the git commit of the protocol's folder, and whether the protocol differs from its copy there."""

    commit: str
    modified: bool


@dataclass(frozen=True)
class Record:
    """Holds record.json: who ran what, when, where, with which versions and on which inputs."""

    format: int
    kind: Kind
    number: int
    protocol: Mapping[str, str]
    verdict: str | None
    time: str
    user: str
    host: str
    command: tuple[str, ...]
    system: str
    versions: Mapping[str, str]
    methods: Mapping[str, Mapping[str, str]]
    templates: Mapping[str, str]
    git: Commit | None
    inputs: tuple[InputFile, ...]
    results_sha256: str
    documents: tuple[str, ...]
    signatories: tuple[Signatory, ...]
    seal: Seal | None
    approval: Approval | None
    earlier_runs: tuple[EarlierRun, ...]
    audit: AuditState
    corrections: int = 0


def meaning_of(role: str) -> str:
    """Returns what a signature in this role means. Signed documents hold these words: never change them."""
    meanings = {"author": "Authorship", "reviewer": "Review", "approver": "Approval"}
    return meanings.get(role.casefold(), "Responsibility")


def printed_time(iso_time: str) -> str:
    """Returns 2026-03-01T09:30:00+01:00 as 2026-03-01 09:30:00 UTC+01:00. Signed documents hold this form."""
    return f"{iso_time[:10]} {iso_time[11:19]} UTC{iso_time[19:]}"
