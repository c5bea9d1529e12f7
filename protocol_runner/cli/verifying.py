"""The command `verify`."""

from dataclasses import asdict
from pathlib import Path

import click

from protocol_runner.cli import options
from protocol_runner.cli.console import Exit, exits, print_json, say, table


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
    from protocol_runner.workflows.records import record_text as words
    from protocol_runner.workflows.records import verification

    found = verification.verify(path, current_trust(trusted, crl))
    if as_json:
        answers = {name: getattr(found, name) for name in ("status", "valid", "intact", "complete")}
        # For programs, the verdict of a run that is on hold is `error`.
        print_json(answers | {name: value for name, value in asdict(found).items() if name != "on_hold"})
    else:
        for sentence, rows in words.details(found):
            say(sentence)
            table(rows)
        say(
            "INCOMPLETE: not every role has signed."
            if complete and found.valid and found.awaited
            else words.CONCLUSIONS[found.status]
        )
        if found.status == "untrusted" and words.trust_would_help(found):
            say(words.HOW_TO_TRUST)
    return Exit.PASSED if (found.complete if complete else found.valid) else Exit.FAILED
