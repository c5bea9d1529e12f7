"""Shapes in pixels, ready for the SVG template."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from protocol_runner.numerics.arrays import Real
from protocol_runner.report.charts.axes import LINE_HEIGHT, Axis, text_width, wrapped

INK, GRID, REFERENCE, SHADE = "#22282e", "#e3e6e9", "#5a636c", "#e9f0f6"
# Each series differs in its dashes and its marker too, for black-and-white printers.
_COLOURS = ("#17497a", "#c26a12", "#2d7d6a", "#8a4b8f")
_DASHES = ("", "6 3", "1.5 2.5", "7 2.5 1.5 2.5")


@dataclass(frozen=True)
class Path:
    """An SVG path with its stroke and its fill."""

    d: str
    stroke: str = "none"
    width: float = 1.0
    dash: str = ""
    cap: str = "butt"
    fill: str = "none"


@dataclass(frozen=True)
class Text:
    """One line of text at its position."""

    x: float
    y: float
    text: str
    anchor: str = "middle"
    upright: bool = True
    is_a_title: bool = False


@dataclass
class Drawing:
    """The paths and texts of one chart, which its methods add to."""

    title: str
    width: float
    height: float = 0.0
    note: str = ""
    paths: list[Path] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def write(self, x: float, y: float, lines: Iterable[str], anchor: str = "middle") -> None:
        """Adds lines of text, one under another, with the first at this point."""
        self.texts += [
            Text(round(x, 1), round(y + LINE_HEIGHT * i, 1), line, anchor) for i, line in enumerate(lines)
        ]

    def bottom_axis(self, axis: Axis, left: float, right: float, y: float, title: str) -> None:
        """Draws the x axis and its title. It sets the height, so only the legend may follow."""
        line = polyline([left, right], [y, y])
        room = (right - left) / max(len(axis.ticks), 1)
        every = int(np.ceil(30 / room))
        depth, free_from = 0, 0.0
        for value, label in list(axis.ticks.items())[::every]:
            x = axis.position(value, left, right)
            lines = [label] if isinstance(value, float) else wrapped(label, room * every - 6, 5)
            line += polyline([x, x], [y, y + 3])
            widest = max(lines, key=text_width, default="")
            middle, half = self.inside(x, widest), text_width(widest) / 2
            # A number that the edge pushes into its neighbour is left out.
            if middle - half >= free_from or not isinstance(value, float):
                self.write(middle, y + 14, lines)
                free_from = middle + half
            depth = max(depth, len(lines))
        self.paths.append(Path(line, INK, 0.8))
        lines = wrapped(title, self.width - 8)
        self.write(
            self.inside((left + right) / 2, max(lines, key=text_width, default="")),
            y + 15 + depth * LINE_HEIGHT,
            lines,
        )
        self.height = round(y + 8 + (depth + len(lines)) * LINE_HEIGHT)

    def legend(self, keys: Mapping[str, Callable[[float, float], Path]]) -> None:
        """Draws the legend under all else. Each key draws its symbol from a given point on."""
        x = self.width
        for label, sign in keys.items():
            lines = wrapped(label, self.width - 26)
            if x + 26 + text_width(lines[0]) > self.width:
                x, self.height = 0.0, self.height + LINE_HEIGHT
            self.paths.append(sign(x, self.height - 7))
            self.write(x + 22, self.height - 3.5, lines, "start")
            self.height += LINE_HEIGHT * (len(lines) - 1)
            x += 30 + text_width(lines[0]) + (self.width if len(lines) > 1 else 0)

    def inside(self, x: float, text: str) -> float:
        """Returns the nearest centre at which this text is not clipped."""
        half = text_width(text) / 2
        return min(max(x, half), self.width - half)

    def top_labels(self, labels: Sequence[tuple[float, str]]) -> float:
        """Writes the title, and under it labels over their x, none on another. Returns the depth taken."""
        ends: list[float] = []
        title = wrapped(self.title, self.width / 1.2)
        self.texts += [Text(0, 12 + 14 * i, line, "start", is_a_title=True) for i, line in enumerate(title)]
        start = 3 + 14 * len(title)
        for x, text in sorted(labels):
            centre, half = self.inside(x, text), text_width(text) / 2
            line = next((i for i, end in enumerate(ends) if end + 6 < centre - half), len(ends))
            ends[line : line + 1] = [centre + half]
            self.write(centre, start + 10 + line * LINE_HEIGHT, [text])
        return start + 4 + max(len(ends) * LINE_HEIGHT, 4)


def polyline(x: Real, y: Real) -> str:
    """Returns the SVG path data of a line through these points."""
    return "M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True))


def rectangle(left: float, top: float, right: float, bottom: float) -> str:
    """Returns the SVG path data of a rectangle."""
    return polyline([left, right, right, left], [top, top, bottom, bottom]) + "Z"


def line(x: Real, y: Real, series: int = 0, width: float = 1.4) -> Path:
    """Returns a line in the colour and the dashes of its series."""
    return Path(polyline(x, y), _COLOURS[series % 4], width, _DASHES[series % 4])


def points(x: Real, y: Real, series: int = 0, size: float = 4.6) -> Path:
    """Returns the markers of a series.

    Each is the cap of a stroke of almost no length, which keeps a thousand of them in one path.
    """
    marks = "".join(f"M{a:.1f} {b:.1f}h.01" for a, b in zip(x, y, strict=True))
    square = series % 2 == 1
    return Path(
        marks,
        _COLOURS[series % 4],
        round(size * (0.85 if square else 1), 1),
        cap="square" if square else "round",
    )


def reference_line(x: Real, y: Real) -> Path:
    """Returns a thin dashed line, as for a limit."""
    return Path(polyline(x, y), REFERENCE, 0.9, "4 3")
