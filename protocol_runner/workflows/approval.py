"""Finds out whether this very protocol was approved before a run, and still is."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from protocol_runner.archive import circumstances
from protocol_runner.archive.audit import Trail
from protocol_runner.archive.entries import AuditEntry, Event
from protocol_runner.archive.folders import numbered_folders
from protocol_runner.archive.statements import described
from protocol_runner.archive.store import Store
from protocol_runner.errors import refusal
from protocol_runner.files import sha256
from protocol_runner.protocol.model import Protocol
from protocol_runner.results.record import RECORD_FILE, Approval, ApprovalState, InputFile
from protocol_runner.workflows.publishing import Inputs

if TYPE_CHECKING:
    from protocol_runner.workflows.plans import Plan

_NONE_FOUND = Approval(ApprovalState.NOT_APPROVED, "No signed protocol document of this text was found.")


@dataclass(frozen=True)
class _Candidate:
    """`shortfall` is why it was never approved, and `retired` why it approves nothing in any case."""

    plan: "Plan"
    shortfall: str | None
    retired: str | None

    @property
    def objection(self) -> str | None:
        return self.retired or (self.shortfall and f"{self.plan.name} {self.shortfall}.")

    @property
    def made(self) -> tuple[datetime, int]:
        return _made(self.plan.record["time"], self.plan.record["number"])

    def approval(self, state: ApprovalState, note: str | None = None) -> Approval:
        return Approval(
            state, note, self.plan.approvers, self.plan.name, sha256(self.plan.documents[0].content)
        )


def approval_of(protocol: Protocol, store: Store, given: Path | None) -> tuple[Approval, Inputs]:
    """With the signed documents that prove it, for the report to embed."""
    with store.locked() if store.exists else nullcontext(Trail()) as trail:
        folders = [folder for folder in numbered_folders(store.path) if any(folder.glob("protocol.*"))]
    if given is None and not folders:
        return _NONE_FOUND, []
    trails = [trail]
    # A document that lies in another archive may have been withdrawn or superseded there.
    other = given and Store.holding(given if given.is_dir() else given.parent)
    if other and other.path != store.path.resolve():
        trails.append(other.read(lambda trail: trail))
        folders += numbered_folders(other.path)
    archived, offered = _candidates(protocol, folders, given, trails)
    own = [c for c in offered if c.plan.protocol.get("sha256") in (protocol.sha256, None)]
    others = [
        c for c in (*archived, *offered) if c.plan.protocol.get("sha256") not in (protocol.sha256, None)
    ]
    if approving := [candidate for candidate in own if not candidate.objection]:
        found = max(approving, key=lambda candidate: candidate.made)
        later = [candidate for candidate in others if candidate.made > found.made]
        if successor := next(_successors(found, later, archived, trails), None):
            return found.approval(ApprovalState.SUPERSEDED, f"{successor} has superseded it."), []
        doubt = next(_doubts(found, own, later), None)
        return found.approval(ApprovalState.APPROVED, doubt), list(_evidence(found.plan))
    if changed := [c for c in offered if c in others and not c.objection]:
        found = max(changed, key=lambda candidate: candidate.made)
        note = (
            f"What was approved is version {found.plan.protocol['version']} in {found.plan.name}, "
            f"and the protocol's text{' or an attachment' * bool(protocol.attachments)} has changed since."
        )
        return found.approval(ApprovalState.CHANGED, note), []
    relevant = offered if given else own
    return (replace(_NONE_FOUND, note=relevant[-1].objection) if relevant else _NONE_FOUND), []


def _doubts(found: _Candidate, own: list[_Candidate], later: list[_Candidate]) -> Iterator[str]:
    """What speaks against an approval, and does not end it."""
    for candidate in (c for c in later if not c.plan.roll.awaited):
        yield f"A later text is signed in every role, but {candidate.objection}"
    for candidate in (c for c in own if c.made > found.made and c.plan.roll.rejection):
        yield f"The same text was planned again, and {candidate.objection} Only `withdraw` ends an approval."


def _candidates(
    protocol: Protocol, folders: list[Path], given: Path | None, trails: list[Trail]
) -> tuple[list[_Candidate], list[_Candidate]]:
    """Those in the archive, and those that may approve this run."""
    # Imported late: without a protocol document, a run to JSON needs no signature library.
    from protocol_runner.signing.trust import current_trust
    from protocol_runner.workflows.plans import Plan, documents_in, plans_in

    trust, now = current_trust(), circumstances.now()

    def assessed(plan: Plan) -> _Candidate:
        if not plan.problem and plan.protocol.get("id") != protocol.id:
            return _Candidate(
                replace(plan, documents=[]), f"is not a protocol document of {protocol.id}", None
            )
        return _Candidate(
            plan, plan.shortfall(plan.signers(trust), now), next(_retirements(plan, trails), None)
        )

    archived = [assessed(plan) for plan in plans_in(folders)]
    if given is None:
        return archived, archived
    if not (paths := documents_in(given) if given.is_dir() else [given]):
        raise refusal(given, "there is no protocol document in this folder; give a folder that `plan` made")
    return archived, [assessed(Plan.at(paths))]


def _record_hash(plan: "Plan") -> str | None:
    return sha256(plan.documents[0].files[RECORD_FILE]) if plan.documents else None


def _retirements(plan: "Plan", trails: list[Trail]) -> Iterator[str]:
    """By the trails, since a copy of a document does not show what became of it."""
    for trail in trails:
        yield from (described(entry) for entry in trail.about(_record_hash(plan)) if entry.retires_its_record)
        for problem in trail.problems[:1] if not plan.roll.awaited else ():
            yield f"{plan.name} may have been withdrawn, as {problem}. Restore or `acknowledge` that."


def _successors(
    found: _Candidate, later: list[_Candidate], archived: list[_Candidate], trails: list[Trail]
) -> Iterator[str]:
    """Neither withdrawing a later text nor losing its folder brings an earlier one back."""
    for candidate in (candidate for candidate in reversed(later) if not candidate.shortfall):
        yield f"Version {candidate.plan.protocol['version']} in {candidate.plan.name}"
    whole = {_record_hash(candidate.plan) for candidate in archived if not candidate.plan.roll.awaited}
    for trail, entry in [(each, entry) for each in trails for entry in each.records("plan")]:
        digest = entry.record_sha256
        if (
            digest not in whole
            and entry.protocol["sha256"] != found.plan.protocol["sha256"]
            and _made(entry.time_made, int(str(entry.folder_made).rpartition("-")[2])) > found.made
            and _was_completed(trail.about(digest), found.plan.roll.roles)
        ):
            yield f"By the audit trail, version {entry.protocol['version']} in {entry.folder}"


def _was_completed(entries: list[AuditEntry], usual_roles: list[str]) -> bool:
    """Early entries do not say which signature was the last."""
    early = {
        e.role for e in entries if e.event is Event.SIGN and e.completes is None and not e.is_a_rejection
    }
    return any(entry.completes for entry in entries) or early >= set(usual_roles)


def _made(time: str, number: int) -> tuple[datetime, int]:
    return datetime.fromisoformat(time), number


def _evidence(plan: "Plan") -> Iterator[tuple[InputFile, bytes]]:
    for document in plan.documents:
        origin = str(Path(plan.name).with_suffix(f".{document.suffix}").as_posix())
        yield (
            InputFile(
                f"approved-protocol.{document.suffix}", "approval", None, origin, sha256(document.content)
            ),
            document.content,
        )
