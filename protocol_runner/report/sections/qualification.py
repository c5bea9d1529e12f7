"""What a qualification report shows."""

from collections.abc import Sequence
from typing import Any

from protocol_runner.report.sections.blocks import MOST_ROWS, PrintedTable
from protocol_runner.results.qualification import InstalledFile, Qualification, Requirement
from protocol_runner.text import counted


def qualification_view(found: Qualification) -> dict[str, Any]:
    """Returns the values for the template of the qualification report."""
    overview = [
        [case.name, case.credit, f"{len(case.requirements) - len(case.unmet)} of {len(case.requirements)}"]
        for case in found.cases
    ]
    failures = [_requirements(f"Not met in {case.name}", case.unmet) for case in found.cases if case.unmet]
    return {
        "verdict": found.verdict,
        "verdict_text": found.summary,
        "installation_text": installation_text(found),
        "overview": PrintedTable(
            "", ["Case", "Source", "Met"], overview, ["words unbroken", "words", "number"]
        ),
        "failures": failures
        + ([_files("Files not as installed", found.altered_files)] if found.altered_files else []),
        "cases": [
            {
                "title": f"{case.name}: {case.title}",
                "tables": [
                    _requirements("", case.requirements[start : start + MOST_ROWS])
                    for start in range(0, len(case.requirements), MOST_ROWS)
                ],
            }
            for case in found.cases
        ],
        "files": _files("", found.files),
    }


def installation_text(found: Qualification) -> str:
    """Returns a sentence that says whether the files are as they were installed."""
    if found.altered_files:
        return f"Not as installed: {counted(len(found.altered_files), 'file')}."
    if any(file.state == "not recorded" for file in found.files):
        return (
            "This is a source checkout, so its files are listed with their hashes but compared with nothing."
        )
    return f"All {len(found.files)} files have the hashes that the installer recorded."


def _requirements(title: str, requirements: Sequence[Requirement]) -> PrintedTable:
    rows = [
        [
            f"{r.test}: {r.quantity}",
            r.source,
            _shown(r.expected),
            _shown(r.obtained),
            "Met" if r.met else "NOT MET",
        ]
        for r in requirements
    ]
    return PrintedTable(
        title,
        ["Requirement", "Source", "Expected", "Obtained", "Result"],
        rows,
        ["words", "words", "number", "number", "words"],
    )


def _shown(value: Any) -> str:
    return "no value" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _files(title: str, files: Sequence[InstalledFile]) -> PrintedTable:
    rows = [[file.path.removeprefix("protocol_runner/"), file.state, file.sha256] for file in files]
    return PrintedTable(title, ["File", "State", "SHA-256"], rows, ["words long", "words unbroken", "hash"])
