"""The energy gained along a cycle: its level after each lobe of the net torque, and its fluctuation."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from derive.formulas.parser import parse
from derive.formulas.polyline import NOISE
from derive.formulas.tree import Operand, node
from derive.planner.facts import Grid, equality_of, symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.topics.flywheel.curves import Stretch
from derive.topics.flywheel.harmonics import harmonic_terms, order_of
from derive.topics.flywheel.net import NET, Net, ends_of, straight_torque
from derive.topics.flywheel.steady import strip_work
from derive.topics.flywheel.tables import apply, copy, from_to, inner, keep, size
from derive.topics.flywheel.waves import extreme

LEVELS = "levels_worksheet"
_MOST_CHECKED_AREAS = 8


@dataclass(frozen=True)
class Piece:
    """A stretch of the running sum, with the names of that sum at its two ends."""

    stretch: Stretch
    before: str
    after: str
    area: str


@dataclass(frozen=True)
class Levels:
    """The names of the level at the start and after each lobe, and of the angles at which the lobes end.

    `pieces` is the running sum of the straight part of the net torque.
    """

    names: tuple[str, ...]
    angles: tuple[str, ...]
    pieces: tuple[Piece, ...]


def build(sheet: Sheet) -> None:
    sheet.procedure([inner(sheet, LEVELS, "worksheet")], [NET], _work_out)


def _work_out(sheet: Sheet) -> None:
    net = sheet.value(NET)
    keep(sheet, LEVELS, _curved_levels(sheet, net) if net.harmonics or not net.stretches else _levels(sheet, net))


def start_level(sheet: Sheet, needs: Sequence[str] = ()) -> str:
    copy(sheet, inner(sheet, "level.0", "level", 0), 0.0, needs)
    return "level.0"


def _levels(sheet: Sheet, net: Net) -> Levels:
    """Without harmonics every lobe is a few whole stretches, once those that cross zero are cut there."""
    stretches = _cut_at_zero(sheet, net)
    lobes = net.signal.lobes()
    ends = [sheet.value(stretch.end) for stretch in stretches]
    closing = [bisect_left(ends, lobe.end - net.signal.line.slack) for lobe in lobes]
    pieces = _running_sum(sheet, net, stretches, {place: number for number, place in enumerate(closing, 1)})
    names = ("level.0", *(pieces[place].after for place in closing))
    return Levels(names, tuple(stretches[place].end for place in closing), pieces)


def _cut_at_zero(sheet: Sheet, net: Net) -> list[Stretch]:
    result = []
    numbers = {round(lobe.end, 9): number for number, lobe in enumerate(net.signal.lobes(), 1)}
    crossings = iter(end for (_, _), (end, torque) in net.signal.line.one_signed() if not torque)
    with sheet.step(sheet.say("crossings"), brief=True):
        for place, stretch in enumerate(net.stretches):
            first, last = sheet.value(stretch.first), sheet.value(stretch.last)
            crossing = next(crossings) if first * last < 0 or not last else 0.0
            if first * last < 0:
                angle = inner(sheet, f"crossing.{place}", "angle", numbers[round(crossing, 9)])
                apply(sheet, "zero_crossing", angle, **ends_of(sheet, stretch))
                result += [replace(stretch, end=angle, last=""), replace(stretch, start=angle, first="")]
            else:
                result.append(stretch)
    return result


def _running_sum(sheet: Sheet, net: Net, stretches: Sequence[Stretch], closing: dict[int, int]) -> tuple[Piece, ...]:
    """`closing` numbers the stretches that end a lobe."""
    pieces = []
    noise = NOISE * net.signal.line.period * max(abs(torque) for _, torque in net.signal.line.corners)
    with sheet.step(sheet.say("straight_energy_table" if net.harmonics else "energy_table")) as step:
        level = start_level(sheet, [stretches[0].first, *net.notes])
        rows = [[sheet.say("start_of_cycle"), "", equality_of(level)]]
        for place, stretch in enumerate(stretches):
            before, area = level, ""
            if any(torque and sheet.value(torque) for torque in (stretch.first, stretch.last)):
                area = strip_work(sheet, inner(sheet, f"area.{place}", "strip_work", len(rows)), stretch)
                level = inner(sheet, f"sum.{place}", "level", closing.get(place, ""))
                apply(sheet, "running_sum", level, previous_level=before, strip_work=area)
                _drop_noise(sheet, level, noise)
                cell = equality_of(level) if place in closing else value_of(level)
                rows.append([from_to(sheet, stretch.start, stretch.end), equality_of(area), cell])
            pieces.append(Piece(stretch, before, level, area))
        header = [sheet.say("stretch"), sheet.say("area"), sheet.say("running_sum")]
        step.grid = Grid(header, rows)
    return tuple(pieces)


def _drop_noise(sheet: Sheet, level: str, noise: float) -> None:
    """A sum that returns to 0 through a small lobe still carries the rounding error of the large ones before it."""
    if abs(sheet.value(level)) <= noise:
        sheet.facts[level], sheet.values[level] = replace(sheet.facts[level], value=0.0), 0.0


def _curved_levels(sheet: Sheet, net: Net) -> Levels:
    """The last lobe closes the cycle, so its level is the first one again."""
    pieces = _running_sum(sheet, net, net.stretches, {}) if net.stretches else ()
    zeros = [lobe.end for lobe in net.signal.lobes()[:-1]]
    angles = [inner(sheet, f"crossing.{number}", "angle", number) for number in range(1, len(zeros) + 1)]
    if is_one_wave(net):
        _wave_zeros(sheet, net, angles)
    else:
        _searched_zeros(sheet, net, angles, zeros)
    with sheet.step(sheet.say("wave_levels"), "harmonic_energy" if pieces else "wave_energy", brief=True):
        start = "level.0" if pieces else start_level(sheet, net.notes)
        names = [
            energy_at(sheet, net, pieces, angle, inner(sheet, f"level.{number}", "level", number), number)
            for number, angle in enumerate(angles, 1)
        ]
    return Levels((start, *names, *[start] * bool(names)), tuple(angles), pieces)


def is_one_wave(net: Net) -> bool:
    return len(net.harmonics) == 1 and not net.stretches


def _wave_zeros(sheet: Sheet, net: Net, angles: list[str]) -> None:
    (harmonic,) = net.harmonics
    order, sine, cosine = order_of(sheet, harmonic), size(sheet, harmonic.sine), size(sheet, harmonic.cosine)
    half_turn = parse("180 deg")
    with sheet.step(sheet.say("wave_zeros"), brief=True):
        if sine and cosine:
            terms = {"sine": harmonic.sine, "cosine": harmonic.cosine, "order": order}
            apply(sheet, "harmonic_zero", angles[0], net.notes, start_angle=half_turn * int(sine * cosine > 0), **terms)
        else:
            phase = half_turn if sine else parse("90 deg")
            apply(sheet, "half_wave", angles[0], net.notes, start_angle=0, end_angle=phase, order=order)
        for last, angle in pairwise(angles):
            apply(sheet, "half_wave", angle, start_angle=last, end_angle=half_turn, order=order)


def _searched_zeros(sheet: Sheet, net: Net, angles: list[str], zeros: list[float]) -> None:
    with sheet.step(sheet.say("searched_zeros")) as step:
        for angle, zero in zip(angles, zeros, strict=True):
            copy(sheet, angle, zero, net.notes)
        cells = [*map(equality_of, angles), *[""] * (-len(angles) % min(len(angles) or 1, 4))]
        step.grid = Grid([], [cells[start : start + 4] for start in range(0, len(cells), 4)])


def energy_at(
    sheet: Sheet, net: Net, pieces: Sequence[Piece], angle: str, name: str, index: str | int, torque: str = ""
) -> str:
    """Work out `name`, the energy gained up to this angle. `torque` names the net torque there, if it is known."""
    before, area = _straight_energy(sheet, pieces, angle, name, index, torque) if pieces else ("", "")
    terms = {**harmonic_terms(sheet, net.harmonics), "angle": angle}
    if net.harmonics and pieces:
        return apply(sheet, "harmonic_energy", name, net.notes, previous_level=node(before) + (area or 0), **terms)
    if net.harmonics:
        return apply(sheet, "wave_energy", name, net.notes, **terms)
    if area:
        return apply(sheet, "running_sum", name, previous_level=before, strip_work=area)
    copy(sheet, name, sheet.value(before) if before else 0.0, [before, angle])
    return name


def _straight_energy(
    sheet: Sheet, pieces: Sequence[Piece], angle: str, name: str, index: str | int, torque: str
) -> tuple[str, str]:
    """The names of the running sum at the last corner, and of the area from there to the angle if there is any."""
    value = sheet.value(angle)
    slack = 1e-9 * sheet.value(pieces[-1].stretch.end)
    place = bisect_left(pieces, value - slack, key=lambda piece: sheet.value(piece.stretch.end))
    piece = pieces[min(place, len(pieces) - 1)]
    if value <= slack or piece.before == piece.after:
        return piece.before, ""
    if value >= sheet.value(piece.stretch.end) - slack:
        return piece.after, ""
    torque = torque or straight_torque(sheet, piece.stretch, angle, f"{name}.torque", index)
    area = inner(sheet, f"{name}.area", "strip_work", index)
    return piece.before, strip_work(sheet, area, replace(piece.stretch, end=angle, last=torque))


def fluctuation(sheet: Sheet, levels: Sequence[str], areas: Mapping[str, Operand]) -> None:
    """The spread of these levels, which start and end the cycle.

    `areas` holds, in order, each running sum with the area that led to it, for the check.
    """
    values = [sheet.value(level) for level in levels]
    lobes = [after - before for before, after in pairwise(values)]
    mistaken = {
        "largest_lobe": max(map(abs, lobes), default=0.0),
        "positive_lobes": math.fsum(lobe for lobe in lobes if lobe > 0),
    }
    highest, lowest = (levels[extreme(values, is_highest)] for is_highest in (True, False))
    text = sheet.say("spread", highest=symbol_of(highest), lowest=symbol_of(lowest))
    for slip, value in mistaken.items():
        if sheet.slipped(slip):
            sheet.decide("energy_fluctuation", value, text)
            return
    with sheet.step(text):
        sheet.compute("energy_fluctuation", "energy_spread", levels, highest_level=highest, lowest_level=lowest)
    sums = [levels[0], *areas]
    if areas and highest != lowest:
        first, last = sorted(map(sums.index, (highest, lowest)))
        way_back = [areas[name] for name in (*sums[last + 1 :], *sums[1 : first + 1])]
        if 0 < len(way_back) <= _MOST_CHECKED_AREAS:
            sheet.check_with("energy_fluctuation", "way_back", strip_work=way_back)
