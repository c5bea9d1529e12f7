"""Builds the figures that many methods share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from protocol_runner.data.samples import Sample
from protocol_runner.methods.exhibits import Figure, Layer, Reference
from protocol_runner.numerics.arrays import Floats, floats
from protocol_runner.numerics.normality import normal_scores
from protocol_runner.protocol.model import Limits

HISTOGRAM_FROM = 20


def with_unit(label: str, unit: str | None) -> str:
    """Returns an axis label with its unit, if any, in brackets."""
    return f"{label} ({unit})" if unit else label


def limit_marks(axis: Literal["x", "y"], limits: Limits) -> list[Reference]:
    """Returns a labelled reference line for each limit."""
    return [Reference(axis, at, f"{side.title()} {at.text}") for side, at in limits.given.items()]


def individual_values(samples: Sequence[Sample], axis: str, references: Sequence[Reference] = ()) -> Figure:
    """Returns an individual value plot of the samples side by side, with a line at each mean."""
    layers = []
    for position, sample in enumerate(samples):
        # The golden ratio spreads points evenly sideways, with no random numbers.
        sideways = (np.arange(sample.n) * 0.618034 + 0.5) % 1 - 0.5
        layers.append(Layer("points", position + 0.3 * sideways, sample.values, series=position))
        layers.append(Layer("line", [position - 0.25, position + 0.25], [float(sample.mean)] * 2))
    note = "A solid line marks each mean." if len(samples) > 1 else "The solid line marks the mean."
    return Figure(
        "Individual values", "", axis, layers, references, [s.label for s in samples], note, shows="values"
    )


def probability_plot(samples: Sequence[Sample], axis: str) -> Figure:
    """Returns a normal probability (Q–Q) plot of the samples."""
    layers = []
    for series, sample in enumerate(samples):
        scores, label = normal_scores(sample.n), sample.label if len(samples) > 1 else ""
        ends = scores[[0, -1]]
        layers.append(Layer("line", ends, float(sample.mean) + sample.sd * ends, series=series))
        layers.append(Layer("points", scores, np.sort(sample.values), label, series))
    return Figure(
        "Normal probability plot",
        "Normal score",
        axis,
        layers,
        note="If the data are normal, the points follow the line.",
        shows="assumption",
    )


def histogram(sample: Sample, axis: str, references: Sequence[Reference] = ()) -> Figure:
    """Returns a histogram of the sample, with at most 40 bins."""
    numbers = sample.numbers
    # Bins hold a whole number of the data's own steps, or rounded results would draw a comb.
    offsets = numbers.units - numbers.units.min()
    width = max(1, math.ceil((int(offsets.max()) + 1) / min(40, math.ceil(math.log2(sample.n)) + 2)))
    counts = np.bincount(offsets // width)
    edges = numbers.values.min() + (np.arange(len(counts) + 1.0) * width - 0.5) * float(numbers.step)
    return Figure(
        f"Histogram of {sample.label}", axis, "Number of values", [Layer("bars", edges, counts)], references
    )


def distribution(samples: Sequence[Sample], axis: str) -> Iterator[Figure]:
    """Yields an individual value plot, a probability plot and histograms of the samples that have results."""
    if raw := [sample for sample in samples if sample.results is not None and sample.n > 1]:
        yield individual_values(raw, axis)
        yield probability_plot(raw, axis)
        yield from (histogram(sample, axis) for sample in raw if sample.n >= HISTOGRAM_FROM)


def scatter(
    x: Sample, y: Sample, unit: str | None, fit: tuple[float, float] | None, identity: bool
) -> Figure:
    """Returns a scatter plot of y against x. `fit` is the intercept and the slope of a line to draw."""
    ends = floats([x.values.min(), x.values.max()])
    layers = [Layer("line", ends, ends, "Identity", series=1)] if identity else []
    layers += [Layer("line", ends, fit[0] + fit[1] * ends, "Fitted line")] if fit else []
    layers.append(Layer("points", x.values, y.values))
    title = "Fitted line" if fit else "Test against reference"
    return Figure(title, with_unit(x.label, unit), with_unit(y.label, unit), layers)


def residuals(x: Floats, x_label: str, values: Floats, y_label: str = "Residual") -> Figure:
    """Returns a plot of residuals against x."""
    return Figure("Residuals", x_label, y_label, [Layer("points", x, values)], [Reference("y", 0)])


def difference_against_mean(
    test: Sample, reference: Sample, unit: str | None, references: Sequence[Reference] = ()
) -> Figure:
    """Returns a Bland–Altman plot: each pair's difference against its mean."""
    first, second = test.values, reference.values
    return Figure(
        "Difference against mean",
        with_unit("Mean of the pair", unit),
        with_unit("Test less reference", unit),
        [Layer("points", (first + second) / 2, first - second)],
        references or [Reference("y", 0)],
    )


def two_curves(
    x: Floats, x_label: str, curves: Sequence[tuple[str, Floats]], y_label: str
) -> Iterator[Figure]:
    """Yields a figure of the test's and the reference's curves, and one of their difference."""
    lines = [Layer("line", x, values, label, series) for series, (label, values) in enumerate(curves)]
    if len(x) <= 15:
        lines += [replace(line, kind="points", label="") for line in lines]
    yield Figure("Both curves", x_label, y_label, lines)
    gap = curves[0][1] - curves[1][1]
    layers = [Layer("line", x, gap), Layer("points", x, gap)]
    yield Figure("Their difference", x_label, "Test less reference", layers, [Reference("y", 0)])
