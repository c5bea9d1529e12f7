"""Signatures in an HTML document.

Each signer appends one visible line and then a comment with a CMS signature over every earlier byte.
Stored documents have these forms, so they never change.
"""

import base64
import html
import re
import textwrap
from datetime import datetime

from protocol_runner.embedding import embedded_in
from protocol_runner.results.record import meaning_of, printed_time
from protocol_runner.signing.cms import (
    InvalidSignatureError,
    ParsedDocument,
    Signature,
    SigningRequest,
    detached,
    validated,
)
from protocol_runner.signing.keys import Key
from protocol_runner.text import one_line

_OPENING = b"<!-- protocol-runner signature\n-----BEGIN CMS-----\n"
_CLOSING = b"\n-----END CMS-----\n-->\n"
_COMMENT = re.compile(re.escape(_OPENING) + rb"([A-Za-z0-9+/=\n]+?)" + re.escape(_CLOSING))
_CLAIMS = re.compile(
    r'<p class="(?:sealed|signed slot-(?P<slot>[1-9]\d{0,3}))"(?: data-role="(?P<role>[^"]*)")? '
    r'data-time="(?P<time>\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[-+]\d\d:\d\d)"'
    r'(?: data-rejection="(?P<rejection>[^"]*)")?>'
)


def signed(document: bytes, key: Key, act: SigningRequest) -> bytes:
    """Returns the document with a visible line and a signature appended."""
    covered = document + _line(act, key.name)
    return covered + _comment(detached(covered, key, act.timestamp_url))


def opened(document: bytes) -> ParsedDocument:
    """Returns the document's embedded files, the signatures that verify, and its problems."""
    signatures: list[Signature] = []
    problems, files = [], {}
    comments = list(_COMMENT.finditer(document))
    try:
        files = embedded_in(document[: comments[0].start()] if comments else document)
    except ValueError:
        problems.append("an embedded file is damaged")
    try:
        for position, comment in enumerate(comments):
            signatures.append(
                _signature(document, comment, comments[position - 1].end() if position else None)
            )
        if not comments:
            raise InvalidSignatureError("it has no seal")
        if comments[-1].end() != len(document):
            raise InvalidSignatureError("something was added after its last signature")
    except InvalidSignatureError as broken:
        if b"\r\n" in document and not (repaired := opened(document.replace(b"\r", b""))).problems:
            cause = (
                "its line ends were converted to CRLF, as git's autocrlf does; restore it, "
                "and mark it `-text`"
            )
            return ParsedDocument(repaired.files, [], [cause])
        problems.append(str(broken))
    return ParsedDocument(files, signatures, problems)


def _line(act: SigningRequest, name: str) -> bytes:
    time = act.time.isoformat()
    who, when = html.escape(one_line(name)), printed_time(time)
    if act.role is None:
        return (
            f'<p class="sealed" data-time="{time}">Sealed with the key of “{who}” on {when}.</p>\n'.encode()
        )
    shown, meaning = html.escape(one_line(act.role)), html.escape(one_line(meaning_of(act.role)))
    opening = f'<p class="signed slot-{act.slot}" data-role="{html.escape(act.role)}" data-time="{time}"'
    if act.rejection:
        reason = html.escape(one_line(act.rejection))
        return (
            f'{opening} data-rejection="{reason}"><b>REJECTED by {who}</b> '
            f"Signed electronically as {shown}. Meaning: Rejection. {when}<br>Reason: {reason}</p>\n"
        ).encode()
    return (
        f"{opening}><b>{who}</b> Signed electronically as {shown}. Meaning: {meaning}. {when}</p>\n".encode()
    )


def _comment(der: bytes) -> bytes:
    return _OPENING + "\n".join(textwrap.wrap(base64.b64encode(der).decode(), 64)).encode() + _CLOSING


def _signature(document: bytes, comment: re.Match[bytes], previous_end: int | None) -> Signature:
    covered = document[: comment.start()]
    line = covered[covered.rfind(b"\n", 0, -1) + 1 if previous_end is None else previous_end :]
    try:
        der = base64.b64decode(comment[1])
    except ValueError:
        der = b""
    if _comment(der) != comment[0]:
        raise InvalidSignatureError("its signature is damaged")
    signer, timestamp = validated(der, covered)
    if claims := _CLAIMS.match(line.decode(errors="replace")):
        try:
            act = SigningRequest(datetime.fromisoformat(claims["time"]))
        except ValueError:
            raise InvalidSignatureError("a signature has an impossible date") from None
        if previous_end is not None:
            role, rejection = (html.unescape(claims[key] or "") for key in ("role", "rejection"))
            act = SigningRequest(act.time, int(claims["slot"] or 1), role, rejection or None)
        if line == _line(act, signer.name):
            return Signature(act.role, signer, act.time, timestamp, act.slot, act.rejection)
    raise InvalidSignatureError("what was added with a signature is not that signer's own line")
