"""A check in a few words, for the first page, the table of simple checks and the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from protocol_runner.protocol.model import Rule
from protocol_runner.report.sections.blocks import PrintedTable, grid, plain
from protocol_runner.report.text import wording
from protocol_runner.report.text.notation import ABSENT, Notation, percent
from protocol_runner.results.model import Check, TestResult, Verdict


@dataclass(frozen=True)
class SummaryLine:
    """One check in words.

    `meaning` says what the verdict means, and `implications` what the rule would also let pass.
    """

    name: str
    criterion: str
    estimate: str
    interval: str
    verdict: str
    verdict_word: str
    meaning: str
    implications: str
    is_observed: bool
    is_judged_by_its_interval: bool

    @property
    def outcome(self) -> str:
        """The meaning of the verdict, followed by its implications if it has any."""
        return f"{self.meaning}; {self.implications}" if self.implications else self.meaning


def with_limits(checks: Sequence[Check]) -> list[Check]:
    """Returns the checks without those that pass only because their side has no limit, unless all do."""
    return [check for check in checks if not check.is_idle] or list(checks)


def summary_lines(result: TestResult, checks: Sequence[Check]) -> list[SummaryLine]:
    """Returns a line for each check. Checks of one quantity have the same decimals."""
    notations = Notation.shared(checks)
    return [_line(result, check, notation) for check, notation in zip(checks, notations, strict=True)]


def without_repeats(lines: Sequence[SummaryLine], checks: Sequence[Check]) -> Iterator[SummaryLine]:
    """Yields the lines so that a criterion or a parameter that repeats is printed once."""
    for index, (check, line) in enumerate(zip(checks, lines, strict=True)):
        name = wording.check_name(check, checks) if index else line.name
        is_the_same = index and line.criterion == lines[index - 1].criterion
        yield replace(line, name=name, criterion="The same" if is_the_same else line.criterion)


def _line(result: TestResult, check: Check, notation: Notation) -> SummaryLine:
    interval, rule = check.interval, result.test.criterion.rule
    estimate = check.found or (ABSENT if check.estimate is None else notation.quantity(check.estimate))
    if check.parameter.coverage and interval:
        estimate = f"{wording.centre_name(check).capitalize()} {estimate}"
    if check.working.compared:
        estimate += f", compared as {check.working.compared}"
    level = percent(interval.confidence) if interval and interval.confidence else ""
    if check.parameter.coverage:
        level = f"at {level} confidence" if level else "on average"
        level = f"{percent(check.parameter.coverage)} of results, {level}"
    is_observed = bool(result.test.is_observed and check.found)
    meaning, implications = wording.outcome(check, rule), None
    if result.held_by:
        meaning = "the criterion is met, but the data are in doubt"
    elif is_observed:
        meaning += ", as a person has judged"
    elif rule is Rule.PRODUCER_RISK and check.verdict is Verdict.PASS:
        implications = wording.check_implications(check)
    verdict, verdict_word = wording.badge(result, check)
    return SummaryLine(
        name=wording.check_name(check),
        criterion=wording.criterion_text(result, check.parameter, check.limits),
        estimate=f"{estimate} ({check.remark})" if check.remark else estimate,
        interval=f"{level}: {wording.interval_text(check, notation)}" if interval else "",
        verdict=verdict,
        verdict_word=verdict_word,
        meaning=wording.sentence_case(meaning),
        implications=implications or "",
        is_observed=is_observed,
        is_judged_by_its_interval=bool(check.parameter.coverage and interval and not interval.confidence),
    )


def checks_table(title: str, result: TestResult, checks: Sequence[Check]) -> PrintedTable:
    """Returns a table with the limits, estimate, interval and verdict of each check."""
    checks = with_limits(checks)
    lines = summary_lines(result, checks)
    columns = {
        "Check": [wording.check_name(check, checks) for check in checks],
        "Limits": list(map(_limits, checks)),
        "Estimate": [line.estimate for line in lines],
        "Interval": [line.interval or ABSENT for line in lines],
        "Verdict": [line.verdict_word for line in lines],
        "Meaning": [line.outcome for line in lines],
    }
    return grid(title, list(columns), list(zip(*columns.values(), strict=True)))


def _limits(check: Check) -> str:
    side = f"{next(iter(check.limits.given)).title()} " if len(check.limits.given) == 1 else ""
    return side + wording.limits_text(check.limits, check.parameter.unit) or ABSENT


def with_excluded_text(result: TestResult) -> str:
    """Returns a sentence on the verdict with the excluded results left in, or an empty string if none."""
    if (other := result.with_excluded) is None or other.verdict is None:
        return ""
    subject = "the verdict" if result.test.decides else "its own outcome"
    reason = f": {plain(other.reason)}" if other.reason else ""
    if result.held_by:
        subject = "the outcome of the calculation"
    return f"With the excluded results left in, {subject} is “{wording.VERDICTS[other.verdict]}”{reason}."
