"""The notices on a report's first page about tests that are on hold, and warnings that are accepted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from protocol_runner.report.sections.blocks import MOST_ROWS, PrintedTable, grid, plain
from protocol_runner.report.text.holds import (
    SharedWarning,
    accepted_warnings,
    holding_warnings,
    rows_left_out,
    where_accepted,
)
from protocol_runner.results.model import Results
from protocol_runner.text import counted, numbered

_ROWS_ON_THE_FIRST_PAGE = 10
_MESSAGES_ON_THE_FIRST_PAGE = 4


@dataclass(frozen=True)
class Notice:
    """One notice on the first page.

    `rows` are those that the warnings leave out, and `closing` is the remedy or the accepted reason.
    """

    heading: str
    messages: Sequence[str]
    rows: Sequence[str]
    closing: str


def hold_notices(results: Results) -> Iterator[Notice]:
    """Yields a notice for each kind of warning that holds back a pass."""
    by_code: dict[str, list[SharedWarning]] = {}
    for each in holding_warnings(results):
        by_code.setdefault(each.warning.code, []).append(each)
    for code, own in by_code.items():
        closing = (
            f"{plain(own[0].remedy)} If the data are right as they are, accept the warning {code} with a "
            "reason in the execution file. Then run the protocol again."
        )
        yield _notice(f"On hold: {_tests_of(own)}.", own, results, closing)


def accepted_notices(results: Results) -> Iterator[Notice]:
    """Yields a notice for each reason for which warnings are accepted."""
    by_reason: dict[tuple[str, str, str], list[SharedWarning]] = {}
    for each in accepted_warnings(results):
        assert each.warning.acceptance is not None
        key = each.warning.code, where_accepted(each.warning.acceptance), each.warning.acceptance.reason
        by_reason.setdefault(key, []).append(each)
    for (code, where, reason), own in by_reason.items():
        heading = f"The warning {code} is accepted for {_tests_of(own)}."
        yield _notice(heading, own, results, f"The reason is given {where}: “{reason}”")


def accepted_rows_table(results: Results) -> PrintedTable | None:
    """Returns every row that an accepted warning leaves out, if the first page cannot show them all."""
    assert results.study is not None
    if not any(len(notice.rows) > _ROWS_ON_THE_FIRST_PAGE for notice in accepted_notices(results)):
        return None
    rows = dict.fromkeys(
        (str(each.warning.table), each.warning.code, row)
        for each in accepted_warnings(results)
        for row in rows_left_out(each.warning, results.study, MOST_ROWS)
    )
    return grid("Rows left out under accepted warnings", ["Table", "Warning", "Row"], list(rows))


def _tests_of(warnings: Sequence[SharedWarning]) -> str:
    return numbered("test", sorted({number for each in warnings for number in each.numbers}))


def _notice(heading: str, warnings: Sequence[SharedWarning], results: Results, closing: str) -> Notice:
    assert results.study is not None
    messages = [plain(each.warning.message) for each in warnings[:_MESSAGES_ON_THE_FIRST_PAGE]]
    if (more := len(warnings) - len(messages)) > 0:
        messages.append(f"The tests below have {counted(more, 'more warning')} of this kind.")
    rows = list(
        dict.fromkeys(
            row for each in warnings for row in rows_left_out(each.warning, results.study, MOST_ROWS)
        )
    )
    if len(rows) > _ROWS_ON_THE_FIRST_PAGE:
        rows = [*rows[:_ROWS_ON_THE_FIRST_PAGE], "more rows, which are listed further on in this report"]
    return Notice(heading, messages, rows, closing)
