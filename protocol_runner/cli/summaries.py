"""Plans, runs and data as a few lines for the terminal."""

from collections.abc import Iterator
from pathlib import Path

from protocol_runner.data.shapes.empty_cells import empty_cells_in_words
from protocol_runner.report.plan_sections import chance_at_true_value, planned_size
from protocol_runner.report.summary import summary_lines, with_limits
from protocol_runner.report.wording import is_inconclusive_within
from protocol_runner.results.model import Results
from protocol_runner.results.record import RESULTS_FILE
from protocol_runner.results.warnings.tables import PROMINENT
from protocol_runner.workflows.plan_and_run import Outcome


def written_files(outcome: Outcome) -> list[Path]:
    return outcome.documents or [outcome.folder / RESULTS_FILE["run" if outcome.verdict else "plan"]]


def plan_rows(planned: Results) -> list[list[str]]:
    rows = [["Test", "Sample size", "Required n", "Probability of passing"]]
    for test in planned.tests:
        required = test.plan and test.plan.required_n
        rows.append(
            [test.id, planned_size(test), f"{required:,}" if required else "–", chance_at_true_value(test)]
        )
    return rows


def run_rows(outcome: Outcome) -> Iterator[list[str]]:
    for test in outcome.tests:
        checks = with_limits(test.checks)
        for line in summary_lines(test, checks):
            name = f"{test.id}: {line.name}" if len(test.checks) > 1 else test.id
            estimate = f"{line.estimate} ({line.interval})" if line.interval else line.estimate
            word = "INFO" if line.verdict == "information" else line.verdict.upper()
            yield [word, name, estimate, line.outcome.partition(";")[0]]


def closing_lines(outcome: Outcome) -> Iterator[str]:
    for name, table in outcome.results.study.tables.items() if outcome.results.study else ():
        yield from empty_cells_in_words(table)
        for skipped in (skipped for skipped in table.skipped if skipped.has_figure):
            yield f"Skipped in the table {name}, {skipped.place} ({skipped.reason}): {skipped.text}"
    yield from (f"Warning: {message}" for message in outcome.results.prominent_warnings)
    for test in outcome.tests:
        yield from (f"Warning, {test.id}: {w.message}" for w in test.warnings if w.code not in PROMINENT)
    if any(
        is_inconclusive_within(check, test.test.criterion.rule)
        for test in outcome.tests
        for check in test.checks
    ):
        yield (
            "Under the rule consumer_risk the whole interval must lie within the limits, and more "
            "results would narrow it. A criterion on the observed value is `rule: sample_based`, "
            "which must be chosen beforehand."
        )
