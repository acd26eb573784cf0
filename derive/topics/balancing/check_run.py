"""The check run after correcting: the unbalance that is left, its trim, and a trial weight forgotten on the rotor."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from derive.errors import invalid
from derive.formulas.tree import Node, node
from derive.planner.facts import equality_of, symbol_of
from derive.planner.sheet import Sheet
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
        names = runs.each(sheet, "check_reading", inner=True)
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
    return rotor.readings.cleaned(sheet, typed, _CHECK)


def _residual_unbalance(sheet: Sheet, rotor: Influence, checks: Sequence[str]) -> None:
    names = rotor.runs.planes.names("residual_unbalance")
    rotor.system(sheet).solve(sheet, names, [-node(name) for name in checks], sheet.say("check_run"), _CHECK + ",")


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
    gaps = {}
    for number, (plane, weight) in enumerate(suspects, 1):
        index = str(number) if len(suspects) > 1 else ""
        text = sheet.say("suspect" if number == 1 else "next_suspect", weight=symbol_of(weight), plane=plane)
        with sheet.step(text):
            misses = [_miss(sheet, rotor, check, i, plane, weight, index) for i, check in enumerate(checks, 1)]
            gap = inner(sheet, f"gap.{number}", "gap", index, unit=runs.unit)
            work(sheet, gap, "gap", miss=misses)
            gaps[gap] = plane, weight
    with sheet.step(sheet.say("allowed_gap")):
        allowed = inner(sheet, "allowed_gap", "allowed_gap", unit=runs.unit)
        work(sheet, allowed, "allowed_gap", check_reading=checks)
    best = min(gaps, key=sheet.value)
    plane, weight = gaps[best]
    fits = sheet.value(best) <= sheet.value(allowed)
    text = sheet.say("forgotten" if fits else "none_forgotten", gap=equality_of(best), allowed=equality_of(allowed))
    sheet.decide("forgotten_plane", float(plane if fits else 0), text(weight=symbol_of(weight), plane=plane), gaps)


def _miss(sheet: Sheet, rotor: Influence, check: str, reading: int, plane: int, weight: str, suspect: str) -> Node:
    """What is left of one check reading once this trial weight's effect is taken from it."""
    index = ",".join(filter(None, [suspect, str(reading) * (rotor.runs.count > 1)]))
    name = inner(sheet, f"miss.{weight}.{reading}", "miss", index, unit=rotor.runs.unit)
    residual, influence = rotor.residuals[reading - 1], rotor.coefficients[reading - 1][plane - 1]
    work(
        sheet, name, "miss", check_reading=check, residual_vibration=residual, influence=influence, trial_weight=weight
    )
    return node(name)
