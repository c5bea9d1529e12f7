"""Plans, runs and data as a few lines for the terminal."""

from collections.abc import Iterator
from pathlib import Path

from protocol_runner.data.shapes.empty_cells import empty_cells_in_words
from protocol_runner.data.shapes.notes import rules_off_in_words
from protocol_runner.report.sections.plan_sections import chance_at_true_value, planned_size
from protocol_runner.report.sections.summary import summary_lines, with_limits
from protocol_runner.report.text.holds import (
    accept_lines,
    accepted_warnings,
    holding_warnings,
    other_prominent_warnings,
    rows_left_out,
    where_accepted,
)
from protocol_runner.report.text.wording import is_inconclusive_within
from protocol_runner.results.model import Results, is_prominent
from protocol_runner.results.record import RESULTS_FILE
from protocol_runner.text import listed
from protocol_runner.workflows.studies.plan_and_run import Outcome

_ROWS_SHOWN = 5


def written_files(outcome: Outcome) -> list[Path]:
    """Returns the paths of the documents, or that of the JSON results if there are none."""
    return outcome.documents or [outcome.folder / RESULTS_FILE["run" if outcome.verdict else "plan"]]


def plan_rows(planned: Results) -> list[list[str]]:
    """Returns a header, and a row for each test with its sample sizes and its probability of passing."""
    rows = [["Test", "Sample size", "Required n", "Probability of passing"]]
    for test in planned.tests:
        required = test.plan and test.plan.required_n
        rows.append(
            [test.id, planned_size(test), f"{required:,}" if required else "–", chance_at_true_value(test)]
        )
    return rows


def run_rows(outcome: Outcome) -> Iterator[list[str]]:
    """Yields a row for each check, with its verdict, name, estimate and meaning."""
    for test in outcome.tests:
        checks = with_limits(test.checks)
        for line in summary_lines(test, checks):
            name = f"{test.id}: {line.name}" if len(test.checks) > 1 else test.id
            estimate = f"{line.estimate} ({line.interval})" if line.interval else line.estimate
            word = "INFO" if line.verdict == "information" else line.verdict_word.upper()
            yield [word, name, estimate, line.meaning]


def closing_lines(outcome: Outcome) -> Iterator[str]:
    """Yields the lines under a run's table: skipped rows, warnings, holds and advice."""
    tables = outcome.results.study.tables if outcome.results.study else {}
    for name, table in tables.items():
        yield from rules_off_in_words(table.source)
        yield from empty_cells_in_words(table)
        for skipped in (skipped for skipped in table.skipped if skipped.has_figure):
            yield f"Skipped in the table {name}, {skipped.place} ({skipped.reason}): {skipped.text}"
    yield from (f"Warning: {message}" for message in other_prominent_warnings(outcome.results))
    for test in outcome.tests:
        yield from (f"Warning, {test.id}: {w.message}" for w in test.warnings if not is_prominent(w))
    yield from _accepted_lines(outcome.results)
    yield from _hold_lines(outcome.results)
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


def _accepted_lines(results: Results) -> Iterator[str]:
    for each in accepted_warnings(results):
        assert each.warning.acceptance is not None
        yield f"Accepted warning, {listed(each.test_ids)}: {each.warning.message}"
        yield f"  The reason is given {where_accepted(each.warning.acceptance)}: {each.warning.accepted}"


def _hold_lines(results: Results) -> Iterator[str]:
    if not (warnings := holding_warnings(results)):
        return
    assert results.study is not None
    for each in warnings:
        yield f"On hold, {listed(each.test_ids)} ({each.warning.code}): {each.warning.message}"
        yield from (f"  Left out: {row}" for row in rows_left_out(each.warning, results.study, _ROWS_SHOWN))
        yield f"  {each.remedy}"
    yield "If the data are right as they are, give your reasons in an execution file, and run again:"
    yield from (f"  {line}" for line in accept_lines(results))
