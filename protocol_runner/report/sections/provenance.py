"""Words a record's provenance for the documents: its approval, seal, inputs and earlier runs."""

import re
from collections.abc import Iterator

from protocol_runner.report.sections.blocks import Facts, PrintedTable, facts, grid
from protocol_runner.report.text.notation import ABSENT
from protocol_runner.results.record import RESULTS_FILE, Approval, ApprovalState, Record, printed_time
from protocol_runner.text import counted, listed

APPROVAL_WORDS = {
    ApprovalState.APPROVED: "Approved before execution",
    ApprovalState.NOT_APPROVED: "Not approved before execution",
    ApprovalState.CHANGED: "The protocol has changed since it was approved",
    ApprovalState.SUPERSEDED: "This version of the protocol is superseded",
}


def approval_lines(approval: Approval) -> list[str]:
    """Returns a line for each signer if the protocol was approved, and then the approval's note, if any."""
    signers = [f"{signer.name}, {signer.role}, {printed_time(signer.time)}" for signer in approval.signers]
    lines = signers if approval.state is ApprovalState.APPROVED else []
    return [*lines, approval.note] if approval.note else lines


def earlier_runs_text(record: Record) -> str:
    """Returns a sentence about the earlier runs and refused attempts, or one that says there were none."""
    made = [f"run {run.number}: {run.verdict}" for run in record.earlier_runs if run.number]
    refused = len(record.earlier_runs) - len(made)
    parts = [listed(reversed(made), limit=8)] if made else []
    parts += [f"{counted(refused, 'attempt')} refused before any result"] if refused else []
    text = "; ".join(parts)
    return (
        f"{text[0].upper()}{text[1:]}." if text else "This is the first run of this protocol in its archive."
    )


def seal_text(record: Record) -> str:
    """Returns the sentences that say whose key sealed the record, and that a seal is no approval."""
    assert record.seal is not None
    kind = (
        "This seal is self-issued, and is nobody's approval."
        if record.seal.self_issued
        else "A seal is nobody's approval."
    )
    return f"Sealed against change when it was made, with the key of “{record.seal.name}”. {kind}"


def provenance_facts(record: Record) -> Facts:
    """Returns when, by whom and with which software a record was made, and the hashes that identify it."""
    git, approval = record.git, record.approval
    origins = dict.fromkeys(
        f"{origin['distribution']} {origin['version']}" for origin in record.methods.values()
    )
    is_study = record.kind != "qualification"
    has_attachments = any(file.role == "protocol_attachment" for file in record.inputs)
    hashed = "Protocol text and attachments" if has_attachments else "Protocol text"
    commit = "The protocol is not under git."
    if git:
        commit = f"{git.commit}, with the protocol modified since" if git.modified else git.commit
    audit = (
        f"{record.audit.head}, in line {record.audit.entries:,}"
        if record.audit.head
        else "This is the first entry in the audit trail."
    )
    return facts(
        [
            ("Made", f"{printed_time(record.time)}, by the account {record.user} on {record.host}"),
            ("Command", " ".join(record.command)),
            ("Git commit", commit if is_study else None),
            (hashed if is_study else "Reference cases", f"SHA-256 {record.protocol['sha256']}"),
            (
                "Approved document",
                f"{approval.document}, SHA-256 {approval.document_sha256}"
                if approval and approval.document
                else None,
            ),
            ("Audit trail head", audit),
            ("Seal certificate", f"SHA-256 {record.seal.fingerprint}" if record.seal else None),
            (
                "Software",
                "; ".join(
                    [*(f"{name} {version}" for name, version in record.versions.items()), record.system]
                ),
            ),
            ("Methods from", listed(origins)),
            (
                "Site templates",
                "\n".join(f"{name}, SHA-256 {digest}" for name, digest in record.templates.items()),
            ),
        ]
    )


def _shared_folder(paths: list[str]) -> str:
    """Returns the folder that several paths share, with its last separator, of whichever system made them."""
    folder = re.sub(r"[^/\\]*$", "", paths[0]) if len(paths) > 1 else ""
    return folder if all(path.startswith(folder) for path in paths) else ""


def provenance_tables(record: Record) -> Iterator[PrintedTable]:
    """Yields the table of embedded files with their hashes, and that of the earlier runs if there are any."""
    folder = _shared_folder([file.origin for file in record.inputs])
    origins = [file.origin.removeprefix(folder) for file in record.inputs]
    files = [
        [file.name if origin == file.name else f"{file.name}, from {origin}", file.sha256]
        for file, origin in zip(record.inputs, origins, strict=True)
    ]
    files.append([f"{RESULTS_FILE[record.kind]}, calculated", record.results_sha256])
    yield PrintedTable(
        "",
        ["Embedded file", "SHA-256"],
        files,
        ["words long", "hash"],
        folder and f"They were read from {folder}",
    )
    if record.earlier_runs:
        same = record.protocol["sha256"]
        rows = [
            [
                str(run.number or ABSENT),
                printed_time(run.time),
                run.version or ABSENT,
                "the same" if run.protocol_sha256 == same else "different",
                run.verdict,
            ]
            for run in reversed(record.earlier_runs)
        ]
        yield grid("Earlier runs", ["Run", "Time", "Version", "Protocol text", "Verdict"], rows)
