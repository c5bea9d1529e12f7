"""`verify`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from protocol_runner.cli import options
from protocol_runner.cli.console import Exit, exits, print_json, say, table
from protocol_runner.text import listed

if TYPE_CHECKING:
    from protocol_runner.signing.trust import Signer
    from protocol_runner.workflows.verifying import Verification, VerifiedDocument

_CONCLUSIONS = {
    "valid": "VALID: intact, and every signer is trusted.",
    "untrusted": "UNTRUSTED: unchanged since it was signed, but not to be relied on, for the reasons above.",
    "altered": "ALTERED: do not rely on this record.",
    "unsigned": "UNSIGNED: the files agree with each other, but there is no signed document.",
    "rejected": "REJECTED: a signer refused to approve this record.",
    "withdrawn": "WITHDRAWN: this record is no longer in force.",
    "archive_damaged": "ARCHIVE DAMAGED: this record is intact and its signers are trusted, but its archive "
    "is not whole. Restore that from a backup, or record the loss with `protocol-runner acknowledge`.",
}
_HOW_TO_TRUST = (
    "Anyone can make a certificate in any name. If its owner confirms the SHA-256 of an unknown one, "
    "pass it to --trust or to `protocol-runner trust`."
)


@click.command(short_help="Check that a record is unchanged, and who signed it.")
@click.argument("path", type=options.PATH)
@click.option(
    "--trust", "trusted", multiple=True, type=options.PATH, metavar="CERT", help="Trust this too, this time."
)
@click.option(
    "--crl", multiple=True, type=options.PATH, metavar="FILE", help="A revocation list to check against."
)
@click.option("--complete", is_flag=True, help="Also require that every role has signed.")
@options.as_json
@exits
def verify(
    path: Path, trusted: tuple[Path, ...], crl: tuple[Path, ...], complete: bool, as_json: bool
) -> Exit:
    """Verify a document, a numbered folder, or a protocol's whole folder. Works offline.

    Exits with 0 only if all is intact and every signer is trusted, also those of a report's approval.
    """
    from protocol_runner.signing.trust import current_trust
    from protocol_runner.workflows import verifying

    found = verifying.verify(path, current_trust(trusted, crl))
    if as_json:
        print_json(
            {name: getattr(found, name) for name in ("status", "valid", "intact", "complete")} | asdict(found)
        )
    else:
        _print(found)
        say(
            "INCOMPLETE: not every role has signed."
            if complete and found.valid and found.awaited
            else _CONCLUSIONS[found.status]
        )
        if found.status == "untrusted" and _trust_would_help(found):
            say(_HOW_TO_TRUST)
    return Exit.PASSED if (found.complete if complete else found.valid) else Exit.FAILED


def subject(protocol: Mapping[str, str], verdict: str | None) -> str:
    ending = f" Verdict: {verdict.upper()}." if verdict else ""
    return f"{protocol['id']}, version {protocol['version']}: {protocol['title'].rstrip('.')}.{ending}"


def _trust_would_help(found: "Verification") -> bool:
    from protocol_runner.signing.trust import UNKNOWN_CERTIFICATE

    signers = [
        *(signer for document in found.documents for signer in document.signers),
        *(signer for approval in found.approvals for signer in approval.signers),
        *(statement.signer for statement in found.statements),
    ]
    return {signer.why for signer in signers if not signer.trusted} == {UNKNOWN_CERTIFICATE}


def _print(found: "Verification") -> None:
    for document in found.documents:
        say(document.path)
        table(_document_rows(document))
    for approval in found.approvals:
        say(f"Approval of {approval.path}: {approval.why}.")
        table(_signer_rows(approval.signers))
    for statement in found.statements:
        say(statement.text)
        table(_signer_rows([statement.signer]))
    say(
        "The audit trail was checked."
        if found.audit_checked
        else "No audit trail was checked: only a folder in its archive has one."
    )
    for note in found.notes:
        say(f"Note: {note}")
    for problem in (*found.problems, *found.doubts):
        say(f"Problem{' of the archive' * (problem in found.archive_problems)}: {problem}")


def _document_rows(document: "VerifiedDocument") -> list[list[str]]:
    if document.protocol is None:
        return [["Integrity", "NOT intact"], *_signer_rows(document.signers)]
    return [
        ["Document", subject(document.protocol, document.verdict)],
        ["Integrity", "intact"],
        *_signer_rows(document.signers),
        ["Outcome", document.rejection]
        if document.rejection
        else ["Awaited", listed(document.awaited) or "no role"],
    ]


def _signer_rows(signers: Sequence["Signer"]) -> list[list[str]]:
    from protocol_runner.results.record import printed_time

    rows = []
    for signer in signers:
        source = "by the signer's own clock"
        if signer.timestamp:
            source = (
                f"timestamped {signer.timestamp}"
                if signer.time_source == "timestamp"
                else f"{source}; its timestamp's authority is untrusted"
            )
        rows += [
            [
                (signer.role or "seal").capitalize(),
                f"{signer.name}: {'trusted' if signer.trusted else 'UNTRUSTED'} ({signer.why})",
            ],
            ["", f"{printed_time(signer.time)}, {source}; revocation: {signer.revocation.replace('_', ' ')}"],
            *([] if signer.trusted else [["", f"certificate SHA-256 {signer.fingerprint}"]]),
        ]
    return rows
