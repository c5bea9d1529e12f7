"""Finds out whether this very protocol was approved before a run."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from protocol_runner.archive import circumstances
from protocol_runner.archive.folders import numbered_folders
from protocol_runner.archive.store import Store
from protocol_runner.errors import refusal
from protocol_runner.files import read_file, sha256
from protocol_runner.protocol.model import Protocol
from protocol_runner.results.record import Approval, ApprovalState, Approver
from protocol_runner.text import listed, quoted

_CLOCK_DIFFERENCE = timedelta(minutes=5)


def approval_of(protocol: Protocol, store: Store, given: Path | None) -> Approval:
    if given is None:
        with store.locked() if store.exists else nullcontext():
            paths = [
                path for folder in reversed(numbered_folders(store.path)) for path in _documents_in(folder)
            ]
    elif not (paths := list(_documents_in(given)) if given.is_dir() else [given]):
        raise refusal(given, "there is no protocol document in this folder; give a folder that `plan` made")
    other_version: Approval | None = None
    shortfall: Approval | None = None
    for path in paths:
        found, is_this_text = _assessed(path, protocol)
        if found.state is ApprovalState.APPROVED:
            later = (
                "A later protocol document, with a different text, is approved too."
                if other_version
                else None
            )
            return replace(found, note=later)
        if found.state is ApprovalState.CHANGED:
            other_version = other_version or found
        elif is_this_text or given:
            shortfall = shortfall or found
    absent = Approval(ApprovalState.NOT_APPROVED, "No signed protocol document of this text was found.")
    return other_version or shortfall or absent


def _documents_in(folder: Path) -> Iterator[Path]:
    return (path for path in (folder / "protocol.html", folder / "protocol.pdf") if path.is_file())


def _assessed(path: Path, protocol: Protocol) -> tuple[Approval, bool]:
    """What one document says, and whether it may be about this very text."""
    # Imported late: without a protocol document, a run to JSON needs no signature library.
    from protocol_runner.signing.documents import open_document
    from protocol_runner.workflows.verifying import current_trust

    name, document = f"{path.parent.name}/{path.name}".lstrip("/"), open_document(read_file(path))

    def not_approved(why: str, relevant: bool = True) -> tuple[Approval, bool]:
        return Approval(ApprovalState.NOT_APPROVED, f"{name} {why}."), relevant

    if document.problems or document.record is None:
        return not_approved(f"is not intact: {document.problems[0]}")
    planned = document.record["protocol"]
    if document.record["kind"] != "plan" or planned["id"] != protocol.id:
        return not_approved(f"is not a protocol document of {protocol.id}", False)
    is_this_text, trust = planned["sha256"] == protocol.sha256, current_trust()
    signers = [trust.assess(signature) for signature in document.signatures[1:]]
    if document.awaited_roles:
        return not_approved(f"has not been signed by the {listed(document.awaited_roles)}", is_this_text)
    for signer in signers:
        if not signer.trusted:
            return not_approved(
                f"is signed by {quoted(signer.name)}, who is not trusted here: {signer.why}", is_this_text
            )
        if datetime.fromisoformat(signer.time) > circumstances.now() + _CLOCK_DIFFERENCE:
            return not_approved("has a signature dated after this run", is_this_text)
    approvers = tuple(Approver(s.role or "", s.name, s.time, s.fingerprint) for s in signers)
    approved = Approval(ApprovalState.APPROVED, None, approvers, name, sha256(document.content))
    if is_this_text:
        return approved, True
    note = (
        f"What was approved is version {planned['version']} in {name}, "
        "and the protocol's text has changed since."
    )
    return replace(approved, state=ApprovalState.CHANGED, note=note), False
