"""The sheet that a drawing is put on, in millimetres, and the making of scenes from it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from derive.figures.geometry import Box, along, bounds, polar
from derive.figures.metrics import label_box, label_size
from derive.figures.placement import UnplacedLabel, place
from derive.figures.resizing import narrowed
from derive.figures.scene import Circle, Colour, Label, Path, Point, Scene, Shape, Style
from derive.text.inline import Inlines

WIDEST = 150.0
_MARGIN = 0.8
_KEEPS_ROWS = 0.7
_EVERYWHERE = (-math.inf, -math.inf, math.inf, math.inf)


@dataclass
class DrawingSurface:
    """`origin` is the drawing's point that falls on (0, 0), and `scale` is millimetres to its unit along x and y."""

    origin: Point
    scale: tuple[float, float]
    shapes: list[Shape] = field(default_factory=list)
    wishes: list[UnplacedLabel] = field(default_factory=list)

    def at(self, point: Point) -> Point:
        return (point[0] - self.origin[0]) * self.scale[0], (point[1] - self.origin[1]) * self.scale[1]

    def path(self, points: Iterable[Point], style: Style, closed: bool = False) -> None:
        self.shapes.append(Path(tuple(points), style, closed))

    def head(self, tip: Point, direction: float, length: float, colour: Colour | None) -> None:
        barbs = (polar(-length, direction + turn, tip) for turn in (-0.27, 0.27))
        self.path((tip, *barbs), Style(None, colour), closed=True)

    def arrow(self, start: Point, end: Point, direction: float, style: Style) -> None:
        """The head shrinks on a short arrow, and the shaft stops inside it so that the tip stays sharp."""
        head = min(1.6 + 2 * style.width, 0.7 * math.dist(start, end))
        if head > 0.01:
            self.path((start, polar(-0.8 * head, direction, end)), style)
            self.head(end, direction, head, style.stroke)

    def name(self, content: Inlines, spots: Iterable[tuple[Point, float]], colour: Colour | None = "ink") -> None:
        if content:
            self.wishes.append(UnplacedLabel(content, tuple(spots), colour if colour not in (None, "faint") else "ink"))

    def name_path(
        self,
        content: Inlines,
        points: Sequence[Point],
        colour: Colour | None,
        shares: Sequence[float] = (0.5, 0.62, 0.38, 0.74, 0.26),
        side: float = math.pi / 2,
    ) -> None:
        """A label beside a path, at one of these shares of its length: on the side that faces `side` if it can."""
        if content:
            spots = []
            for share in shares:
                point, direction = along(points, share)
                normal = direction + math.copysign(math.pi / 2, math.sin(side - direction) + 1e-9)
                spots += [(point, normal), (point, normal + math.pi)]
            self.name(content, spots, colour)

    def labelled(self, room: Box = _EVERYWHERE) -> list[Shape]:
        """Every shape, with the labels placed."""
        left, _, right, _ = extent(self.shapes)
        middle, reach = (left + right) / 2, WIDEST / 2 - _MARGIN - 0.3
        return self.shapes + place(self.shapes, self.wishes, room, (middle - reach, middle + reach))


def extent(shapes: Iterable[Shape]) -> Box:
    points: list[Point] = []
    for shape in shapes:
        if isinstance(shape, Path):
            points += shape.points
        elif isinstance(shape, Circle):
            (x, y), radius = shape.centre, shape.radius
            points += ((x - radius, y - radius), (x + radius, y + radius))
        else:
            box = label_box(shape)
            points += (box[:2], box[2:])
    return bounds(points or [(0.0, 0.0)])


def framed(shapes: Sequence[Shape]) -> Scene:
    """The scene whose box just holds these shapes."""
    left, bottom, right, top = extent(shapes)
    moved = tuple(_moved(shape, _MARGIN - left, _MARGIN - bottom) for shape in shapes)
    return Scene(right - left + 2 * _MARGIN, top - bottom + 2 * _MARGIN, moved)


def panels(scenes: Sequence[Scene], titles: Sequence[Inlines] = (), *, columns: int = 0, gap: float = 8.0) -> Scene:
    """Several scenes as one: side by side, each above its title, in as many rows as the page's width calls for.

    `columns=1` stacks them.
    """

    def redraw(width: float) -> Scene:
        """The rows stay as they are if a little shrinking will do."""
        count = max(map(len, _rows(scenes, titles, columns, gap, WIDEST)))
        share = (width - 2 - gap * (count - 1)) / sum(sorted(scene.width for scene in scenes)[-count:])
        if share >= _KEEPS_ROWS:
            smaller = _joined([narrowed(one, one.width * share) for one in scenes], titles, columns, gap, WIDEST)
            if smaller.width <= width:
                return smaller
        return _joined([narrowed(scene, width - 2) for scene in scenes], titles, columns, gap, width)

    return replace(_joined(scenes, titles, columns, gap, WIDEST), redraw=redraw)


def _rows(
    scenes: Sequence[Scene], titles: Sequence[Inlines], columns: int, gap: float, widest: float
) -> list[list[tuple[Scene, Inlines, float]]]:
    rows: list[list[tuple[Scene, Inlines, float]]] = []
    for scene, title in zip(scenes, titles or [()] * len(scenes), strict=True):
        width = max(scene.width, label_size(title)[0])
        if not rows or len(rows[-1]) == columns or sum(cell[2] + gap for cell in rows[-1]) + width > widest - 2:
            rows.append([])
        rows[-1].append((scene, title, width))
    return rows


def _joined(scenes: Sequence[Scene], titles: Sequence[Inlines], columns: int, gap: float, widest: float) -> Scene:
    shapes: list[Shape] = []
    top = 0.0
    for row in _rows(scenes, titles, columns, gap, widest):
        left, height = -(sum(cell[2] + gap for cell in row) - gap) / 2, max(cell[0].height for cell in row)
        for scene, title, width in row:
            dx, dy = left + (width - scene.width) / 2, top - (height + scene.height) / 2
            shapes += (_moved(shape, dx, dy) for shape in scene.shapes)
            if title:
                shapes.append(Label((left + width / 2, top - height - 3.5), title))
            left += width + gap
        top -= height + gap / 2 + (5.5 if titles else 0)
    return replace(framed(shapes), axes=next((scene.axes for scene in scenes if scene.axes), None))


def _moved(shape: Shape, dx: float, dy: float) -> Shape:
    if isinstance(shape, Path):
        return Path(tuple([(x + dx, y + dy) for x, y in shape.points]), shape.style, shape.closed)
    if isinstance(shape, Circle):
        return Circle((shape.centre[0] + dx, shape.centre[1] + dy), shape.radius, shape.style)
    return replace(shape, at=(shape.at[0] + dx, shape.at[1] + dy))
