"""Plans, runs and data as a few lines for the terminal."""

from collections.abc import Iterator
from pathlib import Path

from protocol_runner.report.plan_sections import chance_at_true_value, planned_size
from protocol_runner.report.run_sections import summary_line
from protocol_runner.results.record import RESULTS_FILE
from protocol_runner.workflows.plan_and_run import Outcome


def written_files(outcome: Outcome) -> list[Path]:
    return outcome.documents or [outcome.folder / RESULTS_FILE["run" if outcome.verdict else "plan"]]


def plan_rows(outcome: Outcome) -> list[list[str]]:
    rows = [["Test", "Sample size", "Required n", "Probability of passing"]]
    for test in outcome.tests:
        required = test.plan and test.plan.required_n
        rows.append(
            [test.id, planned_size(test), f"{required:,}" if required else "–", chance_at_true_value(test)]
        )
    return rows


def run_rows(outcome: Outcome) -> Iterator[list[str]]:
    for test in outcome.tests:
        for check in test.checks:
            line = summary_line(test, check)
            name = f"{test.id}: {line.name}" if len(test.checks) > 1 else test.id
            estimate = f"{line.estimate} ({line.interval})" if line.interval else line.estimate
            yield [
                "INFO" if line.verdict == "information" else line.verdict.upper(),
                name,
                estimate,
                line.outcome.partition(";")[0],
            ]


def lines_about_tables(outcome: Outcome) -> Iterator[str]:
    for name, table in outcome.results.study.tables.items() if outcome.results.study else ():
        for skipped in (skipped for skipped in table.skipped if skipped.has_figure):
            yield f"Skipped in the table {name}, {skipped.place} ({skipped.reason}): {skipped.text}"
    yield from (f"Warning: {message}" for message in outcome.results.prominent_warnings)
