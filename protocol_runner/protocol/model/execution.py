"""Defines what an execution file records: what was learnt during the work."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from protocol_runner.errors import Place
from protocol_runner.formulas.tree import Definition
from protocol_runner.protocol.model.acceptance import Acceptance
from protocol_runner.protocol.model.protocol import Attachment
from protocol_runner.protocol.model.source import Source
from protocol_runner.protocol.model.test import Where


@dataclass(frozen=True)
class Observation:
    """What a person observed for one test, and whether it conforms."""

    observed: str
    conforms: bool
    attachments: tuple[Attachment, ...] = ()


@dataclass(frozen=True)
class Exclusion:
    """The rows of a table that are left out, with the reason."""

    data: str
    where: Where
    reason: str
    place: Place


@dataclass(frozen=True)
class Deviation:
    """A recorded departure from the protocol."""

    id: str
    description: str
    impact: str | None = None


@dataclass(frozen=True)
class Execution:
    """What was learnt during the work. The empty one stands for a run without an execution file."""

    details: Mapping[str, str] = field(default_factory=dict)
    sources: Mapping[str, Source] = field(default_factory=dict)
    exclusions: tuple[Exclusion, ...] = ()
    deviations: tuple[Deviation, ...] = ()
    conclusion: str | None = None
    sha256: str | None = None
    file: str = ""
    content: bytes | None = field(default=None, repr=False)
    constants: Mapping[str, Definition] = field(default_factory=dict)
    observations: Mapping[str, Observation] = field(default_factory=dict)
    attachments: tuple[Attachment, ...] = ()
    acceptances: tuple[Acceptance, ...] = ()

    @property
    def all_attachments(self) -> list[Attachment]:
        """The attachments of the observations, and then the file's own."""
        return [
            *(file for each in self.observations.values() for file in each.attachments),
            *self.attachments,
        ]
