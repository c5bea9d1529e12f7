"""The entries under `accept` among the plain keys of an execution file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from protocol_runner.protocol.model import Acceptance


@dataclass(frozen=True)
class AcceptEntry:
    """One entry as a form gives it. It stands either on a `test` or on a `table`."""

    code: str
    reason: str
    test: str | None = None
    table: str | None = None

    @classmethod
    def of(cls, acceptance: Acceptance) -> "AcceptEntry":
        """Returns the entry that the execution file has for this acceptance."""
        return cls(str(acceptance.code), acceptance.reason, acceptance.test, acceptance.table)

    @property
    def path(self) -> tuple[str, ...]:
        """The keys that lead to its reason."""
        if self.test is not None:
            return "accept", self.test, self.code
        return "data", str(self.table), "accept", self.code


def with_entries(keys: dict[str, Any], entries: Iterable[AcceptEntry]) -> dict[str, Any]:
    """Returns the keys with these entries in the place of all that they had."""
    tables = dict(_without_entries(keys.get("data") or {}))
    by_test: dict[str, dict[str, str]] = {}
    for entry in entries:
        if entry.test is not None:
            by_test.setdefault(entry.test, {})[entry.code] = entry.reason
            continue
        source = tables.get(str(entry.table), {})
        tables[str(entry.table)] = source = source if isinstance(source, dict) else {"path": source}
        source.setdefault("accept", {})[entry.code] = entry.reason
    return keys | {"data": tables, "accept": by_test}


def _without_entries(tables: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, source in tables.items():
        if not isinstance(source, dict) or "accept" not in source:
            yield name, source
        elif rest := {key: value for key, value in source.items() if key != "accept"}:
            yield name, rest
