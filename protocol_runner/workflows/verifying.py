"""`verify`: integrity, signers, approval and awaited roles, each on its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from protocol_runner.archive.audit import Trail
from protocol_runner.archive.entries import AuditEntry, Event
from protocol_runner.archive.folders import numbered_folders
from protocol_runner.archive.statements import described, signature_of
from protocol_runner.archive.store import Store
from protocol_runner.results.record import RECORD_FILE, RESULTS_FILE
from protocol_runner.results.stored_holds import was_on_hold
from protocol_runner.signing.documents import Document
from protocol_runner.signing.roll import rejected_text
from protocol_runner.signing.trust import Signer, Trust
from protocol_runner.text import listed
from protocol_runner.workflows.approval_proof import VerifiedApproval, checked_approval
from protocol_runner.workflows.contents import Contents, archived_folder, open_archive, open_contents


@dataclass(frozen=True)
class VerifiedDocument:
    """`protocol` has the id, version, title and hash. It and `verdict` are None unless it is intact."""

    path: str
    intact: bool
    signers: tuple[Signer, ...]
    awaited: tuple[str, ...]
    protocol: Mapping[str, str] | None
    verdict: str | None
    rejection: str | None


@dataclass(frozen=True)
class VerifiedStatement:
    """A withdrawal or an acknowledgement in the audit trail."""

    text: str
    signer: Signer


@dataclass(frozen=True)
class Verification:
    """`valid` is the one answer: all is intact and in force, and there are signers, all trusted.

    `archive_problems` are those of `problems` that lie outside what was asked about. `doubts` are reasons
    for distrust besides the signers. `notes` change no answer. `on_hold` has the paths of the documents
    whose verdict is `error` only because of data warnings.
    """

    documents: tuple[VerifiedDocument, ...]
    problems: tuple[str, ...]
    audit_checked: bool
    archive_problems: tuple[str, ...]
    trusted: bool
    doubts: tuple[str, ...]
    awaited: tuple[str, ...]
    rejected: bool
    withdrawn: bool
    approvals: tuple[VerifiedApproval, ...]
    statements: tuple[VerifiedStatement, ...]
    notes: tuple[str, ...]
    on_hold: tuple[str, ...] = ()

    @property
    def intact(self) -> bool:
        return len(self.problems) == len(self.archive_problems)

    @property
    def valid(self) -> bool:
        return self.status == "valid"

    @property
    def complete(self) -> bool:
        return self.valid and not self.awaited

    @property
    def status(self) -> str:
        findings = {
            "altered": not self.intact,
            "rejected": self.rejected,
            "withdrawn": self.withdrawn,
            "unsigned": not self.documents,
            "untrusted": not self.trusted,
            "archive_damaged": self.archive_problems,
        }
        return next((status for status, holds in findings.items() if holds), "valid")


def verify(path: Path, trust: Trust) -> Verification:
    """`path` is a document, a numbered folder, or the folder of a protocol with all of them."""
    if (store := Store(path)).exists or (numbered_folders(path) and not (path / RECORD_FILE).exists()):
        trail, (opened, problems) = store.read(lambda trail: (trail, open_archive(store, trail)))
        entries = [entry for entry in trail.entries if entry.is_a_statement]
        return _verification(opened, problems, entries, trust, None)
    archived = archived_folder(path)
    return verify_contents(open_contents(path), trust, archived[0] if archived else None)


def verify_contents(contents: Contents, trust: Trust, store: Store | None) -> Verification:
    # A document that is verified alone has the fate of its folder, if its archive is at hand.
    fate = contents.retirements(contents.trail or store.read(lambda trail: trail)) if store else []
    entries = [*(contents.trail or Trail()).of(Event.ACKNOWLEDGE), *fate]
    return _verification([contents], contents.problems, entries, trust, contents)


def _verification(
    opened: Sequence[Contents],
    problems: Sequence[str],
    entries: Sequence[AuditEntry],
    trust: Trust,
    alone: Contents | None,
) -> Verification:
    """Of a whole archive, what was rejected, withdrawn or written off is passed over, on a trusted word."""
    in_force = [c for c in opened if alone or not (c.written_off or c.retirements() or c.roll.rejection)]
    stated = [
        (entry, signature) for entry in entries if entry.is_a_statement and (signature := signature_of(entry))
    ]
    statements = [VerifiedStatement(described(entry), trust.assess(signature)) for entry, signature in stated]
    checked = [checked_approval(contents, trust) for contents in in_force]
    approvals = [approval for approval, _ in checked if approval]
    documents = {file: _verified(file, d, trust) for c in opened for file, d in c.documents.items()}
    signatures = [
        *(
            signature
            for c in opened
            for document in c.documents.values()
            for signature in document.signatures
        ),
        *(signature for _, looked_at in checked for signature in looked_at),
        *(signature for _, signature in stated),
    ]
    doubts = [
        *(f"{a.path} says that it was approved, but {a.why}" for a in approvals if a.holds is False),
        *trust.useless_lists(signatures),
    ]
    relied_on = [
        *(documents[file].signers for contents in in_force for file in contents.documents),
        # The last word on each matter counts, so that a trusted person can repeat an untrusted one's.
        *({entry.folder: [trust.assess(signature)] for entry, signature in stated}.values()),
        *(
            [trust.assess(c.roll.rejection, c.roll.seals)]
            for c in opened
            if c.roll.rejection and not any(entry.event is Event.WITHDRAW for entry in c.retirements())
        ),
    ]
    rejections = [described(entry) for entry in entries if entry.is_a_rejection]
    elsewhere = tuple(alone.archive_problems) if alone else ()
    return Verification(
        documents=tuple(documents.values()),
        problems=(*problems, *elsewhere),
        audit_checked=alone is None or alone.trail is not None,
        archive_problems=elsewhere,
        trusted=bool(documents)
        and not doubts
        and all(each and all(s.trusted for s in each) for each in relied_on),
        doubts=tuple(doubts),
        awaited=tuple(dict.fromkeys(role for contents in in_force for role in contents.roll.awaited)),
        rejected=bool(alone and (alone.roll.rejection or rejections)),
        withdrawn=bool(alone) and any(entry.event is Event.WITHDRAW for entry in entries),
        approvals=tuple(approvals),
        statements=tuple(statements),
        notes=(*(note for contents in opened for note in _notes(contents)), *rejections),
        on_hold=tuple(str(file) for c in opened for file, d in c.documents.items() if _is_on_hold(d)),
    )


def _is_on_hold(document: Document) -> bool:
    if document.problems or (document.record or {}).get("verdict") != "error":
        return False
    return was_on_hold(document.files.get(RESULTS_FILE["run"], b""))


def _verified(file: Path, document: Document, trust: Trust) -> VerifiedDocument:
    record, roll = {} if document.problems else document.record or {}, document.roll
    return VerifiedDocument(
        str(file),
        not document.problems,
        tuple(trust.assess(signature, document.signatures[:1]) for signature in document.signatures),
        tuple(roll.awaited),
        record.get("protocol"),
        record.get("verdict"),
        rejected_text(roll.rejection) if roll.rejection else None,
    )


def _notes(contents: Contents) -> Iterator[str]:
    if contents.strays:
        yield f"{contents.name} also holds {listed(contents.strays)}: no part of the record, and not checked."
    if contents.trail and contents.record and not contents.documents:
        verdict = f", with the verdict {contents.record['verdict']}," * bool(contents.record["verdict"])
        yield f"{contents.name}{verdict} has no document, so nobody has signed it or can."
    if contents.written_off:
        yield f"{contents.name} is damaged, as was acknowledged. Do not rely on it."
    yield from partly_signed(contents)
    for entry in (contents.trail or Trail()).of(Event.IMPORT, contents.name):
        if origin := entry.origin:
            yield f"{contents.name} was imported: it was made as {origin.folder} on {origin.host}."


def partly_signed(contents: Contents) -> Iterator[str]:
    for slot, signature in contents.roll.signed.items():
        having = [file.name for file, document in contents.documents.items() if slot in document.roll.signed]
        if len(having) < len(contents.documents):
            yield f"In {contents.name}, the {signature.role} has signed only {having[0]}. That counts."
