"""Influence coefficients: stored from an earlier job, or found from the trial runs."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Node, call, node
from derive.formulas.written_units import per
from derive.operators.linear import LinearSystem
from derive.operators.matrices import is_singular, numbers, pair_index
from derive.planner.sheet import Grid, Ref, Sheet, equality_of
from derive.quantities.units import Unit
from derive.topics.balancing import figures
from derive.topics.balancing.planes import MOST_PLANES, is_mass, is_weight
from derive.topics.balancing.readings import Readings
from derive.topics.balancing.runs import MOST_READINGS, Runs, reading_symbol, vibration_unit
from derive.topics.balancing.working import inner, offer, work

# A trial run should change some reading by this share of its size, or turn it by this many radians (30°).
_USEFUL_CHANGE, _USEFUL_TURN = 0.3, 0.5235
_MOST_LINES = 4
# For each plane, a run and an earlier one that differ in that plane alone.
Pairs = list[tuple[int, int]]


def stored_units(sheet: Sheet) -> list[Unit]:
    """The unit of weight in each plane's stored coefficients; none if there are no such coefficients."""
    rows = sheet.data["influence"].items(MOST_READINGS) if not sheet.data["influence"].is_table else []
    table = [row.items(MOST_PLANES) for row in rows]
    units = []
    for plane in range(len(table[0]) if table else 0):
        # A zero needs no unit.
        column = [row[plane] for row in table if plane < len(row)]
        field = next((each for each in column if each.measure().value or each.measure().unit), column[0])
        measure = field.measure()
        units.append(vibration_unit(sheet) / measure.unit)
        if not is_weight(units[-1]):
            raise field.refusal(sheet.say("not_a_coefficient", value=measure, vibration=vibration_unit(sheet).text))
    return [_plain(each) for each in units]


def _plain(weight: Unit) -> Unit:
    """Readings in mil with coefficients in µm/g leave a unit that nobody would weigh in."""
    if all(power == 1 for _, power in weight.powers):
        return Unit(tuple(sorted(weight.powers, key=lambda pair: not is_mass(Unit((pair,))))))
    return Unit((("g", 1),) if is_mass(weight) else (("g", 1), ("mm", 1)))


def names_of(runs: Runs) -> list[list[str]]:
    return [[f"influence.{reading}.{plane}" for plane in runs.planes.numbers] for reading in runs.numbers]


def _index(runs: Runs, reading: int, plane: int) -> str:
    if runs.planes.count == 1:
        return str(reading) if runs.count > 1 else ""
    return pair_index(reading, plane, max(runs.count, runs.planes.count))


def _declare(sheet: Sheet, runs: Runs, name: str, reading: int, plane: int, **changes: Any) -> str:
    key = "influence_of_plane" if runs.planes.count > 1 else "influence_on" if runs.count > 1 else "influence_alone"
    changes.setdefault("unit", per(runs.unit, runs.planes.unit))
    label = sheet.say(key, plane=plane, reading=reading)
    return sheet.new(name, "influence", _index(runs, reading, plane), label=label, **changes)


def read_stored(sheet: Sheet, runs: Runs) -> None:
    if runs.trials:
        raise sheet.data["influence"].refusal(sheet.say("stored_and_trials"))
    planes, rows = runs.planes, []
    for reading, row in enumerate(runs.fields(sheet, sheet.data["influence"]), 1):
        cells: list[int | Ref] = [reading]
        for plane, field in enumerate(planes.fields(sheet, row), 1):
            name = given = f"influence.{reading}.{plane}"
            if planes.radii and is_mass(runs.unit / field.measure().unit):
                _declare(sheet, runs, name, reading, plane, inner=True)
                own = {"symbol": f"{sheet.quantities[name].symbol}'", "unit": field.measure().unit}
                given = _declare(sheet, runs, f"per mass {name}", reading, plane, source=field, **own)
                offer(sheet, name, "per_unbalance", influence_per_mass=given, radius=planes.radii[plane - 1])
            else:
                _declare(sheet, runs, name, reading, plane, source=field)
            cells.append(equality_of(given))
        rows.append(cells)
    header = [sheet.say("reading"), *(sheet.say("plane_number", plane=plane) for plane in planes.numbers)]
    sheet.describe(sheet.say("stored_table"), ["influence"], Grid(header, rows))


def add_trials(sheet: Sheet, readings: Readings) -> None:
    runs = readings.runs
    names = [
        _declare(sheet, runs, name, reading, plane)
        for reading, row in enumerate(names_of(runs), 1)
        for plane, name in enumerate(row, 1)
    ]
    needs = [name for run in (*readings.names, *runs.weights) for name in run if name]
    sheet.procedure(names, needs, partial(_from_trials, readings=readings))


def _weight_matrix(runs: Runs) -> list[list[Node]]:
    return [[node(name or 0) for name in runs.weights[run]] for run in runs.trials]


