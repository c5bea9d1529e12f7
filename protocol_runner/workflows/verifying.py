"""`verify`: integrity, signers and awaited roles, each on its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from protocol_runner.archive.folders import numbered_folders
from protocol_runner.archive.history import chain_problems
from protocol_runner.archive.store import Store
from protocol_runner.signing import home
from protocol_runner.signing.certificates import read_certificates, read_revocation_list
from protocol_runner.signing.revocation import Revocations
from protocol_runner.signing.trust import Signer, Trust
from protocol_runner.workflows.opening import open_contents, open_folder


@dataclass(frozen=True)
class VerifiedDocument:
    path: str
    intact: bool
    signers: tuple[Signer, ...]
    awaited: tuple[str, ...]


@dataclass(frozen=True)
class Verification:
    """`valid` is the one answer: all is intact, and there are signers, all trusted."""

    documents: tuple[VerifiedDocument, ...]
    problems: tuple[str, ...]
    audit_checked: bool

    @property
    def intact(self) -> bool:
        return not self.problems

    @property
    def trusted(self) -> bool:
        return bool(self.documents) and all(
            d.signers and all(s.trusted for s in d.signers) for d in self.documents
        )

    @property
    def awaited(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(role for document in self.documents for role in document.awaited))

    @property
    def valid(self) -> bool:
        return self.intact and self.trusted

    @property
    def complete(self) -> bool:
        return self.valid and not self.awaited

    @property
    def status(self) -> str:
        if not self.intact:
            return "altered"
        return "valid" if self.trusted else "untrusted" if self.documents else "unsigned"


def current_trust(certificates: Sequence[Path] = (), revocation_lists: Sequence[Path] = ()) -> Trust:
    return Trust(
        [
            *home.trusted_certificates(),
            *(found for path in certificates for found in read_certificates(path)),
        ],
        home.workstation_certificate(),
        Revocations({str(path): read_revocation_list(path) for path in revocation_lists}),
    )


def verify(path: Path, trust: Trust) -> Verification:
    """`path` is a document, a numbered folder, or the folder of a protocol with all of them."""
    if (store := Store(path)).exists:
        opened, shared = store.read(
            lambda trail: (
                [open_folder(folder, store, trail) for folder in numbered_folders(path)],
                chain_problems(store, trail),
            )
        )
        problems = [*shared, *(f"{c.path.name}: {p}" for c in opened for p in c.problems if p not in shared)]
    else:
        opened = [open_contents(path)]
        problems = opened[0].problems
    documents = tuple(
        VerifiedDocument(
            str(file),
            not document.problems,
            tuple(trust.assess(s, document.signatures[:1]) for s in document.signatures),
            tuple(document.awaited_roles),
        )
        for contents in opened
        for file, document in contents.documents.items()
    )
    return Verification(documents, tuple(problems), all(contents.audited for contents in opened))
