"""Graphs, with a scale of its own on each axis.

    plot = Plot(Axis(Math(r"\\theta"), step=90, suffix="°"), Axis("T (N·m)", zero=True), language="es")
    plot.region(lobe, Math("A_1"), fill="blue_tint")
    plot.curve(points, name="par motor")
    plot.guide(y=mean, label=Math("T_m"))
    plot.dot(crossing, "B")
    scene = plot.scene()

Points are in the units that the axes show. `label`, `dot`, `arrow`, `force`, `dimension` and `include` come from
`Drawing`; their points widen a free axis, and are left out if they fall beyond a fixed end.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Unpack

from derive.figures.axes import Axis, axis_range, thinned, tick_texts, tick_values
from derive.figures.drawing import THIN, Content, Drawing, Pen, styled
from derive.figures.geometry import Box, Segment, centroid, clip_path, clip_polygon, corners, simplified
from derive.figures.metrics import label_box, label_size
from derive.figures.placement import UnplacedLabel
from derive.figures.resizing import redrawable
from derive.figures.scene import Circle, Colour, Dash, Label, Path, Point, Scene, Shape, Style
from derive.figures.surface import DrawingSurface, extent, framed
from derive.text.inline import Inlines

# For curves that share a graph, told apart in black and white too.
PENS: tuple[tuple[Colour, Dash], ...] = (("blue", "solid"), ("red", "dashed"), ("green", "centre"), ("ink", "dotted"))
_AXIS = Style(width=0.22)
_GRID = Style("faint", width=0.12)
_Tick = tuple[float, Inlines]


class Plot(Drawing):
    """`width` and `height` are those of the area within the axes, in millimetres; the width is at most 125.

    Fills are painted first, then the grid, axes, guides and curves, then dots and arrows, whatever the order of calls.
    A `label` is written beside its shape; a `name` goes in the legend, below the graph.
    """

    def __init__(
        self, x: Axis, y: Axis, width: float = 110.0, height: float = 50.0, *, language: str = "en", grid: bool = True
    ) -> None:
        super().__init__(language)
        self._axes = (x, y)
        self._full = self._size = (min(width, 125.0), height)
        self._grid = grid
        self._values: tuple[list[float], list[float]] = ([], [])
        self._fills: list[Callable[[DrawingSurface], None]] = []
        self._lines: list[Callable[[DrawingSurface], None]] = []
        self._legend: dict[Inlines, Style | Circle] = {}

    def curve(self, points: Iterable[Point], label: Content = "", *, name: Content = "", **pen: Unpack[Pen]) -> None:
        """Straight pieces through the points; a point that is not finite leaves a gap. Dense points cost little."""
        runs = [list(run) for finite, run in groupby(points, lambda point: math.isfinite(sum(point))) if finite]
        words, style = self._worded(label), styled(pen, colour="blue", width=0.45)
        for run in runs:
            self._span(run)
        self._key(name, style)

        def draw(page: DrawingSurface) -> None:
            paths = [simplified(part) for run in runs for part in clip_path([page.at(p) for p in run], self._area)]
            for path in paths:
                page.path(path, style)
            if paths:
                longest = max(paths, key=lambda path: math.dist(path[0], path[-1]))
                page.name_path(words, longest, style.stroke, (0.85, 0.7, 0.55, 0.4, 0.25, 0.95, 0.1))

        self._lines.append(draw)

    def region(
        self, points: Iterable[Point], label: Content = "", *, fill: Colour = "blue_tint", name: Content = ""
    ) -> None:
        """A shaded polygon, with its label inside if there is room."""
        outline, words = [point for point in points if math.isfinite(sum(point))], self._worded(label)
        self._span(outline)
        self._key(name, Style(None, fill))

        def draw(page: DrawingSurface) -> None:
            if outline and (shown := clip_polygon([page.at(point) for point in outline], self._area)):
                page.path(shown := simplified(shown), Style(None, fill), closed=True)
                if words:
                    page.wishes.append(UnplacedLabel(words, ((centroid(shown), math.pi / 2),), centred=True))

        self._fills.append(draw)

    def band(
        self,
        *,
        x: tuple[float, float] | None = None,
        y: tuple[float, float] | None = None,
        label: Content = "",
        fill: Colour = "green_tint",
        name: Content = "",
    ) -> None:
        """A shaded strip right across the graph, between two values of x or of y."""
        words = self._worded(label)
        self._values[0].extend(x or ())
        self._values[1].extend(y or ())
        self._key(name, Style(None, fill))

        def draw(page: DrawingSurface) -> None:
            left, right = [page.at((value, 0))[0] for value in x] if x else (0, self._size[0])
            bottom, top = [page.at((0, value))[1] for value in y] if y else (0, self._size[1])
            if shown := clip_polygon(corners((left, bottom), (right, top)), self._area):
                page.path(shown, Style(None, fill), closed=True)
                if words:
                    page.wishes.append(UnplacedLabel(words, ((centroid(shown), math.pi / 2),), centred=True))

        self._fills.append(draw)

    def guide(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        label: Content = "",
        name: Content = "",
        **pen: Unpack[Pen],
    ) -> None:
        """A dashed line right across the graph at this x or y. Given both, it runs from each axis to that point."""
        words, style = self._worded(label), styled(pen, colour="muted", width=0.2, dash="dashed")
        for values, value in zip(self._values, (x, y), strict=True):
            values.extend(() if value is None else (value,))
        self._key(name, style)

        def draw(page: DrawingSurface) -> None:
            u, v = page.at((x or 0.0, y or 0.0))
            across, up = [(0.0, v), (self._size[0], v)], [(u, 0.0), (u, self._size[1])]
            points = across if x is None else up if y is None else [across[0], (u, v), up[0]]
            for path in clip_path(points, self._area):
                page.path(path, style)
                colour = "ink" if style.stroke == "muted" else style.stroke
                page.name_path(words, path, colour, (0.93, 0.8, 0.07, 0.65, 0.2, 0.5, 0.35))

        self._lines.append(draw)

    def legend_dot(self, name: Content, *, colour: Colour = "ink", hollow: bool = False) -> None:
        """Say in the legend what this kind of dot means."""
        self._key(name, Circle((0, 0), 0.7, Style(colour, "paper" if hollow else colour)))

    def scene(self) -> Scene:
        """Choose the ranges and ticks, place the labels, and frame the result."""
        full, listed = self._drawn(1.0)

        def smaller(share: float) -> Scene | None:
            scene, kept = self._drawn(share)
            return scene if kept >= listed else None

        return redrawable(full, smaller, self._full[0])

    @property
    def _area(self) -> Box:
        return -1e-6, -1e-6, self._size[0] + 1e-6, self._size[1] + 1e-6

    def _drawn(self, share: float) -> tuple[Scene, set[tuple[int, Inlines]]]:
        """With the listed ticks that it shows, which but for zero are data. Its height shrinks less than its width."""
        self._size = (self._full[0] * share, self._full[1] * math.sqrt(share))
        (width, height), (x_axis, y_axis) = self._size, self._axes
        xs, ys = ([*values, *(point[axis] for point in self._points)] for axis, values in enumerate(self._values))
        # Curves run to the very ends of the x axis; a dot out on its own needs room round it.
        flush = bool(self._values[0]) and (min(xs), max(xs)) == (min(self._values[0]), max(self._values[0]))
        (left, right), (bottom, top) = axis_range(x_axis, xs, 0 if flush else 0.05), axis_range(y_axis, ys, 0.1)
        page = DrawingSurface((left, bottom), (width / (right - left), height / (top - bottom)))
        for job in self._fills:
            job(page)
        fills = len(page.shapes)
        x_ticks, y_ticks = self._ticks(0, left, right), self._ticks(1, bottom, top)
        self._frame(page, x_ticks, y_ticks)
        if bottom < 0 < top:
            page.path([(u, page.at((0, 0))[1]) for u in (0.0, width)], Style("muted", width=THIN))
        for job in self._lines:
            job(page)
        self._marks(page)
        shapes = page.labelled((0.0, 0.0, width + 14, height + 7))
        if self._grid:
            lines = [((u, 0.0), (u, height)) for u, _ in x_ticks if u > 0.5]
            lines += [((0.0, v), (width, v)) for v, _ in y_ticks if v > 0.5]
            shapes[fills:fills] = _grid(lines, [label_box(shape) for shape in shapes if isinstance(shape, Label)])
        scene = framed(shapes + _legend(self._legend, width, extent(shapes)[1] - 3))
        listed = {
            (at, text)
            for at, ticks in enumerate((x_ticks, y_ticks))
            for _, text in ticks
            if self._axes[at].ticks and text not in ((), ("0" + self._axes[at].suffix,))
        }
        return replace(scene, axes=(self._worded(x_axis.title), self._worded(y_axis.title))), listed

    def _span(self, points: list[Point]) -> None:
        self._values[0].extend([point[0] for point in points])
        self._values[1].extend([point[1] for point in points])

    def _key(self, name: Content, sample: Style | Circle) -> None:
        if words := self._worded(name):
            self._legend.setdefault(words, sample)

    def _marks(self, page: DrawingSurface) -> None:
        """Dots, arrows and labels, but for those well beyond a fixed end of an axis."""
        for job in self._jobs:
            trial = DrawingSurface(page.origin, page.scale)
            job(trial)
            spots = [wish.spots[0][0] for wish in trial.wishes]
            box, reach = extent(trial.shapes or [Path(tuple(spots))]), 1.5 if len(trial.shapes) < 2 else 14
            if min(box[:2]) >= -reach and box[2] <= self._size[0] + reach and box[3] <= self._size[1] + reach:
                page.shapes += trial.shapes
                page.wishes += trial.wishes

    def _ticks(self, index: int, low: float, high: float) -> list[_Tick]:
        """Each tick's place on the page, and its text if there is room for it."""
        axis, length = self._axes[index], self._size[index]
        values = tick_values(axis, low, high, max(3, round(length / (13, 8)[index])))
        if isinstance(axis.ticks, Mapping):
            texts = [self._worded(axis.ticks[value]) for value in values]
        else:
            texts = tick_texts(values, self.language, axis.suffix, aligned=axis.ticks is None)
        places = [(value - low) / (high - low) * length for value in values]
        # Where the horizontal axis lists its ticks, its zero is where the curve starts: a corner like the others.
        zero = values.index(0) if 0 in values and (index or axis.ticks is None) else None
        shown = thinned(places, lambda at: label_size(texts[at])[index] + (1.5, 0.4)[index], axis.ticks is None, zero)
        return [(place, texts[at] if at in shown else ()) for at, place in enumerate(places)]

    def _frame(self, page: DrawingSurface, x_ticks: list[_Tick], y_ticks: list[_Tick]) -> None:
        width, height = self._size
        page.arrow((0.0, 0.0), (width + 3.5, 0.0), 0.0, _AXIS)
        page.arrow((0.0, 0.0), (0.0, height + 3.5), math.pi / 2, _AXIS)
        depth = max((label_size(text)[1] for _, text in x_ticks if text), default=0.0)
        for u, text in x_ticks:
            page.path(((u, 0.0), (u, -1.0)), _AXIS)
            page.shapes += [Label((u, -2.0 - depth / 2), text)] * bool(text)
        for v, text in y_ticks:
            page.path(((0.0, v), (-1.0, v)), _AXIS)
            page.shapes += [Label((-1.7, v), text, "east")] * bool(text)
        x_title, y_title = (self._worded(axis.title) for axis in self._axes)
        if x_title:
            page.shapes.append(Label((width / 2, -2.8 - depth - label_size(x_title)[1] / 2), x_title, scale="centre"))
        if y_title:
            title_width, title_height = label_size(y_title)
            place = -min(title_width / 2, 8), height + 4.3 + title_height / 2
            page.shapes.append(Label(place, y_title, "west", scale="east"))


