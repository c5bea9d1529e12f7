"""A protocol after validation. Nothing here changes once it is built."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from typing import Any, TypeAlias

from protocol_runner.errors import Place
from protocol_runner.formulas.book import Book
from protocol_runner.formulas.tree import Definition, Formula
from protocol_runner.numerics.decimals import as_decimal
from protocol_runner.text import counted, label_key, listed, name_key

KeyPath: TypeAlias = tuple[str | int, ...]
Where: TypeAlias = Mapping[str, tuple[str, ...]]


class Typed(float):
    """A number that remembers how it was typed, so that 102.0 and 5% are printed as written."""

    text: str

    def __new__(cls, text: str) -> "Typed":
        number = super().__new__(cls, _decimal(text))
        number.text = text
        return number

    def __reduce__(self) -> tuple[type["Typed"], tuple[str]]:
        return Typed, (self.text,)

    @property
    def decimal(self) -> Decimal:
        return _decimal(self.text)

    @property
    def is_percent(self) -> bool:
        return self.text.endswith("%")


def _decimal(text: str) -> Decimal:
    return Decimal(text[:-1]).scaleb(-2) if text.endswith("%") else Decimal(text)


class Calculated(Typed):
    """A limit that a formula gives. While it awaits the data it is NaN, and its text is the formula."""

    formula: Formula
    is_fixed: bool
    _in_percent: bool

    def __new__(
        cls, formula: Formula, value: float, in_percent: bool, is_fixed: bool, awaiting: str = ""
    ) -> "Calculated":
        number = float.__new__(cls, value)
        number.formula, number.is_fixed, number._in_percent = formula, is_fixed, in_percent
        shown = Decimal(f"{value * (100 if in_percent else 1):.7g}")
        as_typed = number.awaits or (not awaiting and re.fullmatch(r"= ?\d+ ?/ ?\d+", str(formula)))
        number.text = (awaiting or str(formula)[1:].strip()) if as_typed else f"{shown:f}{'%' * in_percent}"
        return number

    def __reduce__(self) -> Any:
        return Calculated, (self.formula, float(self), self._in_percent, self.is_fixed, self.text)

    @property
    def awaits(self) -> bool:
        return math.isnan(self)

    @property
    def decimal(self) -> Decimal:
        return as_decimal(self)

    @property
    def is_percent(self) -> bool:
        return self._in_percent


class Rule(StrEnum):
    CONSUMER_RISK = "consumer_risk"
    PRODUCER_RISK = "producer_risk"
    SAMPLE_BASED = "sample_based"


@dataclass(frozen=True)
class Limits:
    lower: Typed | None = None
    upper: Typed | None = None

    @classmethod
    def of(cls, typed: Mapping[str, Typed]) -> "Limits":
        return cls(typed.get("lower"), typed.get("upper"))

    @property
    def low(self) -> float:
        return -math.inf if self.lower is None else float(self.lower)

    @property
    def high(self) -> float:
        return math.inf if self.upper is None else float(self.upper)

    @property
    def given(self) -> dict[str, Typed]:
        sides = {"lower": self.lower, "upper": self.upper}
        return {side: limit for side, limit in sides.items() if limit is not None}

    @property
    def in_percent(self) -> bool:
        return any(limit.is_percent for limit in self.given.values())


@dataclass(frozen=True)
class Criterion:
    """Everything that turns an estimate into a verdict."""

    rule: Rule
    alpha: float
    beta: float
    limits: Limits
    decimals: int | None = None

    @property
    def places(self) -> int | None:
        """The places to round to. `decimals` counts those of the limits as typed: 2.0% has three."""
        return None if self.decimals is None else self.decimals + 2 * self.limits.in_percent

    @property
    def risk(self) -> float:
        """The risk of each one-sided bound."""
        return float(self.beta if self.rule is Rule.PRODUCER_RISK else self.alpha)


@dataclass(frozen=True)
class Places:
    """Where each key stands in a file."""

    known: Mapping[KeyPath, Place]
    prefix: KeyPath = ()

    def __call__(self, *path: str | int) -> Place:
        """The key's place, or that of the nearest key above it that was written."""
        full = (*self.prefix, *path)
        while full not in self.known:
            full = full[:-1]
        return self.known[full]

    def under(self, *path: str | int) -> "Places":
        return Places(self.known, (*self.prefix, *path))


