"""`sign` and `keygen`."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass
from pathlib import Path

from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, pkcs12

from protocol_runner.archive import circumstances
from protocol_runner.archive.folders import DOCUMENTS
from protocol_runner.archive.store import Store
from protocol_runner.errors import InputError, Problem, refusal
from protocol_runner.files import replace_files, write_new
from protocol_runner.signing.certificates import MOST_NAME_BYTES, fingerprint, self_issued
from protocol_runner.signing.documents import Document
from protocol_runner.signing.keys import Key
from protocol_runner.text import one_line
from protocol_runner.workflows.opening import Contents, open_contents, open_folder
from protocol_runner.workflows.verifying import current_trust


@dataclass(frozen=True)
class Signed:
    documents: list[Path]
    name: str
    role: str
    time: str
    awaited: list[str]
    cautions: list[str]


def sign(path: Path, role: str, load_key: Callable[[], Key], timestamp_url: str | None = None) -> Signed:
    """Signs a folder's documents, or one document. In an archive the audit trail records it."""
    folder = path if path.is_dir() else path.parent
    store = Store.holding(folder) if path.is_dir() or path.name in DOCUMENTS else None
    with store.locked() if store else nullcontext() as trail:
        seen = _unsigned(path, role, open_folder(folder, store, trail) if store else open_contents(path))
    key = load_key()
    with ExitStack() as stack:
        trail = stack.enter_context(store.locked()) if store else None
        # Asking for the passphrase took time, in which someone else may have signed.
        documents = _unsigned(path, role, open_folder(folder, store, trail) if store else open_contents(path))
        if [d.files for d in documents.values()] != [d.files for d in seen.values()]:
            raise refusal(path, "this changed while the passphrase was being asked for; look at it again")
        time, new = circumstances.now(), {}
        for file, document in documents.items():
            role = _as_in_protocol(role, document)
            if objection := document.objection(len(document.signed_roles), role, key.certificate):
                raise refusal(file, objection)
            new[file.name] = document.signed(key, role, time, timestamp_url)
        if store and trail:
            event = {"event": "sign", "time": time.isoformat(), "user": circumstances.user(), "role": role}
            event |= {"name": key.name, "fingerprint": fingerprint(key.certificate)}
            store.commit(trail, [event], folder.resolve().name, new)
        else:
            replace_files({folder / name: content for name, content in new.items()})
    return Signed(
        list(documents),
        key.name,
        role,
        time.isoformat(),
        document.awaited_roles[1:],
        _cautions(document, key),
    )


def _as_in_protocol(role: str, document: Document) -> str:
    return next(
        (entry["role"] for entry in document.signatories if entry["role"].casefold() == role.casefold()), role
    )


def _unsigned(path: Path, role: str, contents: Contents) -> Mapping[Path, Document]:
    """The documents to sign: in a folder, those that still lack the role."""
    if contents.problems:
        raise InputError(
            Problem(str(path), None, None, f"not signed, as it is not intact: {p}") for p in contents.problems
        )
    documents = {
        file: document for file, document in contents.documents.items() if path.is_dir() or file == path
    }
    if not documents:
        raise refusal(path, "there is no document here to sign; make one with --formats html,pdf")
    lacking = {f: d for f, d in documents.items() if _as_in_protocol(role, d) not in d.signed_roles}
    return lacking or documents


def _cautions(document: Document, key: Key) -> list[str]:
    trust = current_trust()
    strangers = [signer for signer in map(trust.assess, document.signatures) if not signer.trusted]
    return [
        *(
            f"The earlier {s.role or 'seal'} signature, of {s.name}, is not trusted here: {s.why}."
            for s in strangers
        ),
        *(
            []
            if key.protected
            else ["This key has no passphrase, so whoever has the file can sign in this name."]
        ),
    ]


def generate_key(name: str, path: Path, passphrase: Callable[[], str], years: int) -> tuple[Path, str]:
    """Writes a PKCS#12 file and its certificate. Returns the certificate's path and fingerprint."""
    certificate_path = path.with_suffix(".crt")
    if not name.strip() or len(name.encode()) > MOST_NAME_BYTES or one_line(name) != name:
        raise refusal(
            "--name", f"a certificate's name is one line of at most {MOST_NAME_BYTES} bytes; shorten it"
        )
    if certificate_path == path:
        raise refusal(path, "this is where the certificate goes; give the key a name that ends in .p12")
    for existing in filter(Path.exists, (path, certificate_path)):
        raise refusal(existing, "this file exists, and a key is never overwritten; choose another name")
    if not (secret := passphrase()):
        raise refusal(path, "a personal key needs a passphrase; give one")
    key, certificate = self_issued(name.strip(), years)
    protected = pkcs12.serialize_key_and_certificates(
        None, key, certificate, None, BestAvailableEncryption(secret.encode())
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_new(path, protected, private=True)
    write_new(certificate_path, certificate.public_bytes(Encoding.PEM))
    return certificate_path, fingerprint(certificate)
