"""Drawings to scale: mechanisms, sections and vector diagrams.

    canvas = Canvas(70, 60)
    ball = polar(0.3, -1.0)
    canvas.centre_line((0, 0.03), (0, -0.3))
    canvas.line((0, 0), ball, Math("l"), width=THICK)
    canvas.angle((0, 0), -math.pi / 2, -1.0, Math(r"\\alpha"))
    canvas.pin((0, 0), "O")
    canvas.dot(ball, radius=2.5)
    canvas.force(ball, "east", Math("F_c"), clear=2.5)
    scene = canvas.scene()

`label`, `dot`, `arrow`, `force`, `dimension` and `include` come from `Drawing`; `page.panels` joins several scenes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Unpack

from derive.figures.drawing import THIN, Content, Drawing, Pen, Side, bearing, styled
from derive.figures.geometry import arc_points, between, bounds, centroid, corners, hatching, heading, polar, simplified
from derive.figures.placement import UnplacedLabel
from derive.figures.resizing import redrawable
from derive.figures.scene import Circle, Point, Scene, Style
from derive.figures.surface import WIDEST, DrawingSurface, extent, framed

_HATCH = Style("muted", width=THIN)


class Canvas(Drawing):
    """A drawing in any unit, with y upwards, at the largest scale that fits its points into `width` by `height` mm.

    Labels and marks whose size is in millimetres may reach beyond that, and the scene grows to hold them. A given
    `scale`, in millimetres to the unit, is used if it fits: `Canvas(scale=1)` draws a schematic in millimetres.
    """

    def __init__(
        self, width: float = 110.0, height: float = 70.0, *, language: str = "en", scale: float = math.inf
    ) -> None:
        super().__init__(language)
        self._size = (width, height)
        self._scale = scale

    def line(self, start: Point, end: Point, label: Content = "", **pen: Unpack[Pen]) -> None:
        """A straight line, with its label beside it."""
        self.polyline((start, end), label, **pen)

    def polyline(self, points: Sequence[Point], label: Content = "", **pen: Unpack[Pen]) -> None:
        """An open path, with its label beside it."""
        points, words, style = tuple(points), self._worded(label), styled(pen)
        self.include(*points)

        def draw(page: DrawingSurface) -> None:
            path = simplified([page.at(point) for point in points])
            page.path(path, style)
            page.name_path(words, path, style.stroke)

        self._jobs.append(draw)

    def polygon(self, points: Sequence[Point], label: Content = "", **pen: Unpack[Pen]) -> None:
        """A closed shape, with its label inside if there is room."""
        points, words, style = tuple(points), self._worded(label), styled(pen)
        self.include(*points)

        def draw(page: DrawingSurface) -> None:
            outline = [page.at(point) for point in points]
            page.path(outline, style, closed=True)
            if words:
                page.wishes.append(UnplacedLabel(words, ((centroid(outline), math.pi / 2),), centred=True))

        self._jobs.append(draw)

    def rectangle(self, corner: Point, opposite: Point, label: Content = "", **pen: Unpack[Pen]) -> None:
        self.polygon(corners(corner, opposite), label, **pen)

    def circle(self, centre: Point, radius: float, label: Content = "", **pen: Unpack[Pen]) -> None:
        """A circle to scale, with its label beside the rim. For one of a fixed size on the page, see `dot`."""
        radius, words, style = abs(radius), self._worded(label), styled(pen)
        self.include((centre[0] - radius, centre[1] - radius), (centre[0] + radius, centre[1] + radius))

        def draw(page: DrawingSurface) -> None:
            middle, reach = page.at(centre), radius * page.scale[0]
            page.shapes.append(Circle(middle, reach, style))
            sides = [eighth * math.pi / 4 for eighth in (1, 3, 7, 5, 2, 0, 4, 6)]
            page.name(words, [(polar(reach, side, middle), side) for side in sides], style.stroke)

        self._jobs.append(draw)

    def arc(
        self, centre: Point, radius: float, start: float, end: float, label: Content = "", **pen: Unpack[Pen]
    ) -> None:
        """An arc to scale; clockwise when `end` is less than `start`."""
        self.polyline(arc_points(centre, radius, start, end), label, **pen)

    def pin(self, point: Point, label: Content = "", prefer: Side = "north east") -> None:
        """A pin joint. Draw it after the links that it joins."""
        self.dot(point, label, prefer, radius=0.8, hollow=True)

    def centre_line(self, start: Point, end: Point, label: Content = "") -> None:
        self.line(start, end, label, colour="muted", width=THIN, dash="centre")

    def angle(
        self,
        vertex: Point,
        start: float,
        end: float,
        label: Content = "",
        *,
        radius: float = 8.0,
        arrow: bool = False,
        **pen: Unpack[Pen],
    ) -> None:
        """An angle mark of `radius` millimetres from direction `start` to `end`; `arrow=True` shows its sense."""
        self.include(vertex)
        words, style = self._worded(label), styled(pen, width=0.2)

        def draw(page: DrawingSurface) -> None:
            centre, sweep = page.at(vertex), end - start
            head = min(1.9, 0.7 * abs(sweep) * radius) * arrow
            neck = end - math.copysign(head / radius, sweep)
            page.path(arc_points(centre, radius, start, (4 * neck + end) / 5, 0.16), style)
            if head:
                tip = polar(radius, end, centre)
                page.head(tip, heading(polar(radius, neck, centre), tip), head, style.stroke)
            sides = [start + sweep * share for share in (0.5, 0.35, 0.65, 0.2, 0.8)]
            page.name(words, [(polar(radius, side, centre), side) for side in sides], style.stroke)

        self._jobs.append(draw)

    def rotation(
        self,
        centre: Point,
        label: Content = "",
        *,
        clockwise: bool = False,
        radius: float = 5.0,
        side: Side = "north",
        sweep: float = 2.2,
        **pen: Unpack[Pen],
    ) -> None:
        """A curved arrow for a speed or torque, `radius` millimetres from the centre, on this side of it."""
        half, middle = -sweep / 2 if clockwise else sweep / 2, bearing(side)
        pen.setdefault("width", 0.3)
        self.angle(centre, middle - half, middle + half, label, radius=radius, arrow=True, **pen)

    def ground(self, start: Point, end: Point) -> None:
        """A fixed surface, hatched on the right as one looks from `start` to `end`: below, for left to right."""
        self.include(start, end)
        self._jobs.append(lambda page: _ground(page, page.at(start), page.at(end)))

    def support(self, point: Point, label: Content = "", side: Side = "south") -> None:
        """A fixed pivot or bearing: a pin on a triangle whose hatched base is on this side of it."""
        direction = bearing(side)

        def draw(page: DrawingSurface) -> None:
            apex = page.at(point)
            base, across = polar(3.6, direction, apex), direction + math.pi / 2
            page.path((apex, polar(-2.1, across, base), polar(2.1, across, base)), Style(fill="paper"), closed=True)
            _ground(page, polar(-3.4, across, base), polar(3.4, across, base))

        self._jobs.append(draw)
        self.pin(point, label, direction + math.pi)

    def section(self, points: Sequence[Point], *, mirrored: bool = False, **pen: Unpack[Pen]) -> None:
        """A polygon hatched as cut material. `mirrored=True` slopes the other way, for a neighbouring part."""
        points, slope = tuple(points), -math.pi / 4 if mirrored else math.pi / 4
        self.include(*points)

        def draw(page: DrawingSurface) -> None:
            outline = [page.at(point) for point in points]
            page.path(outline, Style(None, pen.get("fill", "paper")), closed=True)
            for stroke in hatching(outline, slope, 1.4):
                page.path(stroke, _HATCH)
            page.path(outline, styled({**pen, "fill": None}), closed=True)

        self._jobs.append(draw)

    def spring(
        self, start: Point, end: Point, label: Content = "", *, coils: int = 6, radius: float = 1.8, **pen: Unpack[Pen]
    ) -> None:
        """A zigzag that reaches `radius` millimetres to each side."""
        self.include(start, end)
        words, style = self._worded(label), styled(pen, width=0.25)

        def draw(page: DrawingSurface) -> None:
            ends = page.at(start), page.at(end)
            first, last, normal = between(*ends, 0.1), between(*ends, 0.9), heading(*ends) - math.pi / 2
            turns = [
                polar(radius * (-1) ** index, normal, between(first, last, (index + 0.5) / (2 * coils)))
                for index in range(2 * coils)
            ]
            page.path((ends[0], first, *turns, last, ends[1]), style)
            sides = (normal, normal + math.pi)
            page.name(words, [(polar(radius, side, between(*ends)), side) for side in sides], style.stroke)

        self._jobs.append(draw)

    def scene(self) -> Scene:
        """Choose the scale, place the labels, and frame the result."""
        left, bottom, right, top = bounds(self._points or [(0.0, 0.0)])
        fits = [size / span for size, span in zip(self._size, (right - left, top - bottom), strict=True) if span > 0]
        scale = min(self._scale, *fits) if fits else 1.0
        return redrawable(self._drawn(scale), lambda share: self._drawn(scale * share), scale * (right - left))

    def _drawn(self, scale: float) -> Scene:
        left, bottom, right, _ = bounds(self._points or [(0.0, 0.0)])
        for _ in range(4):  # marks of a fixed size may push a wide drawing off the page
            page = DrawingSurface((left, bottom), (scale, scale))
            for job in self._jobs:
                job(page)
            box = extent(page.shapes)
            excess = box[2] - box[0] - (WIDEST - 3)
            if excess <= 0 or right == left:
                break
            scale = max(scale / 2, scale - (excess + 1) / (right - left))
        return framed(page.labelled())


def _ground(page: DrawingSurface, start: Point, end: Point) -> None:
    strokes, slant = max(2, round(math.dist(start, end) / 1.3)), heading(start, end) - 0.75 * math.pi
    for index in range(1, strokes + 1):
        foot = between(start, end, index / strokes)
        page.path((foot, polar(1.8, slant, foot)), _HATCH)
    page.path((start, end), Style(width=0.3))