@dataclass(frozen=True)
class Selection:
    """One sample as the protocol gives it: a column, written values, or a summary."""

    place: Place
    column: str | None = None
    data: str | None = None
    where: Where = field(default_factory=dict)
    event: str | None = None
    average_by: tuple[str, ...] = ()
    values: tuple[Any, ...] | None = None
    summary: Mapping[str, float] | None = None
    conditions: tuple[Formula, ...] = ()

    @property
    def label(self) -> str:
        """A column's name, with what limits it."""
        parts = [f"{column}: {listed(values, 'or')}" for column, values in self.where.items()]
        parts += [str(condition)[1:].strip() for condition in self.conditions]
        parts += [f"means by {listed(self.average_by)}"] if self.average_by else []
        return f"{self.column} ({'; '.join(parts)})" if parts else str(self.column)


@dataclass(frozen=True)
class Expectation:
    """The design that a test's data must have. A level is its exact labels, or their least number."""

    fewest: int | None = None
    most: int | None = None
    levels: Mapping[str, tuple[str, ...] | int] = field(default_factory=dict)

    @classmethod
    def of(cls, written: Mapping[str, Any]) -> "Expectation":
        n = written.get("n", {})
        fewest, most = (n, n) if isinstance(n, int) else (n.get("lower"), n.get("upper"))
        levels = written.get("levels", {})
        return cls(fewest, most, {name: k if isinstance(k, int) else tuple(k) for name, k in levels.items()})

    def admits(self, n: int) -> bool:
        return (self.fewest or 0) <= n <= (self.most or n)

    @property
    def size(self) -> str:
        """Like "6 results" or "at least 6 results". Empty if any number will do."""
        if self.most is None:
            return "" if self.fewest is None else f"at least {counted(self.fewest, 'result')}"
        start = "at most " if self.fewest is None else f"{self.fewest:,} to " * (self.fewest != self.most)
        return start + counted(self.most, "result")

    @property
    def labels(self) -> Where:
        return {name: labels for name, labels in self.levels.items() if isinstance(labels, tuple)}


@dataclass(frozen=True)
class OtherLimits:
    """For some groups. `stated` has the `limits` or the `margin` that they were written as."""

    where: Where
    stated: Mapping[str, Any]
    limits: Limits

    def holds_for(self, by: Mapping[str, str]) -> bool:
        labels = {name_key(column): label_key(label) for column, label in by.items()}
        return all(labels.get(name_key(name)) in set(map(label_key, own)) for name, own in self.where.items())


@dataclass(frozen=True)
class Test:
    """One test. `options` has its method's keys, with their defaults filled in.

    `stated` has its `limits` or its `margin`. With `is_observed`, a person judges it.
    """

    __test__ = False  # Tells pytest that this is no test class.

    id: str
    title: str | None
    method: str
    criterion: Criterion
    options: Mapping[str, Any]
    unit: str | None
    justification: str | None
    data: str | None
    by: tuple[str, ...]
    pair_by: tuple[str, ...]
    assumptions_alpha: float
    descriptive_confidence: float
    plan: Mapping[str, Any] | None
    place: Places = field(repr=False, compare=False)
    expect: Expectation | None = None
    stated: Mapping[str, Any] = field(default_factory=dict)
    limits_for: tuple[OtherLimits, ...] = ()
    where: Mapping[str, Any] | Formula | None = None
    decides: bool = True
    bounds_as: str | None = None
    procedure: str | None = None
    is_observed: bool = False
    states_its_rule: bool = True
    group: str | None = None

    def for_group(self, by: Mapping[str, str]) -> "Test":
        """With the limits of that combination of its `by` columns."""
        other = next((other for other in self.limits_for if other.holds_for(by)), None)
        return replace(self, criterion=replace(self.criterion, limits=other.limits)) if other else self

    def selection(self, key: str) -> Selection:
        """The sample written under one of the method's keys."""
        written, place = self.options[key], self.place(key)
        if isinstance(written, str):
            return self.column(written, key)
        if "values" in written:
            return Selection(place, values=tuple(written["values"]))
        if "column" not in written:
            return Selection(place, summary=written)
        return self.column(written["column"], key)

    def column(self, name: str, key: str) -> Selection:
        """A column named under `key`, limited by the test's `where` and by any that stands there."""
        written = self.options[key] if isinstance(self.options[key], dict) else {}
        filters = [each for each in (self.where, written.get("where")) if each]
        return Selection(
            self.place(key),
            name,
            written.get("data", self.data),
            _in_all([as_where(each) for each in filters if not isinstance(each, Formula)]),
            written.get("event"),
            as_tuple(written.get("average_by", ())),
            conditions=tuple(each for each in filters if isinstance(each, Formula)),
        )


