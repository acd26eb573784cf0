"""The search for a trial weight, forgotten on the rotor, that would explain the check run."""

from __future__ import annotations

from functools import partial

from derive.formulas.tree import ZERO
from derive.models.scope import Scope
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of
from derive.quantities.measure import Measure
from derive.text.inline import Math
from derive.topics.balancing.coefficients import compared_runs
from derive.topics.balancing.runs import trial_weights


def add(scope: Scope) -> None:
    needs = [name for like in ("clean_check", "influence", "remaining_vibration") for name in scope.names(like)]
    scope.sheet.procedure([scope.own("forgotten_plane")], [*needs, "reading_tolerance"], partial(_search, scope))


def _search(scope: Scope, sheet: Sheet) -> None:
    weights, checks, unit = scope.once(trial_weights), scope.names("clean_check"), scope.setup.unit_of("reading")
    suspects = [(j, weight) for j, kept in enumerate(weights.kept) for weight in weights.in_plane(j) if weight != kept]
    if not suspects:
        sheet.decide("forgotten_plane", 0.0, sheet.say("nothing_to_forget"))
        return
    expected = [_own_effect(scope, sheet, *each) for each in suspects]
    if not (are_effects := all(expected)):
        with sheet.step(sheet.say("suspect")):
            marks = [str(number) * bool(suspects[1:]) for number, _ in enumerate(suspects, 1)]
            expected = [_expected(scope, sheet, *each, mark) for each, mark in zip(suspects, marks, strict=True)]
    gaps = []
    for (_, weight), names in zip(suspects, expected, strict=True):
        gap = sheet.fresh("gap", weight, unit=unit)
        gaps.append(sheet.compute(gap, "gap", gap=gap, check_reading=checks, expected_check=names))
    # Worked to four figures, a small distance would ask seven of every effect, so the distances are only quoted.
    rows = [
        (symbol_of(weight), Measure(gap if gap > 1e-9 * max(gaps) else 0.0, unit, 3))
        for (_, weight), gap in zip(suspects, gaps, strict=True)
    ]
    with sheet.step(
        sheet.say("gaps_from_effects" if are_effects else "gaps", checks=list(map(equality_of, checks))), "gap"
    ):
        table = Grid([sheet.say("left_on"), Math(sheet.catalogue.quantity("gap").symbol)], rows)
        compared = sheet.note(sheet.say("gaps_found"), table, needs=[name for names in expected for name in names])
    with sheet.step(sheet.say("allowed_gap")):
        allowed = sheet.new("allowed_gap", "allowed_gap", inner=True, unit=unit)
        fits = min(gaps) <= sheet.compute(allowed, "allowed_gap", check_reading=checks)
    place, weight = suspects[gaps.index(min(gaps))]
    with sheet.step(sheet.say("forgotten" if fits else "none_forgotten", weight=symbol_of(weight), plane=place + 1)):
        sheet.decide("forgotten_plane", float(place + 1 if fits else 0), None, [compared, allowed])


def _own_effect(scope: Scope, sheet: Sheet, plane: int, weight: str) -> list[str]:
    """The effects of this trial weight, if they are known and are all that the check run would read."""
    weights, readings = scope.once(trial_weights), list(scope.each("readings"))
    pairs = compared_runs(weights)
    if not pairs or any(reading.tree("remaining_vibration") != ZERO for reading in readings):
        return []
    run, base = pairs[plane]
    if weights.net[run][plane] != weight or weights.net[base][plane]:
        return []
    names = [reading.names("effect")[plane] for reading in readings]
    return names if sheet.is_known(*names) else []


def _expected(scope: Scope, sheet: Sheet, plane: int, weight: str, suspect: str) -> list[str]:
    """What the check run would read with this trial weight still on."""
    names = []
    for reading in scope.each("readings"):
        row, start = reading.within[-1], reading.tree("remaining_vibration")
        index = ",".join(filter(None, [row.index, suspect]))
        names.append(sheet.fresh("expected_check", f"{weight} {row.key}", index, unit=scope.setup.unit_of("reading")))
        terms = {"influence": [reading.names("influence")[plane]], "trial_weight": [weight]}
        sheet.compute(names[-1], "superposition", reading=names[-1], original=start, **terms)
    return names
