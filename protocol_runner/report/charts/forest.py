"""Estimates and intervals against their limits. Checks on one scale share a plot."""

import math
from collections.abc import Iterator, Sequence

from protocol_runner.data.samples.groups import group_name
from protocol_runner.methods.families.plots import with_unit
from protocol_runner.protocol.model import Limits
from protocol_runner.report.charts import drawing as shapes
from protocol_runner.report.charts.axes import LINE_HEIGHT, numeric_axis, text_width, wrapped
from protocol_runner.report.charts.drawing import Drawing, Path
from protocol_runner.report.text.notation import typed
from protocol_runner.report.text.wording import centre_name, check_name, interval_name, sentence_case
from protocol_runner.results.model import Check

WIDTH = 312.0
_LABEL_WIDTH = 110.0
_ROWS_ON_A_PLOT = 18


def forest_plots(checks: Sequence[Check]) -> Iterator[Drawing]:
    """Yields plots of the checks that have an estimate. Those with the same limits and unit share a plot."""
    scales: dict[tuple[Limits, str | None], list[Check]] = {}
    for check in checks:
        if check.estimate is not None and not check.found:
            scales.setdefault((check.limits, check.parameter.unit), []).append(check)
    for alike in scales.values():
        for start in range(0, len(alike), _ROWS_ON_A_PLOT):
            yield _plot(alike[start : start + _ROWS_ON_A_PLOT])


def _plot(checks: list[Check]) -> Drawing:
    first = checks[0]
    limits, factor = first.limits, 100 if first.limits.in_percent else 1
    one_parameter = len({check.parameter.label for check in checks}) == 1
    names = [wrapped(group_name(c.by) if one_parameter else check_name(c), _LABEL_WIDTH, 4) for c in checks]
    left = 12 + max((text_width(line) for lines in names for line in lines), default=0)
    right = WIDTH - 12
    spans = [_span(check) for check in checks]
    finite = [
        v * factor for v in (*limits.given.values(), *(v for span in spans for v in span)) if math.isfinite(v)
    ]
    axis = numeric_axis(min(finite), max(finite), right - left)

    def at(value: float) -> float:
        return float(min(max(axis.position(value * factor, left, right), left), right))

    drawn = Drawing("Result against the limits", WIDTH, note=_note(first))
    top = drawn.top_labels(
        [(at(limit), f"{side.title()} limit {typed(limit)}") for side, limit in limits.given.items()]
    )
    heights = [max(34 if len(checks) == 1 else 16, len(lines) * LINE_HEIGHT + 4) for lines in names]
    bottom = top + sum(heights)
    drawn.paths.append(
        Path(shapes.rectangle(at(limits.low), top, at(limits.high), bottom), fill=shapes.SHADE)
    )
    drawn.paths += [shapes.reference_line([at(limit)] * 2, [top, bottom]) for limit in limits.given.values()]
    for index, ((lower, estimate, upper), lines) in enumerate(zip(spans, names, strict=True)):
        y = top + sum(heights[:index]) + heights[index] / 2
        drawn.write(left - 8, y + 3.5 - (len(lines) - 1) * LINE_HEIGHT / 2, lines, "end")
        drawn.paths.append(shapes.line([at(lower), at(upper)], [y, y], width=1.8))
        if first.interval:
            for end, inward in ((lower, 6), (upper, -6)):
                barb = at(end) + (inward if math.isinf(end) else 0)
                drawn.paths.append(shapes.line([barb, at(end), barb], [y - 4.5, y, y + 4.5]))
        drawn.paths.append(shapes.points([at(estimate)], [y], size=7.5))
    title = sentence_case(first.parameter.label) if one_parameter else "Value"
    drawn.bottom_axis(
        axis, left, right, bottom, with_unit(title, "%" if limits.in_percent else first.parameter.unit)
    )
    return drawn


def _span(check: Check) -> tuple[float, float, float]:
    """Returns the lower end, the estimate and the upper end. With no interval, all three are the estimate."""
    assert check.estimate is not None
    lower, upper = (check.interval.lower, check.interval.upper) if check.interval else (check.estimate,) * 2
    return lower, check.estimate, upper


def _note(check: Check) -> str:
    if (interval := check.interval) is None:
        return "Dot: observed value. Shaded: within the limits."
    dot = centre_name(check) if interval.coverage else "estimate"
    return f"Dot: {dot}. Bar: {interval_name(interval)}. Shaded: within the limits."
