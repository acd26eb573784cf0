"""A curve or a list, as people type or paste it, and the curve's plot."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from derive.errors import Refusal, invalid
from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Scene
from derive.planner.data import MOST_CURVE_POINTS
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.relations.quantity import Quantity
from derive.text.inline import Math
from derive.text.phrases import Words
from derive.web.entries import value_from

say = Words(__file__, "solving.toml")
_NUMBER = r"[-+−–]?(?:[.,]?\d|π|pi\b)"
_BARE = re.compile(r"[-+−–]?[\d.,/ ]*\d(?:[eE][-+]?\d+)?")
_COMMA = r"(?<!\d),|,(?!\d)"
# The first of these that parts a line at all is taken for its separator. A comma within digits comes last.
_SEPARATORS = (r"[\t;|]", r":|→|->|=", _COMMA, r"\s(?:at|a|en)\s", rf"\s+(?={_NUMBER})", ",")
_IN_A_HEADING = (r"[\t;|,]", r"(?<=[)\]])\s+", r"\s{2,}", r"\s")
_BRACKETED_POINT = re.compile(rf"[(\[]\s*({_NUMBER}[^()\[\]]*)[)\]]")
_MOST_DOTS = 40

# A line's number, and its cells.
_Line = tuple[int, list[str]]


@dataclass(frozen=True)
class TypedCurve:
    """Each point as text with its units, and as it was read; and the quantity that each axis turned out to have."""

    cells: list[list[str]]
    points: list[list[Measure]]
    axes: list[Quantity]

    def scene(self, language: str) -> Scene:
        columns = list(zip(*self.points, strict=True))
        units = [next((each.unit for each in column if each.value), column[0].unit) for column in columns]
        x, y = (
            Axis((Math(each.symbol_in(unit)), f" ({unit.text})" if unit.text else ""), zero=True)
            for each, unit in zip(self.axes, units, strict=True)
        )
        across, up = (
            [Measure(each.value, unit).number.real for each in column]
            for column, unit in zip(columns, units, strict=True)
        )
        plot, points = Plot(x, y, 62, 26, language=language), list(zip(across, up, strict=True))
        plot.curve(points)
        for point in points if len(points) <= _MOST_DOTS else ():
            plot.dot(point)
        return plot.scene()


def read_curve(text: str, axes: Sequence[Sequence[Quantity]], decimal: str) -> TypedCurve | None:
    """Nothing, if it is no attempt at one: a constant, or what only a problem file can say."""
    lines = _lines(text)
    if not lines or (not lines[1:] and (len(lines[0][1]) < 2 or _measure(text, axes[1], decimal))):
        return None
    if len(lines) == 2 and len(lines[0][1]) == len(lines[1][1]) > 2:
        lines = [(number, list(cells)) for number, cells in enumerate(zip(*(c for _, c in lines), strict=True), 1)]
    try:
        return _curve(lines, axes, decimal)
    except Refusal:
        with suppress(Refusal):
            return _curve([(number, cells[::-1]) for number, cells in lines], axes, decimal)
        raise


def _lines(text: str) -> list[_Line]:
    if text.startswith(("[", "{", '"')):
        with suppress(Refusal):
            rows = value_from(text)
            is_plain = isinstance(rows, list) and all(
                isinstance(row, list) and all(isinstance(cell, (str, int, float)) for cell in row) for row in rows
            )
            return [(number, list(map(str, row))) for number, row in enumerate(rows, 1)] if is_plain else []
        if text.startswith("{"):
            return []
    lines: list[_Line] = []
    for number, line in enumerate(text.splitlines(), 1):
        chunks = [each for each in line.split(";") if each.strip()]
        is_run_on = chunks[1:] and all(len(_cells(each, _SEPARATORS[1:3])) == 2 for each in chunks)
        for point in _BRACKETED_POINT.findall(line) if re.match(rf"[\s(\[]+{_NUMBER}", line) else ():
            lines.append((number, _cells(point, _SEPARATORS)))
        if (lines and lines[-1][0] == number) or not re.search(r"[\w°%]", line):
            continue
        has_numbers = re.search(rf"(?:^|[\s;|,:]){_NUMBER}", line)
        separators = _SEPARATORS if has_numbers else _IN_A_HEADING
        lines += [(number, _cells(point, separators)) for point in (chunks if is_run_on else [line])]
    return lines


def _cells(line: str, separators: Sequence[str]) -> list[str]:
    ways = ([cell.strip() for cell in re.split(each, line) if cell.strip()] for each in separators)
    return next((cells for cells in ways if cells[1:]), [line.strip()])


def _curve(lines: list[_Line], axes: Sequence[Sequence[Quantity]], decimal: str) -> TypedCurve:
    units = ["", ""]
    while lines and not any(re.match(_NUMBER, cell) for cell in lines[0][1]):
        (_, heading), *lines = lines
        if len(heading) == 2:
            units = [_unit_in(cell, axis) or unit for cell, axis, unit in zip(heading, axes, units, strict=True)]
    for number, cells in lines:
        if len(cells) != 2:
            x, y = (axis[0].general_label for axis in axes)
            raise invalid(
                say("at_line", number=number, message=say("two_values", x=x, y=y, text="; ".join(cells)[:60]))
            )
    if not 2 <= len(lines) <= MOST_CURVE_POINTS:
        raise invalid(say("point_count", limit=MOST_CURVE_POINTS))
    columns = [
        _with_units([cells[place] for _, cells in lines], units[place], bool(axis[0].unit.coherent))
        for place, axis in enumerate(axes)
    ]
    texts, points, kinds = [list(pair) for pair in zip(*columns, strict=True)], [], [axis[0] for axis in axes]
    for (number, _), pair in zip(lines, texts, strict=True):
        point = []
        for place, (cell, axis) in enumerate(zip(pair, axes, strict=True)):
            if not (found := _measure(cell, axis, decimal)):
                raise invalid(say("at_line", number=number, message=_fault(cell, axes, place, decimal).phrase))
            kinds[place] = found[0] if found[1].value else kinds[place]
            point.append(found[1])
        points.append(point)
    return TypedCurve(texts, points, kinds)


def _measure(text: str, quantities: Sequence[Quantity], decimal: str) -> tuple[Quantity, Measure] | None:
    for quantity in quantities:
        with suppress(Refusal):
            if not (measure := read(text, quantity.unit, decimal)).is_phasor:
                return quantity, measure
    return None


def _fault(cell: str, axes: Sequence[Sequence[Quantity]], place: int, decimal: str) -> Refusal:
    if _BARE.fullmatch(cell) and axes[place][0].unit.coherent:
        return invalid(say("needs_units", text=cell, heading="; ".join(axis[0].unit.text or "–" for axis in axes)))
    try:
        read(cell, axes[place][0].unit, decimal)
    except Refusal as refusal:
        return refusal
    return invalid(say("not_one_value", text=cell))


def _unit_in(heading: str, quantities: Sequence[Quantity]) -> str:
    """That of `M (N·m)`, `torque in Nm`, `M / Nm` or `Nm`, if it is one that the axis can have."""
    bracketed = re.findall(r"[(\[](.*)[)\]]", heading)
    guesses = (*bracketed, heading, *re.split(r"\s(?:in|en)\s|/", heading, maxsplit=1)[1:])
    return next((each.strip() for each in guesses if _measure(f"1 {each.strip()}", quantities, ".")), "")


def _with_units(cells: list[str], heading: str, may_share: bool) -> list[str]:
    """A bare number takes the unit of its heading, or else the one unit that its neighbours have."""
    written = {re.sub(rf"^{_BARE.pattern}\s*", "", cell) for cell in cells if not _BARE.fullmatch(cell)}
    unit = heading or (written.pop() if may_share and len(written) == 1 else "")
    if not heading and re.search(r"[@∠<]|^[^\w°%]", unit):
        return cells
    gap = "" if unit == "°" else " "
    is_wanting = [_BARE.fullmatch(cell) and (heading or cell != "0") for cell in cells]
    return [f"{cell}{gap}{unit}" if unit and wants else cell for cell, wants in zip(cells, is_wanting, strict=True)]


def read_list(text: str, decimal: str) -> list[str] | None:
    """The items of `5 g, 10 g` or `+52, -124, +92 mm²`. Nothing, if it has several to each of several lines."""
    if text.startswith(("[", "{", '"')):
        return None
    lines = [_items(line, decimal) for line in text.splitlines() if line.strip()]
    if lines[1:] and any(line[1:] for line in lines):
        return None
    items = [item for line in lines for item in line]
    shared = _with_units(items, "", True)
    return shared if all(_is_value(each, decimal) for each in shared) else items


def _items(line: str, decimal: str) -> list[str]:
    if re.search(_SEPARATORS[0], line):
        return _cells(line.strip("; \t|"), _SEPARATORS[:1])
    items = _cells(line, (rf"{_COMMA}|\s(?:and|y)\s", r"(?<![@∠<\s])\s+(?=[-+−]\d)"))
    is_phasor = len(items) == 2 and items[1].endswith("°") and not re.search("[°@∠<]", items[0])
    return items if not is_phasor and all(_is_value(each, decimal) for each in items) else [line.strip()]


def _is_value(text: str, decimal: str) -> bool:
    try:
        read(text, None, decimal)
    except Refusal:
        return False
    return True
