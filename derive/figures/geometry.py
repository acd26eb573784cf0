"""Plane geometry on pairs of floats. Angles are radians, anticlockwise from the x axis."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from derive.figures.scene import Point

Box = tuple[float, float, float, float]  # left, bottom, right, top
Segment = tuple[Point, Point]


def polar(radius: float, angle: float, origin: Point = (0.0, 0.0)) -> Point:
    """The point at this distance from `origin`, in this direction."""
    return origin[0] + radius * math.cos(angle), origin[1] + radius * math.sin(angle)


def between(start: Point, end: Point, share: float = 0.5) -> Point:
    """The point that lies this share of the way from `start` to `end`."""
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def heading(start: Point, end: Point) -> float:
    """The direction in which `end` lies from `start`."""
    return math.atan2(end[1] - start[1], end[0] - start[0])


def arc_points(centre: Point, radius: float, start: float, end: float, step: float = 0.08) -> list[Point]:
    pieces = max(2, math.ceil(abs(end - start) / step))
    return [polar(radius, start + (end - start) * index / pieces, centre) for index in range(pieces + 1)]


def corners(one: Point, opposite: Point) -> list[Point]:
    return [one, (opposite[0], one[1]), opposite, (one[0], opposite[1])]


def bounds(points: Iterable[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def edges(points: Sequence[Point], closed: bool = False) -> Iterator[Segment]:
    return pairwise((*points, points[0]) if closed and points else points)


def along(points: Sequence[Point], share: float) -> tuple[Point, float]:
    """The point at this share of a path's length, and the path's direction there."""
    lengths = list(map(math.dist, points, points[1:]))
    remaining = sum(lengths) * share
    for (start, end), length in zip(pairwise(points), lengths, strict=True):
        if length and remaining <= length:
            return between(start, end, remaining / length), heading(start, end)
        remaining -= length
    return points[-1], 0.0


def centroid(points: Sequence[Point]) -> Point:
    """A polygon's centre of area, or the middle of its box when it has no area."""
    area = x = y = 0.0
    for (x0, y0), (x1, y1) in edges(points, closed=True):
        cross = x0 * y1 - x1 * y0
        area, x, y = area + cross, x + (x0 + x1) * cross, y + (y0 + y1) * cross
    left, bottom, right, top = bounds(points)
    if abs(area) > 1e-6 and left <= x / (3 * area) <= right and bottom <= y / (3 * area) <= top:
        return x / (3 * area), y / (3 * area)
    return (left + right) / 2, (bottom + top) / 2


def clip_segment(start: Point, end: Point, box: Box) -> Segment | None:
    """The part of a segment that is inside the box."""
    enter, leave = 0.0, 1.0
    for axis in (0, 1):
        change = end[axis] - start[axis]
        low, high = box[axis] - start[axis], box[axis + 2] - start[axis]
        if change:
            first, second = (low / change, high / change) if change > 0 else (high / change, low / change)
            enter, leave = max(enter, first), min(leave, second)
        elif low > 0 or high < 0:
            return None
    if enter > leave:
        return None
    return between(start, end, enter) if enter else start, between(start, end, leave) if leave < 1 else end


def clip_path(points: Sequence[Point], box: Box) -> list[list[Point]]:
    """The stretches of an open path that are inside the box."""
    if _within(points, box):
        return [list(points)]
    stretches: list[list[Point]] = []
    for start, end in pairwise(points):
        if piece := clip_segment(start, end, box):
            if not stretches or stretches[-1][-1] != piece[0]:
                stretches.append([piece[0]])
            stretches[-1].append(piece[1])
    return stretches


def clip_polygon(points: Sequence[Point], box: Box) -> list[Point]:
    result = list(points)
    if _within(points, box):
        return result
    for side, limit in enumerate(box):
        axis, sign = side % 2, 1 if side < 2 else -1
        outline, result = result, []
        for start, end in edges(outline, closed=True):
            first, second = sign * (start[axis] - limit), sign * (end[axis] - limit)
            if first >= 0:
                result.append(start)
            if first * second < 0:
                result.append(between(start, end, first / (first - second)))
    return result


def _within(points: Sequence[Point], box: Box) -> bool:
    left, bottom, right, top = bounds(points)
    return left >= box[0] and bottom >= box[1] and right <= box[2] and top <= box[3]


def simplified(points: Sequence[Point], tolerance: float = 0.03) -> list[Point]:
    """The same path to within `tolerance`, in fewer points. One pass: a run lasts while one ray can serve it all."""
    kept = [points[0]]
    previous, reach, first, low, high = points[0], 0.0, 0.0, -math.pi, math.pi
    for point in points[1:]:
        for _ in range(2):
            dx, dy = point[0] - kept[-1][0], point[1] - kept[-1][1]
            distance, angle = math.hypot(dx, dy), math.atan2(dy, dx)
            if not reach:
                if distance <= tolerance:
                    break
                first, low, high = angle, -math.pi, math.pi
            turn = math.remainder(angle - first, math.tau)
            if distance >= reach and low <= turn <= high:
                slack = tolerance / distance
                reach, low, high = distance, max(low, turn - slack), min(high, turn + slack)
                break
            kept.append(previous)
            reach = 0.0
        previous = point
    return [*kept, points[-1]]


def hatching(points: Sequence[Point], angle: float, spacing: float) -> list[Segment]:
    """Parallel strokes that fill a polygon."""
    cos, sin = math.cos(angle), math.sin(angle)
    crossings: dict[int, list[float]] = {}
    for (u0, v0), (u1, v1) in edges([(x * cos + y * sin, y * cos - x * sin) for x, y in points], closed=True):
        for row in range(math.ceil(min(v0, v1) / spacing), math.ceil(max(v0, v1) / spacing)):
            crossings.setdefault(row, []).append(u0 + (u1 - u0) * (row * spacing - v0) / (v1 - v0))
    strokes: list[Segment] = []
    for row, places in sorted(crossings.items()):
        ends = [(u * cos - row * spacing * sin, u * sin + row * spacing * cos) for u in sorted(places)]
        strokes += zip(ends[::2], ends[1::2], strict=True)
    return strokes
