"""The check run after correcting: the unbalance that is left, its trim, and a trial weight forgotten on the rotor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from derive.errors import invalid
from derive.operators.linear import SLIPS, LinearSystem
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of
from derive.quantities.measure import Measure
from derive.text.inline import Math
from derive.topics.balancing.response import needs_of
from derive.topics.balancing.runs import reading_symbol
from derive.topics.balancing.working import inner, lacking, offer, work

if TYPE_CHECKING:
    from derive.topics.balancing.influence import Influence

_CHECK = r"\mathrm{c}"


def add(sheet: Sheet, rotor: Influence, is_average: bool) -> list[str]:
    """Returns the names of the residual unbalances, or none without a check run."""
    planes = rotor.runs.planes
    sheet.declare("reading_tolerance")
    if not sheet.mentions("check_vibration", "check_reduction"):
        lacking(sheet, ["residual_unbalance", "trim", "forgotten_plane"], "check_vibration", "check_reduction")
        return []
    if sheet.data["check_vibration"] and sheet.mentions("check_reduction"):
        raise invalid(sheet.say("not_both", first="check_vibration", second="check_reduction"), "check_reduction")
    checks, residuals = _check_readings(sheet, rotor), planes.each(sheet, "residual_unbalance")
    if sheet.data["check_vibration"] or is_average:
        needs = [*checks, *(name for row in rotor.coefficients for name in row)]
        sheet.procedure(residuals, needs, partial(_residual_unbalance, rotor=rotor, checks=checks))
    else:
        for name, unbalance in zip(residuals, planes.names("unbalance"), strict=True):
            offer(sheet, name, "unbalance_left", unbalance=unbalance)
    for name, residual in zip(planes.each(sheet, "trim"), residuals, strict=True):
        offer(sheet, name, "trim", residual_unbalance=residual)
    if not rotor.runs.trials:
        lacking(sheet, ["forgotten_plane"], "runs")
    elif sheet.asked or sheet.data["check_vibration"]:
        sheet.declare("forgotten_plane")
        needs = [*checks, *needs_of(rotor), "reading_tolerance"]
        sheet.procedure(["forgotten_plane"], needs, partial(_forgotten, rotor=rotor, checks=checks))
        sheet.convention(sheet.say("forgotten_rule"), ["forgotten_plane"])
    return residuals


def _check_readings(sheet: Sheet, rotor: Influence) -> Sequence[str]:
    runs, field = rotor.runs, sheet.data["check_vibration"]
    if not field:
        names = [
            runs.new(
                sheet, f"check.{i}", "check_reading", i, inner=True, symbol=reading_symbol("V", _CHECK, i, runs.count)
            )
            for i in runs.numbers
        ]
        for name, original in zip(names, rotor.originals, strict=True):
            offer(sheet, name, "vibration_left", original=original)
        return names
    letter = "V" if rotor.originals == runs.readings[0] else "M"
    typed = [
        runs.new(
            sheet, f"check.{i}", "check_reading", i, source=each, symbol=reading_symbol(letter, _CHECK, i, runs.count)
        )
        for i, each in enumerate(runs.fields(sheet, field), 1)
    ]
    sheet.describe(sheet.say("check_read", values=list(map(equality_of, typed))), ["check_vibration"])
    return rotor.readings.cleaned(sheet, typed, _CHECK)


def _residual_unbalance(sheet: Sheet, rotor: Influence, checks: Sequence[str]) -> None:
    names = rotor.runs.planes.names("residual_unbalance")
    relations = [
        sheet.relation("superposition", reading=check, original=0, influence=row, trial_weight=names)
        for check, row in zip(checks, rotor.coefficients, strict=True)
    ]
    system = LinearSystem(relations, names, tag=_CHECK + ",", slips=SLIPS)
    system.solve(sheet, sheet.say("check_run"), rotor.dependent(sheet))
    if rotor.is_exact and names[1:]:
        row, reading = rotor.coefficients[-1], checks[-1]
        sheet.check_with(reading, "superposition", reading=reading, original=0, influence=row, trial_weight=names)


def _forgotten(sheet: Sheet, rotor: Influence, checks: Sequence[str]) -> None:
    runs = rotor.runs
    suspects = [
        (plane, weight)
        for plane in runs.planes.numbers
        for weight in runs.weights_in(plane)
        if weight != runs.kept[plane - 1]
    ]
    if not suspects:
        sheet.decide("forgotten_plane", 0.0, sheet.say("nothing_to_forget"))
        return
    with sheet.step(sheet.say("suspect")):
        expected = [
            _expected(sheet, rotor, *suspect, str(n) * (len(suspects) > 1)) for n, suspect in enumerate(suspects, 1)
        ]
    # Worked to four figures, a small distance would ask seven of every effect, so the distances are only quoted.
    gaps = [
        math.hypot(*(abs(sheet.value(check) - sheet.value(name)) for check, name in zip(checks, names, strict=True)))
        for names in expected
    ]
    floor = 1e-9 * max(gaps)
    rows = [
        (symbol_of(weight), Measure(gap if gap > floor else 0.0, runs.unit, 3))
        for (_, weight), gap in zip(suspects, gaps, strict=True)
    ]
    with sheet.step(sheet.say("gaps", checks=list(map(equality_of, checks))), "gap"):
        table = Grid([sheet.say("left_on"), Math(sheet.catalogue.quantity("gap").symbol)], rows)
        compared = sheet.note(sheet.say("gaps_found"), table, needs=[name for names in expected for name in names])
    with sheet.step(sheet.say("allowed_gap")):
        allowed = inner(sheet, "allowed_gap", "allowed_gap", unit=runs.unit)
        fits = min(gaps) <= work(sheet, allowed, "allowed_gap", check_reading=checks)
    plane, weight = suspects[gaps.index(min(gaps))]
    with sheet.step(sheet.say("forgotten" if fits else "none_forgotten", weight=symbol_of(weight), plane=plane)):
        sheet.decide("forgotten_plane", float(plane if fits else 0), None, [compared, allowed])


def _expected(sheet: Sheet, rotor: Influence, plane: int, weight: str, suspect: str) -> list[str]:
    """What the check run would read with this trial weight still on."""
    runs, names = rotor.runs, []
    for reading, residual, row in zip(runs.numbers, rotor.residuals, rotor.coefficients, strict=True):
        index = ",".join(filter(None, [str(reading) * (runs.count > 1), suspect]))
        names.append(inner(sheet, f"expected.{weight}.{reading}", "expected_check", index, unit=runs.unit))
        work(sheet, names[-1], "superposition", original=residual, influence=[row[plane - 1]], trial_weight=[weight])
    return names
