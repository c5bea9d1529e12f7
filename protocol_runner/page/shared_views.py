"""What several views share."""

from collections.abc import Collection, Sequence

from flask import Response

from protocol_runner.archive.entries import AuditEntry
from protocol_runner.results.record import printed_time
from protocol_runner.workflows.records.record_text import event_text

# Whatever a document holds, it can run nothing and load nothing, in a frame or on its own.
_SANDBOX = (
    "sandbox; default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)


def sandboxed(html: bytes) -> Response:
    """Returns a response in which the HTML can run nothing and load nothing."""
    headers = {"Content-Security-Policy": _SANDBOX, "Referrer-Policy": "no-referrer"}
    return Response(html, mimetype="text/html", headers=headers)


def history_rows(entries: Sequence[AuditEntry], on_hold: Collection[str]) -> list[list[str]]:
    """Returns a row for each entry. `on_hold` names the folders whose run is on hold."""
    return [
        [printed_time(each.time), each.user, each.folder or "–", event_text(each, on_hold)]
        for each in entries
    ]
