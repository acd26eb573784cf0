"""Where answer boxes and the lines of a room to write stand, in ems, for every printed format."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from derive.document.tree import Blanks, Block, WritingSpace
from derive.text.inline import Inlines
from derive.writers.columns import SLACK, extent
from derive.writers.outline import flattened
from derive.writers.type_area import EM_MM

BOX_HEIGHT = 8 / EM_MM
_BOX, _GAP, _GUTTER = 7.0, 0.5, 1.2
_WIDEST_UNIT = 6.0
# A label with less room than this beside its box goes above it, unless it fits on two lines.
_NARROWEST_LABEL = 12.0
# So many lines of a room stay together at each of its ends.
_KEPT_LINES = 3

_Field = tuple[Inlines, Inlines]


@dataclass(frozen=True)
class BoxLineSpan:
    """A stretch of a line of boxes: text, white space, or with `None` the box itself, so many `lines` tall."""

    width: float
    content: Inlines | None = ()
    lines: int = 1


Line = tuple[BoxLineSpan, ...]


def unit_width(blocks: Iterable[Block]) -> float:
    """The room for a unit that all the boxes of a document leave, so that they line up."""
    every = (block for block in flattened(blocks) if isinstance(block, Blanks) and not block.wide)
    return min(max(map(_last_unit, every), default=0.0), _WIDEST_UNIT)


def box_lines(blanks: Blanks, width: float, unit: float) -> list[Line]:
    """Two to a line if all labels are short, else in one column. A line without a box is the label of the next."""
    width -= 0.05
    unit = min(max(unit, _last_unit(blanks)), width / 3)
    fields = list(blanks.fields)
    if blanks.lines > 1:
        tall = BoxLineSpan(width, None, blanks.lines)
        return [(slot,) for label, _ in fields for slot in (BoxLineSpan(width, label), tall)]
    if blanks.wide:
        label = max((_needed(label) for label, _ in fields), default=0.0)
        box = width - unit - 2 * _GAP - (label if label <= width / 2 else -_GAP)
        return [line for field in fields for line in _alone(field, width, unit, box)]
    if blanks.paired and not len(fields) % 2:
        return _phasors(fields, width, unit)
    half = (width - _GUTTER) / 2
    room = half - _BOX - unit - 2 * _GAP
    needed = max((_needed(label) for label, _ in fields), default=0.0)
    longest_word = SLACK * max((extent(label)[0] for label, _ in fields), default=0.0)
    if needed <= room or (len(fields) > 1 and longest_word <= room and needed <= 1.8 * room):
        halves = [_beside(field, half, unit) for field in fields]
        pairs = zip_longest(halves[::2], halves[1::2])
        return [(*left, BoxLineSpan(_GUTTER), *right) if right else left for left, right in pairs]
    line = min(width, needed + _GUTTER + _BOX + unit + 2 * _GAP)
    return [each for field in fields for each in _alone(field, line, unit)]


def _phasors(fields: list[_Field], width: float, unit: float) -> list[Line]:
    sizes, angles = fields[::2], fields[1::2]
    second = max((_needed(label) for label, _ in angles), default=0.0) + _BOX + unit + 2 * _GAP
    rest, size_unit = width - second - _GUTTER, _widest_unit(sizes)
    if rest < _BOX + size_unit + 2 * _GAP:
        return [line for field in fields for line in _alone(field, width, max(unit, size_unit))]
    lines: list[Line] = []
    for size, angle in zip(sizes, angles, strict=True):
        *above, line = _alone(size, rest, size_unit)
        lines += [
            *[(BoxLineSpan(width, size[0]),)] * len(above),
            (*line, BoxLineSpan(_GUTTER), *_beside(angle, second, unit)),
        ]
    return lines


def _alone(field: _Field, width: float, unit: float, box: float = _BOX) -> list[Line]:
    label, words = field
    room = width - box - unit - 2 * _GAP
    if room + 0.01 >= SLACK * extent(label)[0] and (room >= _NARROWEST_LABEL or _needed(label) <= 1.8 * room):
        return [_beside(field, width, unit, box)]
    return [(BoxLineSpan(width, label),), _beside(((), words), width, unit, box)]


def _beside(field: _Field, width: float, unit: float, box: float = _BOX) -> Line:
    room = width - box - unit - 2 * _GAP
    slots = (
        BoxLineSpan(room, field[0]),
        BoxLineSpan(min(_GAP, room + _GAP)),
        BoxLineSpan(box, None),
        BoxLineSpan(_GAP),
        BoxLineSpan(unit, field[1]),
    )
    return tuple(slot for slot in slots if slot.width > 0.01)


def _needed(label: Inlines) -> float:
    return SLACK * extent(label)[1] + 0.1


def _last_unit(blanks: Blanks) -> float:
    """The widest unit at the end of a line."""
    return _widest_unit(blanks.fields[1::2] if blanks.paired else blanks.fields)


def _widest_unit(fields: Iterable[_Field]) -> float:
    return SLACK * max((extent(unit)[1] for _, unit in fields), default=0.0)


def ruled_lines(room: WritingSpace, zoom: float) -> tuple[float, list[int]]:
    """The gap between its lines, and the runs of them that a page may end after. Small print leaves it as tall."""
    height = room.height / EM_MM / min(zoom, 1)
    if height <= 0:
        return 0.0, []
    count = max(1, round(height / BOX_HEIGHT))
    middle = count - 2 * _KEPT_LINES
    return height / count, [count] if room.whole or middle < 0 else [_KEPT_LINES, *[1] * middle, _KEPT_LINES]