def _pairs(runs: Runs) -> Pairs | None:
    if len(runs.trials) != runs.planes.count:
        return None
    found: dict[int, tuple[int, int]] = {}
    for earlier, later in combinations(range(len(runs.weights)), 2):
        changed = [j for j, name in enumerate(runs.weights[later]) if name != runs.weights[earlier][j]]
        if len(changed) == 1:
            plane = changed[0]
            found.setdefault(plane, (later, earlier) if runs.weights[later][plane] else (earlier, later))
    return [found[plane] for plane in sorted(found)] if len(found) == runs.planes.count else None


def _from_trials(sheet: Sheet, readings: Readings) -> None:
    runs = readings.runs
    if len(runs.trials) < runs.planes.count:
        phrase = sheet.say("too_few_trials", planes=runs.planes.count, trials=len(runs.trials))
        raise Refusal("underdetermined", phrase, ["runs", "influence"])
    dependent = Refusal(
        "underdetermined", sheet.say("dependent_trials" if runs.planes.count > 1 else "no_trial"), ["runs"]
    )
    if is_singular(sheet, _weight_matrix(runs)):
        raise dependent
    pairs = _pairs(runs)
    effects = _effects(sheet, readings, pairs)
    if pairs:
        _by_division(sheet, runs, pairs, effects)
        return
    for reading, (row, changes) in enumerate(zip(names_of(runs), effects, strict=True), 1):
        key = "trials_together_next" if reading > 1 else "trials_together" if runs.count > 1 else "trials_alone"
        text = sheet.say(key, reading=reading)
        relations = [
            sheet.relation("superposition", reading=change, original=0, influence=row, trial_weight=weights)
            for change, weights in zip(changes, _weight_matrix(runs), strict=True)
        ]
        LinearSystem(relations, row, "'", f"{reading}," * (runs.count > 1)).solve(sheet, text, dependent)


def _compared(runs: Runs, pairs: Pairs | None) -> Pairs:
    return pairs or [(run, 0) for run in runs.trials]


def _effects(sheet: Sheet, readings: Readings, pairs: Pairs | None) -> list[list[str]]:
    """For each reading, the change that each trial made in it."""
    runs, compared = readings.runs, _compared(readings.runs, pairs)
    is_chained = any(base for _, base in compared)
    sentences = [sheet.say("runs_compared", plane=j, run=run, base=base) for j, (run, base) in enumerate(compared, 1)]
    effects: list[list[str]] = [[] for _ in runs.numbers]
    text = sheet.say("effects_chained", pairs=sentences) if is_chained else sheet.say("effects")
    with sheet.step(sheet.say("effects_indexed", why=text) if pairs and min(runs.count, len(pairs)) > 1 else text):
        for column, (run, base) in enumerate(compared, 1):
            for reading in runs.numbers:
                own = rf"\Delta V_{{{_index(runs, reading, column)}}}".removesuffix("_{}")
                symbol = own if pairs else reading_symbol(r"\Delta V", run, reading, runs.count)
                name = inner(sheet, f"effect.{reading}.{column}", "effect", symbol=symbol, unit=runs.unit)
                before = readings.names[0 if base and sheet.slipped("compared_with_original") else base]
                after = readings.names[run][reading - 1]
                stated = () if any(effects) else runs.stated
                work(sheet, name, "effect", *stated, reading=after, original=before[reading - 1])
                effects[reading - 1].append(name)
    draw = partial(figures.triangles, readings=readings.names, compared=compared, effects=effects)
    sheet.figure("readings", draw, [name for row in effects for name in row])
    return effects


def _by_division(sheet: Sheet, runs: Runs, pairs: Pairs, effects: Sequence[Sequence[str]]) -> None:
    weights = [node(runs.weights[run][j] or 0) - (runs.weights[base][j] or 0) for j, (run, base) in enumerate(pairs)]
    names, is_spoilt = names_of(runs), False
    is_tabled = runs.count * len(pairs) > _MOST_LINES and all(weight.op == "name" for weight in weights)
    with sheet.step(sheet.say("coefficients"), *["influence"] * is_tabled) as step:
        rows = []
        for row, changes in zip(names, effects, strict=True):
            for name, change, weight in zip(row, changes, weights, strict=True):
                effect = node(change)
                is_negative = numbers(sheet, [[effect / weight]])[0][0].imag < 0
                if is_negative and not is_spoilt and (is_spoilt := sheet.slipped("minus_sign_dropped")):
                    effect, weight = call("conj", effect), call("conj", weight)
                work(sheet, name, "influence", effect=effect, trial_weight=weight)
                rows.append([equality_of(each) for each in (change, *weight.names, name)])
        if is_tabled:
            step.grid = Grid([sheet.say(key) for key in ("effect", "trial_weight", "influence_alone")], rows)


def warn_of_weak_trials(sheet: Sheet, readings: Readings) -> None:
    def is_useful(after: complex, before: complex) -> bool:
        if not before or not after:
            return before != after
        return abs(abs(after / before) - 1) >= _USEFUL_CHANGE - 1e-9 or abs(cmath.phase(after / before)) >= _USEFUL_TURN

    for run, base in _compared(readings.runs, _pairs(readings.runs)):
        after, before = ([sheet.value(name) for name in readings.names[each]] for each in (run, base))
        if any(readings.runs.weights[run]) and not any(map(is_useful, after, before)):
            sheet.warn(sheet.say("weak_trial", run=run, base=base))
