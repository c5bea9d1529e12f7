"""A report's account of each test."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup

from protocol_runner.data.samples.groups import group_name
from protocol_runner.methods.exhibits import Finding
from protocol_runner.protocol.model import Rule
from protocol_runner.report import wording
from protocol_runner.report.blocks import Facts, Grid, facts, grid, grid_of
from protocol_runner.report.charts import chart
from protocol_runner.report.criteria import criterion_facts, title_of
from protocol_runner.report.drawing import Drawing
from protocol_runner.report.forest import forest_plots
from protocol_runner.report.notation import ABSENT, Notation, percent
from protocol_runner.report.plan_sections import obtained_size, planned_against_actual
from protocol_runner.report.prose import markdown
from protocol_runner.report.working import descriptive_statistics, working_tables
from protocol_runner.results.model import Check, TestResult, Verdict
from protocol_runner.text import counted

_CHECKS_IN_SUMMARY = 4
_GROUPS_DRAWN = 12
_LONGEST_REASON = 400


@dataclass(frozen=True)
class SummaryLine:
    name: str
    criterion: str
    estimate: str
    interval: str
    verdict: str
    verdict_word: str
    outcome: str


@dataclass(frozen=True)
class RunSection:
    number: int
    id: str
    title: str
    verdict: str
    verdict_word: str
    summary: Sequence[SummaryLine]
    summary_note: str
    size: str
    reason: str
    warnings: int
    conclusion: str
    implications: str
    forests: Sequence[Drawing]
    results: Sequence[Grid]
    facts: Facts
    tables: Sequence[Grid]
    diagnostics: Sequence[Finding]
    figures: Sequence[Drawing]
    figures_note: str
    procedure: Markup


def run_section(number: int, result: TestResult) -> RunSection:
    checks, test = result.checks, result.test
    shown = sorted(checks, key=lambda check: check.verdict is Verdict.PASS)[:_CHECKS_IN_SUMMARY]
    more = len(checks) - len(shown)
    evaluated = [part for part in result.parts if part.evaluated]
    worked = [part for part in evaluated if part.has_working]
    groups = {group_name(part.group.by): part.group.samples for part in worked}
    tables, figures = [], list(map(chart, result.method.overview(test, groups) if groups else ()))
    for index, part in enumerate(worked):
        suffix = f", {group_name(part.group.by)}" if part.group.by else ""
        samples, own = part.group.samples, test.for_group(part.group.by)
        tables += [grid_of(replace(t, title=t.title + suffix)) for t in result.method.tables(own, samples)]
        if index < _GROUPS_DRAWN:
            figures += [
                chart(replace(f, title=f.title + suffix)) for f in result.method.figures(own, samples)
            ]
    implications = wording.check_implications(checks[0]) if len(checks) == 1 else None
    if test.criterion.rule is Rule.PRODUCER_RISK and result.verdict is Verdict.PASS:
        caveat = "This does not show that the limits are met. "
    else:
        caveat = ""
    return RunSection(
        number=number,
        id=test.id,
        title=title_of(result),
        verdict=wording.badge(result, result.verdict)[0],
        verdict_word=wording.badge(result, result.verdict)[1],
        summary=list(_summary(result, shown if more else checks)),
        summary_note=f"The test's section has {counted(more, 'more check')}." if more else "",
        size=obtained_size(result),
        reason=textwrap.shorten(result.reason or "", _LONGEST_REASON, placeholder=" …"),
        warnings=len(result.warnings),
        conclusion=wording.conclusion(result),
        implications=caveat + (f"At this sample size and spread, {implications}." if implications else ""),
        forests=list(forest_plots(checks)),
        results=list(_result_tables(result)),
        facts=[*criterion_facts(result), *facts([("Sample size", planned_against_actual(result))])],
        tables=[
            *descriptive_statistics(evaluated, test.descriptive_confidence),
            *working_tables(checks, test.criterion),
            *tables,
        ],
        diagnostics=sorted(result.diagnostics, key=lambda finding: not finding.warns),
        figures=figures,
        procedure=markdown(test.procedure or ""),
        figures_note=f"Figures are drawn for the first {_GROUPS_DRAWN} groups."
        if len(worked) > _GROUPS_DRAWN
        else "",
    )


def _summary(result: TestResult, checks: Sequence[Check]) -> Iterator[SummaryLine]:
    """A criterion that repeats is printed once."""
    lines = [summary_line(result, check) for check in checks]
    yield lines[0]
    for check, (above, line) in zip(checks[1:], itertools.pairwise(lines), strict=True):
        same = line.criterion == above.criterion
        yield (
            replace(line, name=wording.check_name(check, result.checks), criterion="The same")
            if same
            else line
        )


def summary_line(result: TestResult, check: Check) -> SummaryLine:
    notation, interval, rule = Notation.of(check), check.interval, result.test.criterion.rule
    estimate = check.found or (ABSENT if check.estimate is None else notation.quantity(check.estimate))
    if check.working.compared:
        estimate += f", compared as {check.working.compared}"
    level = percent(interval.confidence) if interval and interval.confidence else ""
    if check.parameter.coverage:
        level = f"at {level} confidence" if level else "on average"
        level = f"{percent(check.parameter.coverage)} of results, {level}"
    outcome = wording.outcome(check, rule) + ", as a person has judged" * bool(
        result.test.is_observed and check.found
    )
    if (
        rule is Rule.PRODUCER_RISK
        and check.verdict is Verdict.PASS
        and (lets := wording.check_implications(check))
    ):
        outcome += f"; {lets}"
    return SummaryLine(
        wording.check_name(check),
        wording.criterion_text(result, check.parameter, check.limits),
        f"{wording.centre_name(check).capitalize()} {estimate}"
        if check.parameter.coverage and interval
        else estimate,
        f"{level}: {notation.span(interval)}" if interval else "",
        *wording.badge(result, check.verdict),
        wording.sentence_case(outcome),
    )


def _result_tables(result: TestResult) -> Iterator[Grid]:
    if len(result.checks) > 1:
        yield _checks_table("Checks", result, result.checks)
    if other := result.with_excluded:
        note = f"With the excluded results left in, the verdict is “{wording.VERDICTS[other.verdict]}”"
        note += f": {other.reason}." if other.reason else "."
        yield replace(_checks_table("With the excluded results left in", result, other.checks), note=note)


def _checks_table(title: str, result: TestResult, checks: Sequence[Check]) -> Grid:
    rows = []
    for check in checks:
        line = summary_line(result, check)
        lets = result.test.criterion.rule is Rule.SAMPLE_BASED and wording.check_implications(check)
        meaning = f"{line.outcome}; {lets}" if lets else line.outcome
        rows.append(
            [
                wording.check_name(check, checks),
                line.estimate,
                line.interval or ABSENT,
                line.verdict_word,
                meaning,
            ]
        )
    return grid(title, ["Check", "Estimate", "Interval", "Verdict", "Meaning"], rows)
