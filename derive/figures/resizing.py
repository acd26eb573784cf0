"""A scene at another size: redrawn smaller round labels that keep their size, or scaled as a photograph would be."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from derive.figures.scene import Circle, Path, Point, Scene, Shape

# Drawn any smaller than this, a figure is crowded by its own labels and marks.
SMALLEST_SHARE = 0.55
_TRIES = 6


def narrowed(scene: Scene, width: float) -> Scene:
    """At most so wide, or as near to that as it can be redrawn. Its labels keep their size."""
    return scene.redraw(width) if scene.width > width and scene.redraw else scene


def redrawable(full: Scene, draw: Callable[[float], Scene | None], span: float) -> Scene:
    """`draw` takes a share of the full size, at which the part that shrinks is `span` millimetres wide.

    It gives nothing if at that size the figure would leave out some of its data.
    """

    def redraw(width: float) -> Scene:
        best, share, latest, least = full, 1.0, full, SMALLEST_SHARE
        for _ in range(_TRIES):
            if latest.width <= width or share <= least:
                break
            trial = max(least, share - (latest.width - width + 1) / max(span, 1.0))
            if not (drawn := draw(trial)):
                least = (trial + share) / 2
                continue
            share, latest = trial, drawn
            best = latest if latest.width < best.width - 1 or latest.width <= width else best
        return best

    return replace(full, redraw=redraw)


def scaled(scene: Scene, factor: float) -> Scene:
    """With its lines and labels."""
    if factor == 1:
        return scene

    def at(point: Point) -> Point:
        return point[0] * factor, point[1] * factor

    def resized(shape: Shape) -> Shape:
        if not isinstance(shape, (Path, Circle)):
            return replace(shape, at=at(shape.at), size=shape.size * factor)
        style = replace(shape.style, width=shape.style.width * factor)
        if isinstance(shape, Circle):
            return Circle(at(shape.centre), shape.radius * factor, style)
        return Path(tuple(map(at, shape.points)), style, shape.closed)

    return Scene(scene.width * factor, scene.height * factor, tuple(map(resized, scene.shapes)), scene.axes)
