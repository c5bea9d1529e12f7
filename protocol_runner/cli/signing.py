"""The commands `keygen`, `trust` and `sign`."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import click

from protocol_runner.cli import options
from protocol_runner.cli.console import exits, say, table, warn
from protocol_runner.text import listed


@click.command(short_help="Make a personal signing key and its certificate.")
@click.option("--name", required=True, help="The person's name, as signatures will print it.")
@click.option("--out", required=True, type=options.PATH, metavar="FILE.p12", help="Where to write the key.")
@click.option(
    "--years", type=click.IntRange(1, 30), default=5, show_default=True, help="How long it can sign."
)
@options.passphrase_stdin
@exits
def keygen(name: str, out: Path, years: int, passphrase_stdin: bool) -> None:
    """Make a key that a passphrase protects, and FILE.crt to give to whoever will verify."""
    from protocol_runner.workflows.setup.personal_keys import generate_key

    passphrase = partial(options.secret, passphrase_stdin, "New passphrase", confirm=True)
    certificate, fingerprint = generate_key(name, out, passphrase, years)
    table(
        [
            ["Key, to keep secret", str(out)],
            ["Certificate, to share", str(certificate)],
            ["SHA-256", fingerprint],
        ],
        "",
    )
    say(f"Wherever its signatures are to count: protocol-runner trust {certificate}")


@click.command(short_help="Trust certificates, or list the trusted ones.")
@click.argument("certificates", nargs=-1, type=options.PATH, metavar="[CERT]...")
@click.option("--remove", is_flag=True, help="Stop trusting them.")
@exits
def trust(certificates: tuple[Path, ...], remove: bool) -> None:
    """Add each CERT to your store, and list the store. Compare each fingerprint with its owner's first."""
    from protocol_runner.signing import home
    from protocol_runner.signing.certificates import fingerprint, is_authority, name_of, read_certificates
    from protocol_runner.workflows.setup.personal_keys import distrust

    if remove:
        distrust(certificates)
    else:
        for certificate in [found for path in certificates for found in read_certificates(path)]:
            home.add_trust(certificate)
    rows = [
        [
            name_of(c),
            fingerprint(c),
            "an authority: everyone it certifies is trusted" if is_authority(c) else "",
        ]
        for c in home.trusted_certificates()
    ]
    if own := home.workstation_certificate():
        rows.append([name_of(own), fingerprint(own), "workstation.crt, for seals only"])
    say(f"Trusted in {home.home()}:" if rows else f"Nothing is trusted in {home.home()}.")
    table(rows)


@click.command(short_help="Sign a folder's documents, or one document, in a role.")
@click.argument("path", type=options.PATH)
@click.option(
    "--as", "role", required=True, metavar="ROLE", help="One of the protocol's roles, such as author."
)
@click.option("--reject", metavar="REASON", help="Refuse to approve, for this reason. Nobody can sign on.")
@options.signing_key
@exits
def sign(path: Path, role: str, reject: str | None, timestamp_url: str | None, **key: Any) -> None:
    """Verify and recompute PATH, then sign it visibly with your name, the time and the meaning of ROLE."""
    from protocol_runner.results.record import printed_time
    from protocol_runner.workflows.records import signatures
    from protocol_runner.workflows.records.record_text import subject

    def announce(record: Mapping[str, Any], cautions: list[str]) -> None:
        label = f"{record['kind'].title()} {record['number']}"
        say(f"{label} of {subject(record['protocol'], record['verdict'])}")
        warn(cautions)

    load_key = options.key_loader(f"{'sign' if reject is None else 'reject'} as {role}", **key)
    signed = signatures.sign(path, role, load_key, announce, timestamp_url, reject)
    warn(signed.cautions)
    done = "Rejected" if reject else "Signed"
    say(f"{done} by {signed.name} as {signed.role}, {printed_time(signed.time)}:")
    table([[str(document)] for document in signed.documents])
    if not reject:
        say(f"Still to sign: {listed(signed.awaited)}." if signed.awaited else "Every role has signed.")
