"""What a test will do, as the protocol document and the report both state it."""

from collections.abc import Container, Iterator, Mapping
from typing import Any

from protocol_runner.methods.method import Method
from protocol_runner.protocol.model import Rule, Selection, Test, Where
from protocol_runner.protocol.settling import named_calculated_limits
from protocol_runner.report import wording
from protocol_runner.report.blocks import MOST_ROWS, Facts, facts
from protocol_runner.report.notation import typed
from protocol_runner.results.model import TestResult
from protocol_runner.text import counted, listed


def title_of(result: TestResult) -> str:
    return result.test.title or str(result.method.schema["title"])


def criteria_of(result: TestResult) -> list[tuple[str, str]]:
    """Each parameter with its criterion. Those with the same criterion are named together."""
    found = {check.name: check.limits for check in result.checks}
    labels: dict[str, list[str]] = {}
    for parameter in result.method.parameters(result.test):
        limits = None if result.test.by else found.get(parameter.name)
        labels.setdefault(wording.criterion_text(result, parameter, limits), []).append(parameter.label)
    each = f", for each {listed(result.test.by)}" if result.test.by else ""
    usual = [(wording.sentence_case(listed(names)) + each, criterion) for criterion, names in labels.items()]
    parameter = result.method.parameters(result.test)[0]
    return usual + [
        (f"But for {_groups(other.where)}", wording.criterion_text(result, parameter, other.limits))
        for other in result.test.limits_for
    ]


def _groups(where: Where) -> str:
    return listed(f"{column} {listed(labels, 'or')}" for column, labels in where.items())


def rule_of(result: TestResult) -> str:
    if not result.test.decides:
        return "For information: this test is no part of the study's verdict."
    if result.test.is_observed:
        return "A person's judgement: the execution file records what was seen, and whether it conforms."
    return wording.rule_text(result.test.criterion, is_approximate(result.method, result.test))


def calculated_limits_text(test: Test) -> str:
    """A margin or a limit with its formula, and with its value once that is known."""
    limits = list(named_calculated_limits(test))
    lines = [
        f"{wording.sentence_case(' '.join(path).replace('_', ' '))}: {limit.formula}"
        + (
            "."
            if limit.awaits
            else f", which is {typed(float(f'{limit:.7g}') if '/' in limit.text else limit)}."
        )
        for path, limit in limits
    ]
    if not all(limit.is_fixed for _, limit in limits):
        lines.append("The protocol does not fix this value. Any stated risk treats it as fixed.")
    return "\n".join(lines)


def bounds_text(test: Test) -> str | None:
    counts_as = {"limit": "that value", "half": "half of that value", "zero": "zero"}.get(
        test.bounds_as or ""
    )
    return counts_as and f"A result below a value, such as <0.05, counts as {counts_as}, in formulas too."


def criterion_facts(result: TestResult) -> Facts:
    test, criterion, samples = result.test, result.test.criterion, _samples(result)
    stated = (f"{names}: {text[0].lower()}{text[1:]}." for names, text in criteria_of(result))
    limits = dict.fromkeys(p.limits for p in result.method.parameters(test) if p.limits)
    tolerance = any(p.coverage for p in result.method.parameters(test))
    hypotheses = [] if tolerance else [wording.hypotheses(criterion, each) for each in limits]
    return facts(
        [
            ("Criterion", "\n".join(stated)),
            ("Calculated limits", calculated_limits_text(test)),
            ("Justification", test.justification or "The protocol gives none."),
            ("Rule", rule_of(result)),
            ("Hypotheses", "\n".join(filter(None, hypotheses))),
            ("Method", f"{result.method.schema['title']} ({test.method}). {result.method.source}."),
            (
                "Samples",
                "\n".join(f"{wording.sentence_case(key)}: {_sample(s)}" for key, s in samples.items()),
            ),
            ("Bounds", bounds_text(test)),
            ("Expected data", expected_data(result.test)),
            (
                "Settings",
                "; ".join(f"{key}:\xa0{written(value)}" for key, value in _settings(result, samples)),
            ),
        ]
    )


def is_approximate(method: Method, test: Test) -> bool:
    """`x-approximate` in its schema is true, or lists the keys, values or inner keys that make it so.

    "not KEY" is the absence of that key.
    """
    declared = method.schema.get("x-approximate", [])
    given = {**test.options, **({"pair_by": test.pair_by} if test.pair_by else {})}
    return declared is True or any(
        key[4:] not in given
        if key.startswith("not ")
        else key in given and (not value or value in _words(given[key]))
        for key, _, value in (entry.partition(": ") for entry in declared)
    )


def _words(option: object) -> Container[object]:
    return option if isinstance(option, Mapping) else [option]


def expected_data(test: Test) -> str | None:
    if (expect := test.expect) is None:
        return None
    each = f", for each {listed(test.by)}" if test.by else ""
    parts = [f"{wording.sentence_case(expect.size)} in each sample{each}"] if expect.size else []
    parts += [
        f"{column}: "
        + (f"at least {counted(k, 'level')}" if isinstance(k, int) else listed(k, limit=MOST_ROWS))
        for column, k in expect.levels.items()
    ]
    return f"{'. '.join(parts)}. With any other data the test is not evaluated."


def _samples(result: TestResult) -> dict[str, Selection]:
    """Those that are written as a sample under a key of their own."""
    needs, options = result.method.needs(result.test), result.test.options
    return {key: selection for need in needs for key, selection in need.samples.items() if key in options}


def _sample(selection: Selection) -> str:
    if selection.column is None:
        return written(selection.summary or selection.values)
    events = f", with the failures in {selection.event}" if selection.event else ""
    return f"{selection.label}{events}, from the table “{selection.data}”"


def _settings(result: TestResult, samples: Mapping[str, Selection]) -> Iterator[tuple[str, Any]]:
    test, criterion = result.test, result.test.criterion
    common = {"data": not samples and test.data, "by": test.by, "pair_by": test.pair_by, "unit": test.unit}
    common |= {} if samples else {"where": written(test.where or "")}
    yield from ((key, value) for key, value in test.options.items() if key not in samples)
    yield from ((key, value) for key, value in common.items() if value)
    yield from {"rule": criterion.rule, "alpha": criterion.alpha, "beta": criterion.beta}.items()
    if criterion.rule is Rule.SAMPLE_BASED:
        yield "decimals", "no rounding" if criterion.decimals is None else criterion.decimals
    yield "assumptions_alpha", test.assumptions_alpha
    yield "descriptive_confidence", test.descriptive_confidence


def written(value: Any) -> str:
    """A setting much as the protocol would write it."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {written(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        more = f", and {len(value) - MOST_ROWS:,} more" if len(value) > MOST_ROWS else ""
        return f"[{', '.join(map(written, value[:MOST_ROWS]))}{more}]"
    if isinstance(value, bool):
        return str(value).lower()
    return typed(value) if isinstance(value, float) else str(value)
