"""Scales a method's figure into a drawing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from protocol_runner.methods.exhibits import Figure, Layer, Reference
from protocol_runner.numerics.arrays import Floats, floats
from protocol_runner.report.charts import drawing as shapes
from protocol_runner.report.charts.axes import (
    LINE_HEIGHT,
    Axis,
    category_axis,
    numeric_axis,
    text_width,
    wrapped,
)
from protocol_runner.report.charts.drawing import Drawing, Path, Text

# The width of a figure, and the height of its plot.
LARGE, SMALL = (312.0, 90.0), (208.0, 74.0)
MOST_POINTS = 1000


def chart(figure: Figure, size: tuple[float, float] = LARGE) -> Drawing:
    """Returns the drawing of a figure, with its axes, layers, reference lines and legend."""
    width, height = size
    layers = [_thinned(layer) for layer in figure.layers]
    thinned = any(len(layer.x) > MOST_POINTS for layer in figure.layers)
    note = f"{figure.note} About {MOST_POINTS:,} points of each series are drawn, the extremes included."
    drawn = Drawing(figure.title, width, note=note.strip() if thinned else figure.note)
    across, upright = ([mark for mark in figure.references if mark.axis == axis] for axis in "yx")

    heights = _values(
        [part for layer in layers for part in (layer.y, layer.y_end) if part is not None], across
    )
    has_bars = any(layer.kind == "bars" for layer in layers)
    y_axis = numeric_axis(
        0 if has_bars else heights.min(),
        heights.max(),
        height,
        vertical=True,
        whole=has_bars,
        from_zero=has_bars,
    )
    y_axis = _relabelled(y_axis, figure.y_ticks)
    y_title = wrapped(figure.y_label, height + 26, 4)
    side_labels = [(mark.value, wrapped(mark.label, max(width / 5, 54))) for mark in across if mark.label]
    left = len(y_title) * LINE_HEIGHT + y_axis.widest_label + 11
    right = width - 8 - max((text_width(line) for _, lines in side_labels for line in lines), default=0)
    x_axis = _relabelled(
        _x_axis(figure, _values([layer.x for layer in layers], upright), right - left), figure.x_ticks
    )
    top = drawn.top_labels(
        [(x_axis.position(mark.value, left, right), mark.label) for mark in upright if mark.label]
    )
    bottom = top + max(height, LINE_HEIGHT * sum(len(lines) for _, lines in side_labels))

    levels = {y_axis.position(value, bottom, top): label for value, label in y_axis.ticks.items()}
    drawn.paths.append(
        Path("".join(shapes.polyline([left, right], [y, y]) for y in levels), shapes.GRID, 0.6)
    )
    for y, label in levels.items():
        drawn.write(left - 5, y + 3.5, [label], "end")
    middle = round((top + bottom) / 2, 1)
    drawn.texts += [Text(10 + i * LINE_HEIGHT, middle, line, upright=False) for i, line in enumerate(y_title)]
    for layer in layers:
        y_end = None if layer.y_end is None else y_axis.position(layer.y_end, bottom, top)
        scaled = replace(
            layer,
            x=x_axis.position(layer.x, left, right),
            y=y_axis.position(layer.y, bottom, top),
            y_end=y_end,
        )
        drawn.paths.append(_path(scaled, bottom))
    drawn.paths += [
        shapes.reference_line([left, right], [y_axis.position(m.value, bottom, top)] * 2) for m in across
    ]
    drawn.paths += [
        shapes.reference_line([x_axis.position(m.value, left, right)] * 2, [top, bottom]) for m in upright
    ]
    _side_labels(
        drawn,
        [(y_axis.position(value, bottom, top), lines) for value, lines in side_labels],
        right + 5,
        top,
        bottom,
    )
    drawn.bottom_axis(x_axis, left, right, bottom, figure.x_label)
    named = figure.title.split(": ")[-1]  # What the title names needs no legend.
    drawn.legend(
        {layer.label: partial(_sign, layer) for layer in layers if layer.label not in ("", None, named)}
    )
    return drawn


def _values(arrays: Sequence[Floats], references: Sequence[Reference]) -> Floats:
    return np.concatenate([*arrays, [mark.value for mark in references]])


def _x_axis(figure: Figure, values: Floats, length: float) -> Axis:
    if figure.categories:
        return category_axis(list(figure.categories))
    return numeric_axis(values.min(), values.max(), length, whole=bool((values == np.rint(values)).all()))


def _relabelled(axis: Axis, ticks: Mapping[float, str] | None) -> Axis:
    shown = {at: label for at, label in (ticks or {}).items() if axis.low <= at <= axis.high}
    return replace(axis, ticks=shown) if ticks else axis


def _thinned(layer: Layer) -> Layer:
    """Returns the layer as arrays. Unless it has bars, a long one is thinned out, but keeps its extremes."""
    x, y = floats(layer.x), floats(layer.y)
    y_end = None if layer.y_end is None else floats(layer.y_end)
    if len(x) <= MOST_POINTS or layer.kind == "bars":
        return replace(layer, x=x, y=y, y_end=y_end)
    extremes = [np.argpartition(sign * values, 25)[:25] for values in (x, y) for sign in (1, -1)]
    kept = np.unique(np.concatenate([np.linspace(0, len(x) - 1, MOST_POINTS - 100).astype(int), *extremes]))
    return replace(layer, x=x[kept], y=y[kept], y_end=None if y_end is None else y_end[kept])


def _path(layer: Layer, baseline: float) -> Path:
    x, y = layer.x, layer.y
    match layer.kind:
        case "points":
            return shapes.points(x, y, layer.series, 4.6 if len(x) <= 100 else 2.6)
        case "steps":
            return shapes.line(np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1], layer.series)
        case "bars":
            bars = (
                shapes.rectangle(x[i], top, x[i + 1], baseline) for i, top in enumerate(y) if top < baseline
            )
            return Path("".join(bars), shapes.line([], []).stroke, 0.7, fill="#c5d6e6")
        case "band":
            return Path(shapes.polyline([*x, *x[::-1]], [*y, *layer.y_end[::-1]]) + "Z", fill=shapes.SHADE)
    return shapes.line(x, y, layer.series)


def _sign(layer: Layer, x: float, y: float) -> Path:
    """Returns the symbol of a layer in the legend."""
    if layer.kind == "points":
        return shapes.points([x + 12], [y], layer.series)
    if layer.kind in ("bars", "band"):
        return Path(shapes.rectangle(x, y - 3, x + 18, y + 3), shapes.GRID, fill=shapes.SHADE)
    return shapes.line([x, x + 18], [y, y], layer.series)


def _side_labels(
    drawn: Drawing, labels: list[tuple[float, list[str]]], x: float, top: float, bottom: float
) -> None:
    """Writes each label beside its line, moved enough to clear the one above and leave room for the rest."""
    free, needed = top + 3, LINE_HEIGHT * sum(len(lines) for _, lines in labels)
    for y, lines in sorted(labels):
        first = max(
            min(y + 3.5 - (len(lines) - 1) * LINE_HEIGHT / 2, bottom + 3.5 + LINE_HEIGHT - needed), free
        )
        needed -= len(lines) * LINE_HEIGHT
        drawn.write(x, first, lines, "start")
        free = first + len(lines) * LINE_HEIGHT
