"""What can be wrong with a figure. Tests ask this of every figure that they draw."""

from __future__ import annotations

import math
from itertools import combinations

from derive.figures.geometry import Box, clip_segment, edges
from derive.figures.metrics import label_box
from derive.figures.scene import Circle, Label, Path, Scene, Shape
from derive.figures.surface import WIDEST, extent
from derive.text.inline import source

TALLEST = 220.0
_SLACK = 0.05


def faults(scene: Scene) -> list[str]:
    """A line for each fault; none for a sound figure.

    The faults are numbers that are not finite, a box too large for the page, shapes outside the box, and labels that
    lie on each other or on a line.
    """
    if not all(map(math.isfinite, (scene.width, scene.height, *(n for one in scene.shapes for n in _numbers(one))))):
        return ["a number is not finite"]
    found = []
    if scene.width > WIDEST + _SLACK:
        found.append(f"too wide: {scene.width:.1f} mm")
    if scene.height > TALLEST:
        found.append(f"too tall: {scene.height:.1f} mm")
    boxes = [(shape, extent([shape])) for shape in scene.shapes]
    for shape, (left, bottom, right, top) in boxes:
        if min(left, bottom, scene.width - right, scene.height - top) < -_SLACK:
            found.append(f"{_name(shape)} is outside the box")
    labels = [(shape, label_box(shape)) for shape in scene.shapes if isinstance(shape, Label)]
    for (one, box), (other, other_box) in combinations(labels, 2):
        if _overlap(box, other_box):
            found.append(f"{_name(one)} overlaps {_name(other)}")
    for label, box in labels:
        if any(not isinstance(shape, Label) and _overlap(box, near) and _crosses(shape, box) for shape, near in boxes):
            found.append(f"{_name(label)} lies on a line")
    return found


def _numbers(shape: Shape) -> tuple[float, ...]:
    if isinstance(shape, Path):
        return tuple(number for point in shape.points for number in point)
    return (*shape.centre, shape.radius) if isinstance(shape, Circle) else shape.at


def _name(shape: Shape) -> str:
    return f"label “{source(shape.content)}”" if isinstance(shape, Label) else f"a {type(shape).__name__.lower()}"


def _overlap(one: Box, other: Box) -> bool:
    return all(one[axis] + _SLACK < other[axis + 2] and other[axis] + _SLACK < one[axis + 2] for axis in (0, 1))


def _crosses(shape: Path | Circle, box: Box) -> bool:
    if shape.style.stroke in (None, "faint"):
        return False
    if isinstance(shape, Path):
        return any(clip_segment(start, end, box) for start, end in edges(shape.points, shape.closed))
    x, y = shape.centre
    nearest = math.hypot(max(box[0] - x, 0, x - box[2]), max(box[1] - y, 0, y - box[3]))
    farthest = math.hypot(max(x - box[0], box[2] - x), max(y - box[1], box[3] - y))
    return nearest < shape.radius < farthest