def as_tuple(one_or_many: Any) -> tuple[Any, ...]:
    return tuple(one_or_many) if isinstance(one_or_many, list | tuple) else (one_or_many,)


def as_where(written: Mapping[str, Any]) -> Where:
    return {column: as_tuple(values) for column, values in written.items()}


def _in_all(filters: list[Where]) -> Where:
    both: dict[str, tuple[str, ...]] = {}
    for column, labels in (item for where in filters for item in where.items()):
        keys = set(map(label_key, both.get(column, labels)))
        both[column] = tuple(label for label in labels if label_key(label) in keys)
    return both


@dataclass(frozen=True)
class Stack:
    columns: tuple[str, ...]
    names_to: str
    values_to: str


@dataclass(frozen=True)
class Source:
    """Where a table comes from, and how to read it. With `substitute`, its path is not the protocol's."""

    name: str
    place: Place
    path: tuple[str, ...] = ()
    sheet: tuple[str, ...] = ()
    range: str | None = None
    header_row: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    missing_values: tuple[str, ...] = ()
    missing: str = "list"
    summary_rows: str = "detect"
    empty_labels: str = "refuse"
    sha256: str | None = None
    sql: str | None = None
    url_env: str | None = None
    keep_rows: tuple[str, ...] = ()
    skip_rows: tuple[str, ...] = ()
    files_to: str | None = None
    sheets_to: str | None = None
    titles_to: str | None = None
    transposed: bool = False
    columns: tuple[str, ...] = ()
    header_rows: int = 1
    stack: Stack | None = None
    bounds: Mapping[str, str] = field(default_factory=dict)
    substitute: bool = False

    @property
    def settings(self) -> dict[str, Any]:
        """The keys that are not at their default, as a protocol would write them."""
        unset = Source(self.name, self.place, substitute=self.substitute)
        keys = {key: value for key, value in vars(self).items() if value != getattr(unset, key)}
        keys |= {key: keys[key][0] for key in ("path", "sheet") if len(keys.get(key, ())) == 1}
        return keys | ({"stack": vars(self.stack)} if self.stack else {})

    @property
    def added_columns(self) -> list[str]:
        """Those that its keys make, and that its files do not have."""
        stacked = [self.stack.names_to, self.stack.values_to] if self.stack else []
        return [name for name in (self.files_to, self.sheets_to, self.titles_to, *stacked) if name]


@dataclass(frozen=True)
class Signatory:
    role: str
    name: str | None = None


DEFAULT_SIGNATORIES = (Signatory("author"), Signatory("reviewer"), Signatory("approver"))


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    markdown: str = ""


@dataclass(frozen=True)
class Revision:
    version: str
    date: str
    change: str


@dataclass(frozen=True)
class Attachment:
    """`path` is as written."""

    path: str
    title: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Protocol:
    """`sha256` is the hash of its text, and of its attachments if it has any."""

    id: str
    version: str
    title: str
    purpose: str | None
    scope: str | None
    details: Mapping[str, str]
    references: tuple[str, ...]
    sections: tuple[Section, ...]
    signatories: tuple[Signatory, ...]
    require_approval: bool
    sources: Mapping[str, Source]
    tests: tuple[Test, ...]
    sha256: str
    file: str
    content: bytes = field(repr=False)
    formulas: Book = field(default_factory=Book, repr=False, compare=False)
    revisions: tuple[Revision, ...] = ()
    attachments: tuple[Attachment, ...] = ()


@dataclass(frozen=True)
class Observation:
    observed: str
    conforms: bool
    attachments: tuple[Attachment, ...] = ()


@dataclass(frozen=True)
class Exclusion:
    data: str
    where: Where
    reason: str
    place: Place


@dataclass(frozen=True)
class Deviation:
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

    @property
    def all_attachments(self) -> list[Attachment]:
        return [
            *(file for each in self.observations.values() for file in each.attachments),
            *self.attachments,
        ]
