"""What several views share."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from flask import Response

from protocol_runner.results.record import printed_time
from protocol_runner.workflows.record_words import event_text

# Whatever a document holds, it can run nothing and load nothing, in a frame or on its own.
_SANDBOX = (
    "sandbox; default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)


def sandboxed(html: bytes) -> Response:
    headers = {"Content-Security-Policy": _SANDBOX, "Referrer-Policy": "no-referrer"}
    return Response(html, mimetype="text/html", headers=headers)


def history_rows(entries: Sequence[Mapping[str, Any]], on_hold: Collection[str]) -> list[list[str]]:
    """Returns a row for each entry. `on_hold` names the folders whose run is on hold."""
    return [
        [printed_time(e["time"]), e["user"], e.get("folder", "–"), event_text(e, on_hold)] for e in entries
    ]
