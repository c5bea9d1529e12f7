"""The tables from which a reader can redo a test by hand."""

import math
from collections.abc import Iterator, Sequence

from protocol_runner.data.samples.groups import group_name
from protocol_runner.protocol.model import Criterion, Rule
from protocol_runner.report import notation, wording
from protocol_runner.report.blocks import Grid, grid
from protocol_runner.report.notation import ABSENT, decimals_for, fixed, significant
from protocol_runner.results.model import Check, Description, Part

_CHECKS_ACROSS = 4
_WORDS = {
    "se": "SE",
    "sd": "SD",
    "df": "df",
    "cp": "Cp",
    "t2": "T²",
    "a0": "a₀",
    "a1": "a₁",
    "sxx": "Sxx",
    "sxy": "Sxy",
}
_NAMES = {
    "se": "Standard error, SE",
    "df": "Degrees of freedom, df",
    "r": "Correlation r",
    "k": "Factor k",
    "z": "Normal quantile z",
    "n": "Sample size n",
    "cp_lower": "Index on the lower side",
    "cp_upper": "Index on the upper side",
    "observed_rms": "RMS of the observed differences",
    "error_variance_ratio": "Error variance ratio λ",
}


def descriptive_statistics(parts: Sequence[Part], confidence: float) -> Iterator[Grid]:
    rows = [_described(about, part) for part in parts for about in part.descriptions]
    headers = [
        "Sample",
        "n",
        "Mean",
        "SD",
        "SE of the mean",
        f"{notation.percent(confidence)} interval of the mean",
    ]
    if rows:
        yield grid("Descriptive statistics", headers, rows)


def _described(about: Description, part: Part) -> list[str]:
    label = f"{about.label}, {group_name(part.group.by)}" if part.group.by else about.label

    def level(value: float | None) -> str:
        if value is None:
            return ABSENT
        return fixed(value, decimals_for(about.se, 4)) if about.se else significant(value, 12)

    interval = f"{level(about.interval.lower)} to {level(about.interval.upper)}" if about.interval else ABSENT
    spread = [ABSENT if value is None else significant(value, 5) for value in (about.sd, about.se)]
    return [label, f"{about.n:,}", level(about.mean), *spread, interval]


def working_tables(checks: Sequence[Check], criterion: Criterion) -> Iterator[Grid]:
    evaluated = [
        check for check in checks if check.estimate is not None and (check.statistics or not check.found)
    ]
    for start in range(0, len(evaluated), _CHECKS_ACROSS):
        some = evaluated[start : start + _CHECKS_ACROSS]
        columns = [dict(_quantities(check, criterion)) for check in some]
        names = dict.fromkeys(name for column in columns for name in column)
        last = start + _CHECKS_ACROSS >= len(evaluated)
        yield grid(
            "Working" if not start else "Working, continued",
            [
                "Quantity",
                *(
                    [wording.check_name(check, evaluated) for check in some]
                    if len(evaluated) > 1
                    else ["Value"]
                ),
            ],
            [[name, *(column.get(name, ABSENT) for column in columns)] for name in names],
            _formulas(evaluated) if last else "",
        )
    yield from _one_sided_tests(evaluated, criterion)


def _formulas(checks: Sequence[Check]) -> str:
    formulas = {check.working.formula: check.parameter.label for check in checks if check.working.formula}
    if len(formulas) == 1:
        return next(iter(formulas))
    return " ".join(
        f"{wording.sentence_case(label)}: {text[0].lower()}{text[1:]}" for text, label in formulas.items()
    )


def _quantities(check: Check, criterion: Criterion) -> Iterator[tuple[str, str]]:
    assert check.estimate is not None
    usual = notation.Notation.of(check)
    decimals = usual.decimals + 2 + 2 * usual.in_percent

    def precise(value: float) -> str:
        return fixed(value, decimals if check.interval else decimals - 2)

    yield "Estimate, as a fraction" if usual.in_percent else "Estimate", precise(check.estimate)
    for key, value in check.statistics.items():
        name = _NAMES.get(key) or wording.sentence_case(
            " ".join(_WORDS.get(word, word) for word in key.split("_"))
        )
        yield name, significant(value)
    yield from ((name, significant(value)) for name, value in check.working.steps.items())
    if check.interval:
        level = check.interval.confidence
        yield (
            f"Interval at {notation.percent(level)} confidence" if level else "Expectation interval",
            f"{precise(check.interval.lower)} to {precise(check.interval.upper)}",
        )
    name = check.working.statistic_name
    write = precise if name in ("estimate", "mean") else significant
    if (
        write is significant
        and check.statistic is not None
        and check.statistic not in (check.estimate, *check.statistics.values())
    ):
        yield wording.sentence_case(name), write(check.statistic)
    if check.critical and (criterion.rule is not Rule.SAMPLE_BASED or write is significant):
        low, high = check.critical
        sides = [
            f"{word} {write(edge)}" for word, edge in (("from", low), ("up to", high)) if math.isfinite(edge)
        ]
        span = f"{write(low)} to {write(high)}" if len(sides) == 2 else "".join(sides) or "any"
        yield (
            f"{wording.sentence_case(name)} needed to pass",
            span if low <= high and low < math.inf else "empty",
        )
    if check.working.compared:
        yield "As compared with the limits", check.working.compared
    if check.p_value is not None:
        yield "p-value that decides", notation.p_value(check.p_value, criterion.risk)


def _one_sided_tests(checks: Sequence[Check], criterion: Criterion) -> Iterator[Grid]:
    tested = [(check, side) for check in checks for side in check.working.sides]
    if not tested:
        return
    consumer = criterion.rule is Rule.CONSUMER_RISK
    statistic = tested[0][0].working.test_statistic_name
    rows = [
        [
            *([wording.check_name(check, checks)] if len(checks) > 1 else []),
            "True value "
            f"{wording.side_claim(side.side, check.limits.given[side.side], not consumer, strict=False)}",
            *([notation.entry(side.statistic)] if statistic else []),
            notation.p_value(side.p_value, criterion.risk),
            "Rejected" if side.passed == consumer else "Not rejected",
        ]
        for check, side in tested
    ]
    risk = (
        f"At {'α' if consumer else 'β'} = {notation.typed(criterion.alpha if consumer else criterion.beta)}"
    )
    headers = [
        *(["Check"] if len(checks) > 1 else []),
        "Null hypothesis",
        *filter(None, [statistic]),
        "p",
        risk,
    ]
    yield grid("One-sided tests", headers, rows)
