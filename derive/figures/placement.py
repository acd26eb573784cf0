"""Finding each label a free spot.

The page is a bitmap of what is taken, one integer to a row, so that trying a spot costs a few `and`s.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from derive.figures.geometry import Box, arc_points, clip_segment, edges, hatching, polar
from derive.figures.metrics import label_box, label_size
from derive.figures.scene import Anchor, Circle, Colour, Label, Path, Point, Shape, Style
from derive.text.inline import Inlines

LEADER = Style("muted", width=0.13)
# Labels may lie on these fills; they keep off every other.
BACKGROUNDS = (None, "paper", "faint", "blue_tint", "red_tint", "green_tint")

_CELLS = 3  # to a millimetre
_OFFSET = 400  # millimetres that keep every column positive
_CLEARANCE = 0.35
_GAPS = (0.9, 1.5, 2.3, 4.0, 5.5, 7.5, 10.0, 13.0, 17.0, 22.0, 29.0, 38.0)
_LEADER_BEYOND = 3.0
_SHIFTS = ((0, 0), (0, -0.3), (0, 0.3), (-0.2, 0), (0.2, 0), (-0.2, -0.4), (0.2, -0.4), (-0.2, 0.4), (0.2, 0.4))


@dataclass(frozen=True)
class UnplacedLabel:
    """A label still to be placed. Each spot, best first, is a point that it may name and the side that it prefers.

    A `centred` label sits on its first spot if it fits there, and else points to it.
    """

    content: Inlines
    spots: tuple[tuple[Point, float], ...]
    colour: Colour = "ink"
    centred: bool = False


class _TakenSpace:
    def __init__(self) -> None:
        self.rows: defaultdict[int, int] = defaultdict(int)

    def add_box(self, box: Box) -> None:
        mask = _mask(box[0], box[2])
        for row in range(math.floor(box[1] * _CELLS), math.floor(box[3] * _CELLS) + 1):
            self.rows[row] |= mask

    def add_segment(self, start: Point, end: Point) -> None:
        (x, y), (last_x, last_y) = (start, end) if start[1] <= end[1] else (end, start)
        first_row, last_row = math.floor(y * _CELLS), math.floor(last_y * _CELLS)
        rows, column, last_column = self.rows, int((x + _OFFSET) * _CELLS), int((last_x + _OFFSET) * _CELLS)
        if last_row > first_row:
            slope = (last_x - x) / (last_y - y)
            place = (x + _OFFSET) * _CELLS + (first_row + 1 - y * _CELLS) * slope
            for row in range(first_row, last_row):
                reached = int(place)
                rows[row] |= (2 << reached) - (1 << column) if reached >= column else (2 << column) - (1 << reached)
                column = reached
                place += slope
        rows[last_row] |= (2 << max(column, last_column)) - (1 << min(column, last_column))

    def add(self, shape: Shape) -> None:
        if isinstance(shape, Label):
            left, bottom, right, top = label_box(shape)
            self.add_box((left - 0.6, bottom, right + 0.6, top))
            return
        style, closed = shape.style, isinstance(shape, Circle) or shape.closed
        solid = style.fill not in BACKGROUNDS
        if not solid and style.stroke in (None, "faint"):
            return
        if isinstance(shape, Circle):
            step = min(0.8, math.sqrt(0.6 / max(shape.radius, 0.1)))
            points: Sequence[Point] = arc_points(shape.centre, shape.radius, 0, math.tau, step)
        else:
            points = shape.points
        for start, end in edges(points, closed):
            self.add_segment(start, end)
            if style.width > 0.6:
                across = math.atan2(end[0] - start[0], start[1] - end[1])
                for reach in (-style.width / 2, style.width / 2):
                    self.add_segment(polar(reach, across, start), polar(reach, across, end))
        if solid and (len(points) > 3 or math.dist(points[0], points[-1]) > 3):
            for start, end in hatching(points, 0, 2.5):
                self.add_segment(start, end)

    def is_free(self, box: Box) -> bool:
        mask, rows = _mask(box[0] - _CLEARANCE, box[2] + _CLEARANCE), self.rows
        for row in range(math.floor((box[1] - 0.2) * _CELLS), math.floor((box[3] + 0.2) * _CELLS) + 1):
            if rows[row] & mask:
                return False
        return True


def _mask(left: float, right: float) -> int:
    return (2 << int((right + _OFFSET) * _CELLS)) - (1 << int((left + _OFFSET) * _CELLS))


@cache
def _trials(spots: int) -> list[tuple[int, float, float]]:
    """Which spot, how far from it and how far round from its preferred side, in order of merit."""
    trials = [
        (gap + 0.45 * abs(turn) + 0.3 * spot + 3 * (gap > _LEADER_BEYOND), spot, gap, turn * math.pi / 8)
        for spot in range(spots)
        for gap in _GAPS
        for turn in range(-7, 9)
        if spots == 1 or abs(turn) <= 2 or (spot < 2 and gap > _LEADER_BEYOND)
    ]
    return [trial[1:] for trial in sorted(trials)]


def place(
    shapes: Sequence[Shape], wishes: Sequence[UnplacedLabel], room: Box, limits: tuple[float, float]
) -> list[Shape]:
    """The labels, with any leader lines, clear of `shapes` and of each other.

    They stay in `room` if they can, and between the left and right `limits` in any case. Earlier wishes choose first.
    """
    if not wishes:
        return []
    taken = _TakenSpace()
    for shape in shapes:
        taken.add(shape)
    boxes = [label_box(shape) for shape in shapes if isinstance(shape, Label)]
    placed: list[Shape] = []

    def settle(wish: UnplacedLabel, box: Box, target: Point | None) -> None:
        new: list[Shape] = [_label(wish, box)]
        if target is not None:
            new += _leader(target, _nearest(box, target), boxes)
        for shape in new:
            taken.add(shape)
        placed.extend(new)
        boxes.append(box)

    waiting = []
    for wish in wishes:
        others = [other.spots[0][0] for other in wishes if other is not wish] if wish.centred else []
        if wish.centred and (box := _centred(wish, taken, others, limits)):
            settle(wish, box, None)
        else:
            waiting.append(wish)
    for wish in waiting:
        x, y = wish.spots[0][0]
        taken.add_box((x - 0.1, y - 0.1, x + 0.1, y + 0.1))
    anywhere = (limits[0], -math.inf, limits[1], math.inf)
    room = (max(room[0], limits[0]), room[1], min(room[2], limits[1]), room[3])
    for wish in waiting:
        found = _beside(wish, taken, boxes, room) or _beside(wish, taken, boxes, anywhere)
        found = found or _beside(wish, taken, [], anywhere)
        settle(wish, *(found or _overhead(wish, taken, limits)))
    return placed


def _centred(wish: UnplacedLabel, taken: _TakenSpace, others: list[Point], limits: tuple[float, float]) -> Box | None:
    (x, y), (width, height) = wish.spots[0][0], label_size(wish.content)
    for across, up in _SHIFTS:
        left, bottom = x + (across - 0.5) * width, y + (up - 0.5) * height
        right, top = left + width, bottom + height
        if (
            limits[0] <= left <= right <= limits[1]
            and taken.is_free((left, bottom, right, top))
            and not any(left - 1 < u < right + 1 and bottom - 1 < v < top + 1 for u, v in others)
        ):
            return left, bottom, right, top
    return None


def _beside(wish: UnplacedLabel, taken: _TakenSpace, boxes: list[Box], room: Box) -> tuple[Box, Point | None] | None:
    width, height = label_size(wish.content)
    for spot, gap, turn in _trials(len(wish.spots)):
        leads = gap > _LEADER_BEYOND
        if wish.centred and not leads:
            continue
        point, side = wish.spots[spot]
        cos, sin = math.cos(side + turn), math.sin(side + turn)
        left = point[0] + gap * cos + (max(-1.0, min(1.0, 2 * cos)) - 1) * width / 2
        bottom = point[1] + gap * sin + (max(-1.0, min(1.0, 2 * sin)) - 1) * height / 2
        box = (left, bottom, left + width, bottom + height)
        if left < room[0] or bottom < room[1] or box[2] > room[2] or box[3] > room[3] or not taken.is_free(box):
            continue
        if not leads:
            return box, None
        end = _nearest(box, point)
        if not any(clip_segment(point, end, other) for other in boxes):
            return box, point
    return None


def _overhead(wish: UnplacedLabel, taken: _TakenSpace, limits: tuple[float, float]) -> tuple[Box, Point]:
    """The last resort, which always succeeds: the first gap straight above the point."""
    point, (width, height) = wish.spots[0][0], label_size(wish.content)
    left, bottom = max(limits[0], min(point[0] - width / 2, limits[1] - width)), point[1] + 4
    while not taken.is_free((left, bottom, left + width, bottom + height)):
        bottom += 1
    return (left, bottom, left + width, bottom + height), point


def _leader(start: Point, end: Point, boxes: list[Box]) -> list[Path]:
    """A leader line. From a point that other labels hem in, it passes behind them."""
    grown = ((left - 0.1, bottom - 0.1, right + 0.1, top + 0.1) for left, bottom, right, top in boxes)
    hidden = [piece for box in grown if (piece := clip_segment(start, end, box))]
    paths, position = [], start
    for enter, leave in (*sorted(hidden, key=lambda piece: math.dist(start, piece[0])), (end, end)):
        if math.dist(start, enter) > math.dist(start, position):
            paths.append(Path((position, enter), LEADER))
        position = max(position, leave, key=lambda point: math.dist(start, point))
    return paths


def _nearest(box: Box, point: Point) -> Point:
    return max(box[0] - 0.4, min(point[0], box[2] + 0.4)), max(box[1] - 0.2, min(point[1], box[3] + 0.2))


def _label(wish: UnplacedLabel, box: Box) -> Label:
    """Anchored by the end nearest to what it names, so that any error in its width shows at the other end."""
    x, middle = wish.spots[0][0][0], (box[0] + box[2]) / 2
    anchor: Anchor = "west" if box[0] >= x else "east" if box[2] <= x else "centre"
    at = {"west": box[0], "east": box[2], "centre": middle}[anchor]
    return Label((at, (box[1] + box[3]) / 2), wish.content, anchor, wish.colour)
