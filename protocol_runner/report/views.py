"""Everything that a document's template shows."""

from collections.abc import Callable
from dataclasses import astuple
from typing import Any

from protocol_runner.protocol.model import Rule, Source
from protocol_runner.report import provenance, wording
from protocol_runner.report.attachments import attachments
from protocol_runner.report.blocks import grid
from protocol_runner.report.calculations import calculations
from protocol_runner.report.criteria import written
from protocol_runner.report.data_sections import data_sections, exclusions_table, skipped_figures
from protocol_runner.report.notation import ABSENT
from protocol_runner.report.plan_sections import plan_section
from protocol_runner.report.prose import markdown
from protocol_runner.report.run_sections import run_section
from protocol_runner.results.model import Results, TestResult, Verdict
from protocol_runner.results.record import DOCUMENT_STEM, Record, meaning_of, printed_time
from protocol_runner.text import counted, numbered

_CONTENTS_FROM_TESTS = 3


def frame_view(record: Record) -> dict[str, Any]:
    """What every kind of document shows."""
    return {
        "identity": record.protocol,
        "stem": DOCUMENT_STEM[record.kind],
        "label": f"{record.kind.title()} {record.number}",
        "time": record.time,
        "date": printed_time(record.time),
        "audit": record.audit,
        "provenance": provenance.provenance_facts(record),
        "provenance_tables": list(provenance.provenance_tables(record)),
        "seal": provenance.seal_text(record),
        "roles": [(signatory, meaning_of(signatory.role)) for signatory in record.signatories],
    }


def study_view(results: Results, record: Record) -> dict[str, Any]:
    protocol = results.protocol
    frame = {
        "protocol": protocol,
        "details": list(protocol.details.items()),
        "has_introduction": any(
            (
                protocol.purpose,
                protocol.scope,
                protocol.details,
                protocol.sections,
                protocol.references,
                protocol.revisions,
            )
        ),
        "has_contents": len(protocol.tests) >= _CONTENTS_FROM_TESTS,
        "warnings": sum(len(test.warnings) for test in results.tests),
        "rule_caveat": _rule_caveat(results),
        "for_information": _tests_where(results, lambda result: not result.test.decides),
        "sections": [(s.title, s.text, markdown(s.markdown)) for s in protocol.sections],
        "revisions": grid("", ["Version", "Date", "Change"], [list(astuple(r)) for r in protocol.revisions]),
        "calculations": list(calculations(protocol, results.study)),
        "attachments": attachments(results),
    }
    if results.study is None:
        return frame | {
            "tests": [plan_section(number, test) for number, test in enumerate(results.tests, 1)],
            "earlier_runs": any(run.number for run in record.earlier_runs)
            and provenance.earlier_runs_text(record),
            "with_results": _tests_where(results, _has_written_results),
            "sources": [(name, _source_text(source)) for name, source in protocol.sources.items()],
        }
    assert results.verdict is not None
    assert record.approval is not None
    execution, warned = results.execution, _tests_where(results, lambda test: test.warnings)
    deviations = [[entry.id, entry.description, entry.impact or ABSENT] for entry in execution.deviations]
    excluded_rows = {
        (e.exclusion.data, index) for e in results.study.exclusions for index in e.indices.tolist()
    }
    return frame | {
        "tests": [run_section(number, test) for number, test in enumerate(results.tests, 1)],
        "verdict": results.verdict,
        "verdict_word": wording.VERDICTS[results.verdict],
        "verdict_text": _overall(results),
        "approval_state": record.approval.state,
        "approval_words": provenance.APPROVAL_WORDS[record.approval.state],
        "approval_lines": provenance.approval_lines(record.approval),
        "earlier_runs": provenance.earlier_runs_text(record),
        "exclusions_count": f"{len(execution.exclusions)}"
        + (f" ({counted(len(excluded_rows), 'row')})" if excluded_rows else ""),
        "exclusions_decide": _tests_where(
            results, lambda test: test.with_excluded and test.with_excluded.verdict != test.verdict
        ),
        "warned_tests": f"See the warnings under {warned}." if warned else "There are no warnings.",
        "execution": execution,
        "execution_details": list(execution.details.items()),
        "skipped": list(skipped_figures(results.study)),
        "about_tables": results.prominent_warnings,
        "data": list(data_sections(results.study)),
        "exclusions": exclusions_table(results.study),
        "deviations": grid("", ["Deviation", "Description", "Impact"], deviations) if deviations else None,
    }


def _overall(results: Results) -> str:
    def deciding(verdict: Verdict) -> str:
        return _tests_where(results, lambda result: result.test.decides and result.verdict is verdict)

    total = sum(result.test.decides for result in results.tests)
    others = _tests_where(results, lambda result: not result.test.decides)
    which = " that decide" * bool(others)
    if results.verdict is not Verdict.PASS:
        outcomes = {"Failed": deciding(Verdict.FAIL), "Could not be evaluated": deciding(Verdict.ERROR)}
        said = " ".join(f"{outcome}: {tests}." for outcome, tests in outcomes.items() if tests)
    elif total == 1:
        said = f"The test{which and ' that decides'} passes."
    else:
        said = f"{'Both' if total == 2 else f'All {total}'} tests{which} pass."
    return said + (others and f" For information only: {others}.")


def _tests_where(results: Results, holds: Callable[[TestResult], object]) -> str:
    numbers = [number for number, test in enumerate(results.tests, 1) if holds(test)]
    return numbered("test", numbers, limit=12) if numbers else ""


def _has_written_results(result: TestResult) -> bool:
    return any(s.column is None for need in result.method.needs(result.test) for s in need.samples.values())


def _rule_caveat(results: Results) -> str:
    lenient = _tests_where(results, lambda result: result.test.criterion.rule is Rule.PRODUCER_RISK)
    return lenient and (
        f"The producer's-risk rule applies to {lenient}. Under that rule a pass means {wording.NO_EVIDENCE}; "
        "it does not show that they are met."
    )


def _source_text(source: Source) -> str:
    keys = (f"{key}: {written(value)}" for key, value in source.settings.items())
    return "; ".join(keys) or "Given when the protocol is run."
