"""Entries of the audit trail that a person signs: a withdrawal, and an acknowledgement of damage."""

import base64
from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

from protocol_runner.archive.entries import AuditEntry, Event
from protocol_runner.results.record import printed_time
from protocol_runner.results.serialising import canonical
from protocol_runner.text import listed

if TYPE_CHECKING:
    from protocol_runner.signing.cms import Signature
    from protocol_runner.signing.keys import Key

_SIGNATURE_ROLES = {Event.WITHDRAW: "withdrawal", Event.ACKNOWLEDGE: "acknowledgement"}


def sign_entry(entry: Mapping[str, Any], key: "Key", timestamp_url: str | None) -> AuditEntry:
    """Signs an entry that has its place in the chain already, so the signature cannot be moved to another."""
    from protocol_runner.signing.cms import detached

    named = {**entry, "name": key.name}
    signature = detached(canonical(named), key, timestamp_url)
    return AuditEntry.of({**named, "signature": base64.b64encode(signature).decode()})


def signature_of(entry: AuditEntry) -> "Signature | None":
    """Returns the entry's signature if it holds. Whether its signer is to be trusted is another question."""
    # Imported late: most trails have no such entry, and a run to JSON needs no signature library.
    from protocol_runner.signing.cms import InvalidSignatureError, Signature, validated

    covered = canonical(
        {key: value for key, value in entry.stored.items() if key not in ("signature", "hash")}
    )
    try:
        signer, timestamp = validated(base64.b64decode(entry.stored["signature"]), covered)
        time = datetime.fromisoformat(entry.time)
    except (InvalidSignatureError, ValueError):
        return None
    if signer.name != entry.name or time.tzinfo is None:
        return None
    return Signature(_SIGNATURE_ROLES[entry.event], signer, time, timestamp)


def described(entry: AuditEntry) -> str:
    """Returns a sentence about a rejection, a withdrawal or an acknowledgement."""
    if entry.is_a_rejection:
        return f"{entry.folder} was rejected by {entry.name} ({entry.rejection})."
    by = f"by {entry.name} on {printed_time(entry.time)} ({entry.reason})"
    if entry.event is Event.WITHDRAW:
        return f"{entry.folder} was withdrawn {by}."
    return f"Acknowledged {by}: {listed(entry.damage, limit=6)}."
