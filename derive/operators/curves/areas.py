"""The area under a curve: all of it, or as a running sum with its level after each lobe."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from derive.formulas.parser import parse
from derive.formulas.tree import Operand, node
from derive.operators.curves.curve import Curve, Stretch, terms_of
from derive.operators.curves.laws import CurveLaws
from derive.operators.curves.operands import names_in, read_off, size
from derive.operators.curves.polyline import NOISE
from derive.operators.curves.reading_off import straight_value
from derive.planner.sheet import Grid, Reason, Sheet, equality_of, value_of
from derive.text.phrases import Phrase

_TERMS_IN_A_LINE = 12
_ZEROS_IN_A_ROW = 4


@dataclass(frozen=True)
class SummedStretch:
    """A stretch with the names of the running sum at its two ends, and of its area if it has any."""

    stretch: Stretch
    before: str
    after: str
    area: str


@dataclass(frozen=True)
class Levels:
    """The names of the running sum at the start and after each lobe, and the places at which the lobes end.

    `pieces` is the running sum of the curve's straight part.
    """

    names: tuple[str, ...]
    places: tuple[Operand, ...]
    pieces: tuple[SummedStretch, ...]


def _height(sheet: Sheet, stretch: Stretch) -> float:
    return max(size(sheet, stretch.first), size(sheet, stretch.last), key=abs)


def _strip(sheet: Sheet, laws: CurveLaws, name: str, stretch: Stretch) -> str:
    """The area under one stretch: a rectangle, a triangle or a trapezium."""
    ends = stretch.ends(sheet) | {"end": stretch.end}
    if size(sheet, stretch.first) == size(sheet, stretch.last):
        return laws.work(sheet, "level_strip", name, start=ends["start"], end=stretch.end, first=stretch.first)
    return laws.work(sheet, "strip", name, **ends)


def area_under(sheet: Sheet, curve: Curve, name: str, text: Phrase) -> None:
    """Work out `name`, the area under the straight part of the curve."""
    laws, stretches = curve.laws, [each for each in curve.stretches if _height(sheet, each)]
    with sheet.step(text, brief=True) as step:
        if len(stretches) == 1:
            _strip(sheet, laws, name, stretches[0])
            return
        areas = [
            _strip(sheet, laws, laws.result(sheet, "area", f"{name} part {number}", number), stretch)
            for number, stretch in enumerate(stretches, 1)
        ]
        rows = [[stretch.span(laws), value_of(area)] for stretch, area in zip(stretches, areas, strict=True)]
        step.grid = Grid([laws.say("stretch"), laws.say("part_head")], rows) if rows else None
        add_up(sheet, laws, name, areas)


def add_up(sheet: Sheet, laws: CurveLaws, name: str, areas: Sequence[str]) -> None:
    """A long sum takes several lines, each carried into the next."""
    carried: list[str] = []
    for start in range(0, max(len(areas), 1), _TERMS_IN_A_LINE):
        end, result = start + _TERMS_IN_A_LINE, name
        if end < len(areas):
            result = laws.result(sheet, "area", f"{name} up to {end}", symbol=rf"\Sigma_{{{end}}}")
        carried = [laws.work(sheet, "whole", result, area=[*carried, *areas[start:end]])]


def start_level(sheet: Sheet, laws: CurveLaws, key: str, because: Sequence[Reason] = ()) -> str:
    return read_off(sheet, laws.result(sheet, "total", f"{key} start", 0), 0.0, because)


def levels_of(sheet: Sheet, curve: Curve) -> Levels:
    """Without harmonics every lobe is a few whole stretches, once those that cross zero are cut there."""
    if curve.harmonics or not curve.corners:
        return _curved_levels(sheet, curve)
    stretches, closing = _cut_at_zero(sheet, curve)
    pieces = _running_sum(sheet, curve, stretches, closing)
    names = (pieces[0].before, *(pieces[place].after for place in closing))
    return Levels(names, tuple(stretches[place].end for place in closing), pieces)


def _cut_at_zero(sheet: Sheet, curve: Curve) -> tuple[list[Stretch], list[int]]:
    """The stretches of one sign, and the places in that list of those that end a lobe."""
    laws, sign = curve.laws, 0
    stretches: list[Stretch] = []
    closing: list[int] = []

    def add(stretch: Stretch, height: float) -> None:
        nonlocal sign
        if height * sign > 0:
            closing.pop()
        if height:
            closing.append(len(stretches))
            sign = 1 if height > 0 else -1
        stretches.append(stretch)

    with sheet.step(laws.say("crossings"), brief=True):
        for stretch in curve.stretches:
            first, last = size(sheet, stretch.first), size(sheet, stretch.last)
            if first * last < 0:
                lobe = len(closing) + (first * sign <= 0)
                zero = laws.work(sheet, "zero", _zero(sheet, curve, lobe), **stretch.ends(sheet))
                add(replace(stretch, end=zero, last=0), first)
                add(replace(stretch, start=zero, first=0), last)
            else:
                add(stretch, first + last)
    return stretches, closing


def _zero(sheet: Sheet, curve: Curve, lobe: int) -> str:
    return curve.laws.result(sheet, "x", f"{curve.key} zero {lobe}", lobe)


def _running_sum(
    sheet: Sheet, curve: Curve, stretches: Sequence[Stretch], closing: Sequence[int]
) -> tuple[SummedStretch, ...]:
    laws, pieces = curve.laws, []
    lobes = {place: number for number, place in enumerate(closing, 1)}
    with sheet.step(laws.say("straight_running_sum" if curve.harmonics else "running_sum")) as step:
        level = start_level(sheet, laws, curve.key, [*names_in(stretches[0].first), *curve.notes])
        rows = [[laws.say("start"), "", equality_of(level)]]
        for place, stretch in enumerate(stretches):
            before, area, key = level, "", f"{curve.key} stretch {place}"
            if _height(sheet, stretch):
                area = _strip(sheet, laws, laws.result(sheet, "area", key, len(rows)), stretch)
                level = laws.result(sheet, "total", f"{key} sum", lobes.get(place, ""))
                laws.work(sheet, "running", level, before=before, area=area)
                # A sum that returns to 0 through a small lobe still carries the rounding error of the large ones.
                sheet.drop_noise(level, NOISE * curve.line.period * curve.line.largest)
                shown = equality_of(level) if place in lobes else value_of(level)
                rows.append([stretch.span(laws), equality_of(area), shown])
            pieces.append(SummedStretch(stretch, before, level, area))
        step.grid = Grid([laws.say(key) for key in ("stretch", "area_head", "sum_head")], rows)
    return tuple(pieces)


def _curved_levels(sheet: Sheet, curve: Curve) -> Levels:
    """The last lobe closes the cycle, so its level is the first one again."""
    laws = curve.laws
    pieces = _running_sum(sheet, curve, curve.stretches, []) if curve.corners else ()
    zeros = [lobe.end for lobe in curve.signal.lobes()[:-1]]
    places = [_zero(sheet, curve, number) for number in range(1, len(zeros) + 1)]
    if curve.is_one_wave:
        _wave_zeros(sheet, curve, places)
    else:
        _searched_zeros(sheet, curve, places, zeros)
    with sheet.step(laws.say("wave_levels"), laws.law("mixed_total" if pieces else "wave_total").name, brief=True):
        start = pieces[0].before if pieces else start_level(sheet, laws, curve.key, curve.notes)
        names = [total_at(sheet, curve, pieces, place, number) for number, place in enumerate(places, 1)]
    return Levels((start, *names, *[start] * bool(names)), tuple(places), pieces)


def _wave_zeros(sheet: Sheet, curve: Curve, places: list[str]) -> None:
    laws, terms, half_turn = curve.laws, curve.harmonics[0].terms(sheet), parse("180 deg")
    (wave,) = curve.signal.waves
    with sheet.step(laws.say("wave_zeros"), brief=True):
        if wave.sine and wave.cosine:
            turns = half_turn * int(wave.sine * wave.cosine > 0)
            laws.work(sheet, "wave_zero", places[0], curve.notes, start=turns, **terms)
        else:
            phase = half_turn if wave.sine else parse("90 deg")
            laws.work(sheet, "half_wave", places[0], curve.notes, start=0, end=phase, order=terms["order"])
        for last, place in pairwise(places):
            laws.work(sheet, "half_wave", place, start=last, end=half_turn, order=terms["order"])


def _searched_zeros(sheet: Sheet, curve: Curve, places: list[str], zeros: list[float]) -> None:
    with sheet.step(curve.laws.say("searched_zeros")) as step:
        for place, zero in zip(places, zeros, strict=True):
            read_off(sheet, place, zero, curve.notes)
        width = min(len(places) or 1, _ZEROS_IN_A_ROW)
        cells = [*map(equality_of, places), *[""] * (-len(places) % width)]
        step.grid = Grid([], [cells[start : start + width] for start in range(0, len(cells), width)])


def total_at(
    sheet: Sheet, curve: Curve, pieces: Sequence[SummedStretch], x: str, index: str | int, value: Operand | None = None
) -> str:
    """Work out the running sum up to a place, and return its name. `value` is the curve's there, if it is known."""
    laws, key = curve.laws, f"{curve.key} up to {index}"
    name = laws.result(sheet, "total", f"{key} sum", index)
    before, area = _straight_total(sheet, laws, pieces, x, key, index, value) if pieces else ("", "")
    terms = terms_of(sheet, curve.harmonics)
    if curve.harmonics and pieces:
        return laws.work(sheet, "mixed_total", name, curve.notes, before=node(before) + (area or 0), x=x, **terms)
    if curve.harmonics:
        return laws.work(sheet, "wave_total", name, curve.notes, x=x, **terms)
    if area:
        return laws.work(sheet, "running", name, before=before, area=area)
    return read_off(sheet, name, sheet.value(before) if before else 0.0, filter(None, [before, x]))


def _straight_total(
    sheet: Sheet,
    laws: CurveLaws,
    pieces: Sequence[SummedStretch],
    x: str,
    key: str,
    index: str | int,
    value: Operand | None,
) -> tuple[str, str]:
    """The names of the running sum at the last corner, and of the area from there to the place if there is any."""
    place = sheet.value(x)
    slack = 10 * NOISE * size(sheet, pieces[-1].stretch.end)
    number = bisect_left(pieces, place - slack, key=lambda piece: size(sheet, piece.stretch.end))
    piece = pieces[min(number, len(pieces) - 1)]
    if place <= slack or not piece.area:
        return piece.before, ""
    if place >= size(sheet, piece.stretch.end) - slack:
        return piece.after, ""
    last = straight_value(sheet, laws, piece.stretch, x, key, index) if value is None else value
    area = laws.result(sheet, "area", key, index)
    return piece.before, _strip(sheet, laws, area, replace(piece.stretch, end=x, last=last))
