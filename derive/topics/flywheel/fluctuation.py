"""The energy fluctuation, as the spread of a cycle's levels, and extremes that come more than once."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from derive.formulas.tree import Operand
from derive.operators.curves import Signal, extreme
from derive.planner.sheet import Sheet, symbol_of
from derive.topics.flywheel.working import NET

_MOST_CHECKED_AREAS = 8


def spread(sheet: Sheet, levels: Sequence[str], areas: Mapping[str, Operand]) -> None:
    """The levels start and end the cycle. `areas` holds, in order, each running sum with the area that led to it."""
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


def break_tie(sheet: Sheet, torque: Signal, angle: float, name: str) -> None:
    """Say which angle to give, but only if the area under `torque` is as extreme at some other."""
    period, slack = torque.line.period, torque.line.slack
    places = [*(x for x, _ in torque.line.corners), *(lobe.end for lobe in torque.lobes())]
    others = [x for x in places if slack < (x - angle) % period < period - slack]
    is_tied = any(abs(torque.area(x) - torque.area(angle)) <= 1e-9 * torque.largest * period for x in others)
    if name in sheet.asked and (is_tied or sheet.value(NET).repeats_in(sheet.value("cycle_angle")) > 1):
        sheet.convention(sheet.say("ties_convention"), [name])