def _grid(lines: list[Segment], labels: list[Box]) -> list[Shape]:
    """The grid, broken where a label lies on it."""
    paths: list[Shape] = []
    for start, end in lines:
        run = int(start[0] == end[0])
        level, position = start[1 - run], start[run]
        cuts = sorted(
            (box[run] - 0.4, box[run + 2] + 0.4) for box in labels if box[1 - run] - 0.3 < level < box[3 - run] + 0.3
        )
        for cut, resume in (*cuts, (end[run], end[run])):
            if (stop := min(cut, end[run])) > position:
                paths.append(Path(tuple((level, at) if run else (at, level) for at in (position, stop)), _GRID))
            position = max(position, resume)
    return paths


def _legend(entries: Mapping[Inlines, Style | Circle], width: float, top: float) -> list[Shape]:
    rows: list[list[tuple[Inlines, float]]] = []
    for words in entries:
        length = label_size(words)[0] + 13
        if not rows or sum(entry[1] for entry in rows[-1]) + length > width + 10:
            rows.append([])
        rows[-1].append((words, length))
    shapes: list[Shape] = []
    for row in rows:
        x, y = (width + 5 - sum(entry[1] for entry in row)) / 2, top
        for words, length in row:
            sample = entries[words]
            if isinstance(sample, Circle):
                shapes.append(Circle((x + 5, y), sample.radius, sample.style))
            elif sample.stroke is None:
                shapes.append(Path(tuple(corners((x + 1.5, y - 1.3), (x + 6.5, y + 1.3))), sample, closed=True))
            else:
                shapes.append(Path(((x, y), (x + 6.5, y)), sample))
            shapes.append(Label((x + 8, y), words, "west"))
            x += length
        top -= 4.8
    return shapes
