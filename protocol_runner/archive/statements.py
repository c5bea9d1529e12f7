"""Entries of the audit trail that a person signs: a withdrawal, and an acknowledgement of damage."""

import base64
from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

from protocol_runner.results.record import printed_time
from protocol_runner.results.serialising import canonical
from protocol_runner.text import listed

if TYPE_CHECKING:
    from protocol_runner.signing.cms import Signature
    from protocol_runner.signing.keys import Key

# Each event's, as the role of its signature.
STATEMENTS = {"withdraw": "withdrawal", "acknowledge": "acknowledgement"}


def signed(entry: Mapping[str, Any], key: "Key", timestamp_url: str | None) -> dict[str, Any]:
    """The entry has its place in the chain already, so the signature cannot be moved to another."""
    from protocol_runner.signing.cms import detached

    named = {**entry, "name": key.name}
    return {**named, "signature": base64.b64encode(detached(canonical(named), key, timestamp_url)).decode()}


def signature_of(entry: Mapping[str, Any]) -> "Signature | None":
    """None unless it holds. Whether its signer is to be trusted is another question."""
    # Imported late: most trails have no such entry, and a run to JSON needs no signature library.
    from protocol_runner.signing.cms import Broken, Signature, validated

    covered = canonical({key: value for key, value in entry.items() if key not in ("signature", "hash")})
    try:
        signer, timestamp = validated(base64.b64decode(entry["signature"]), covered)
        time = datetime.fromisoformat(entry["time"])
    except (Broken, ValueError):
        return None
    is_sound = signer.name == entry["name"] and time.tzinfo
    return Signature(STATEMENTS[entry["event"]], signer, time, timestamp) if is_sound else None


def retires(entry: Mapping[str, Any]) -> bool:
    return entry["event"] == "withdraw" or "rejection" in entry


def described(entry: Mapping[str, Any]) -> str:
    if "rejection" in entry:
        return f"{entry.get('folder')} was rejected by {entry.get('name')} ({entry['rejection']})."
    by = f"by {entry['name']} on {printed_time(entry['time'])} ({entry['reason']})"
    if entry["event"] == "withdraw":
        return f"{entry['folder']} was withdrawn {by}."
    return f"Acknowledged {by}: {listed(entry['damage'], limit=6)}."
