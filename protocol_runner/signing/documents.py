"""A signed document of either kind: whether it is whole, and signed by the protocol's rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from cryptography import x509

from protocol_runner.data.cells.text import name_key
from protocol_runner.errors import refusal
from protocol_runner.results.reading import file_problems, read_record
from protocol_runner.signing import html, pdf, pdf_reading
from protocol_runner.signing.certificates import fingerprint, name_of, public_key_of
from protocol_runner.signing.cms import Signature
from protocol_runner.signing.keys import Key
from protocol_runner.text import quoted


@dataclass(frozen=True)
class Document:
    """It is intact if there are no problems. `record` is None if it has none that can be read."""

    content: bytes
    files: Mapping[str, bytes]
    record: Mapping[str, Any] | None
    signatures: Sequence[Signature]
    problems: Sequence[str]

    @property
    def signatories(self) -> Sequence[Mapping[str, Any]]:
        return self.record["signatories"] if self.record else ()

    @property
    def signed_roles(self) -> list[str]:
        return [signature.role for signature in self.signatures if signature.role is not None]

    @property
    def awaited_roles(self) -> list[str]:
        return [entry["role"] for entry in self.signatories[len(self.signed_roles) :]]

    def objection(self, position: int, role: str, certificate: x509.Certificate) -> str | None:
        """Why this certificate cannot give the signature at `position`, counting people from 0."""
        roles = [entry["role"] for entry in self.signatories]
        if role not in roles:
            return f"the protocol has no role {quoted(role)}; its roles are {', '.join(roles)}"
        if roles.index(role) < position:
            return f"the role {quoted(role)} is already signed"
        if roles.index(role) > position:
            return f"the roles sign in order, and {quoted(roles[position])} comes before {quoted(role)}"
        name, named = name_of(certificate), self.signatories[position]["name"]
        if named and name_key(named) != name_key(name):
            return f"the protocol names {quoted(named)} as {role}, but the certificate is of {quoted(name)}"
        for earlier in self.signatures[1 : position + 1]:
            same_key = public_key_of(earlier.signer.certificate) == public_key_of(certificate)
            if same_key or name_key(earlier.signer.name) == name_key(name):
                return f"{quoted(name)} has signed as {earlier.role}, and one person cannot sign in two roles"
        return None

    def signed(self, key: Key, role: str, time: datetime, timestamp_url: str | None) -> bytes:
        signer = pdf.signed if _is_pdf(self.content) else html.signed
        return confirmed(signer(self.content, key, role, time, timestamp_url))


def _is_pdf(content: bytes) -> bool:
    return content.startswith(b"%PDF") or content.rstrip().endswith(b"%%EOF")


def is_document(content: bytes) -> bool:
    return _is_pdf(content) or b"<html" in content[:2000].lower() or b"protocol-runner signature" in content


def open_document(content: bytes) -> Document:
    opened = pdf_reading.opened(content) if _is_pdf(content) else html.opened(content)
    record = read_record(opened.files)
    document = Document(content, opened.files, record, opened.signatures, opened.problems)
    return document if opened.problems else replace(document, problems=list(_content_problems(document)))


def confirmed(content: bytes) -> bytes:
    """A signature is kept only once it has been seen to verify."""
    if problems := open_document(content).problems:
        raise refusal(
            "", f"the new signature does not verify ({problems[0]}), so nothing was kept; check the key"
        )
    return content


def _content_problems(document: Document) -> Iterator[str]:
    if document.record is None:
        yield "it holds no record that this release can read"
        return
    yield from file_problems(document.record, document.files)
    if (document.record["seal"] or {}).get("fingerprint") != fingerprint(
        document.signatures[0].signer.certificate
    ):
        yield "it was sealed again, with another key than the one that it names; that seal is untrusted"
    for position, signature in enumerate(document.signatures[1:]):
        if objection := document.objection(position, signature.role or "", signature.signer.certificate):
            yield objection
