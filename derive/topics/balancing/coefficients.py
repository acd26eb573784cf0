"""Influence coefficients: stored from an earlier job, or found by choosing which trial runs to compare."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from derive.errors import Refusal
from derive.formulas.tree import Node, call, node
from derive.formulas.written_units import per
from derive.models.scope import Scope
from derive.operators.linear import LinearSystem
from derive.operators.matrices import Matrix, is_singular, numbers, singular_values
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.topics.balancing import figures, runs
from derive.topics.balancing.weights import MOST_PLANES, PLANES, by_plane, has_radii, is_mass, is_weight

ILL_CONDITIONED = 20
# A trial run should change some reading by this share of its size, or turn it by this many radians (30°).
_USEFUL_CHANGE, _USEFUL_TURN = 0.3, 0.5235
_MOST_LINES = 4
# A run, and the one that it is compared with.
Pairs = list[tuple[int, int]]


def count_rows(scope: Scope) -> None:
    """Stored coefficients tell how many planes there are, and the unit of weight in each."""
    sheet, stored = scope.sheet, scope.sheet.data["influence"]
    table = [row.items(MOST_PLANES) for row in ([] if stored.is_table else stored.items(runs.MOST_READINGS))]
    units = []
    for plane in range(len(table[0]) if table else 0):
        # A zero needs no unit.
        column, vibration = [row[plane] for row in table if plane < len(row)], runs.vibration_unit(sheet)
        field = next((each for each in column if each.measure().value or each.measure().unit), column[0])
        if not is_weight(weight := vibration / field.measure().unit):
            raise field.refusal(sheet.say("not_a_coefficient", value=field.measure(), vibration=vibration.text))
        units.append(_plain(weight))
    runs.count_rows(scope, units)
    scope.setup.units["influence"] = per(*map(scope.setup.unit_of, ("reading", "trial_weight")))


def _plain(weight: Unit) -> Unit:
    """Readings in mil with coefficients in µm/g leave a unit that nobody would weigh in."""
    if all(power == 1 for _, power in weight.powers):
        return Unit(tuple(sorted(weight.powers, key=lambda pair: not is_mass(Unit((pair,))))))
    return Unit((("g", 1),) if is_mass(weight) else (("g", 1), ("mm", 1)))


def add(scope: Scope) -> None:
    stored = scope.sheet.data["influence"]
    if not stored.is_table and any(row.items() for row in stored.items()):
        _read_stored(scope)
    else:
        _add_trials(scope)
    matrix = Matrix([reading.column("influence") for reading in scope.each("readings")])
    scope.sheet.procedure([], scope.names("influence"), partial(_warn_of_conditioning, matrix), always=True)


def _read_stored(scope: Scope) -> None:
    sheet, stored = scope.sheet, scope.sheet.data["influence"]
    if scope.setup.counts["trials"]:
        raise stored.refusal(sheet.say("stored_and_trials"))
    rows = []
    for reading, row in runs.by_reading(scope, stored):
        givens = []
        for place, field in by_plane(reading, row):
            if has_radii(sheet) and is_mass(scope.setup.unit_of("reading") / field.measure().unit):
                givens.append(place.own("influence_per_mass", source=field, unit=field.measure().unit))
                bound = {"influence": place.own("influence", inner=True), "radius": place.own("radius")}
                sheet.use("per_unbalance", influence_per_mass=givens[-1], **bound)
            else:
                givens.append(place.own("influence", source=field))
        rows.append([reading.within[-1].key, *map(equality_of, givens)])
    planes = (sheet.say("plane_number", plane=plane.within[-1].key) for plane in scope.each(PLANES))
    sheet.describe(sheet.say("stored_table"), ["influence"], Grid([sheet.say("reading"), *planes], rows))


@dataclass(frozen=True)
class TrialComparison:
    """`readings`, `effects` and `coefficients` have a list of names for each reading.

    `pairs` has, for each plane, two runs that differ in that plane alone. Without, each is compared with run 0.
    """

    weights: runs.TrialWeights
    pairs: Pairs | None
    readings: list[list[str]]
    effects: list[list[str]]
    coefficients: list[list[str]]

    @property
    def compared(self) -> Pairs:
        return self.pairs or [(run, 0) for run in range(1, len(self.weights.net))]

    def work(self, sheet: Sheet) -> None:
        matrix = [[node(name or 0) for name in run] for run in self.weights.net[1:]]
        planes = len(self.coefficients[0])
        if len(matrix) < planes:
            phrase = sheet.say("too_few_trials", planes=planes, trials=len(matrix))
            raise Refusal("underdetermined", phrase, ["runs", "influence"])
        dependent = Refusal("underdetermined", sheet.say("dependent_trials" if planes > 1 else "no_trial"), ["runs"])
        if is_singular(sheet, matrix):
            raise dependent
        self._find_effects(sheet)
        if self.pairs:
            self._divide(sheet)
        else:
            self._solve_together(sheet, matrix, dependent)

    def _find_effects(self, sheet: Sheet) -> None:
        pairs = [
            sheet.say("runs_compared", plane=j, run=run, base=base) for j, (run, base) in enumerate(self.compared, 1)
        ]
        is_chained = any(base for _, base in self.compared)
        text = sheet.say("effects_chained", pairs=pairs) if is_chained else sheet.say("effects")
        with sheet.step(text) as step:
            rows = []
            for column, (run, base) in enumerate(self.compared):
                before = 0 if base and sheet.slipped("compared_with_original") else base
                for own, effects in zip(self.readings, self.effects, strict=True):
                    name = effects[column]
                    stated = self.weights.stated if name == self.effects[0][0] else ()
                    sheet.compute(name, "effect", stated, effect=name, reading=own[run], original=own[before])
                    rows.append([(symbol_of(own[run]), " − ", symbol_of(own[before])), equality_of(name)])
            # The first is worked in full, and shows how the others are.
            if len(rows) >= _MOST_LINES:
                step.grid = Grid([sheet.say("readings_compared"), sheet.say("effect")], rows[1:])
        draw = partial(figures.triangles, readings=self.readings, compared=self.compared, effects=self.effects)
        sheet.figure("readings", draw, [name for row in self.effects for name in row])

    def _divide(self, sheet: Sheet) -> None:
        net, is_spoilt = self.weights.net, False
        weights = [node(net[run][j] or 0) - (net[base][j] or 0) for j, (run, base) in enumerate(self.compared)]
        is_tabled = len(self.readings) * len(weights) > _MOST_LINES and all(each.op == "name" for each in weights)
        with sheet.step(sheet.say("coefficients"), *["influence"] * is_tabled) as step:
            rows = []
            for row, changes in zip(self.coefficients, self.effects, strict=True):
                for name, change, weight in zip(row, changes, weights, strict=True):
                    effect = node(change)
                    is_negative = numbers(sheet, [[effect / weight]])[0][0].imag < 0
                    if is_negative and not is_spoilt and (is_spoilt := sheet.slipped("minus_sign_dropped")):
                        effect, weight = call("conj", effect), call("conj", weight)
                    sheet.compute(name, "influence", influence=name, effect=effect, trial_weight=weight)
                    rows.append([equality_of(each) for each in (change, *weight.names, name)])
            if is_tabled:
                step.grid = Grid([sheet.say(key) for key in ("effect", "trial_weight", "influence_alone")], rows)

    def _solve_together(self, sheet: Sheet, matrix: list[list[Node]], dependent: Refusal) -> None:
        has_others = len(self.readings) > 1
        for reading, (row, changes) in enumerate(zip(self.coefficients, self.effects, strict=True), 1):
            relations = [
                sheet.relation("superposition", reading=change, original=0, influence=row, trial_weight=weights)
                for change, weights in zip(changes, matrix, strict=True)
            ]
            key = "trials_together_next" if reading > 1 else "trials_together" if has_others else "trials_alone"
            system = LinearSystem(relations, row, mark="'", tag=f"{reading}," * has_others)
            system.solve(sheet, sheet.say(key, reading=reading), dependent)

    def warn(self, sheet: Sheet) -> None:
        for run, base in self.compared:
            changes = (_is_useful(sheet.value(own[run]), sheet.value(own[base])) for own in self.readings)
            if any(self.weights.net[run]) and not any(changes):
                sheet.warn(sheet.say("weak_trial", run=run, base=base))


def _add_trials(scope: Scope) -> None:
    sheet, weights, places = scope.sheet, scope.once(runs.trial_weights), list(scope.each("readings"))
    pairs = compared_runs(weights)
    effects = [place.names("effect") if pairs else place.names("run_effect")[1:] for place in places]
    readings, coefficients = ([place.names(like) for place in places] for like in ("reading", "influence"))
    comparison, names = TrialComparison(weights, pairs, readings, effects, coefficients), scope.names("influence")
    sheet.procedure(names, [name for own in (*readings, *weights.net) for name in own if name], comparison.work)
    sheet.procedure([], names, comparison.warn, always=True)
    if len(names) == 1 and weights.net[1:] and (weight := weights.net[1][0]):
        bound = {"influence": names[0], "total_correction": scope.names("balancing_weight")[0]}
        sheet.check_with(readings[0][1], "trial_again", reading=readings[0][1], trial_weight=weight, **bound)


def compared_runs(weights: runs.TrialWeights) -> Pairs | None:
    net, found = weights.net, dict[int, tuple[int, int]]()
    for earlier, later in combinations(range(len(net)), 2):
        changed = [j for j, name in enumerate(net[later]) if name != net[earlier][j]]
        if len(changed) == 1:
            found.setdefault(changed[0], (later, earlier) if net[later][changed[0]] else (earlier, later))
    return [found[plane] for plane in sorted(found)] if len(found) == len(net[0]) == len(net) - 1 else None


def _is_useful(after: complex, before: complex) -> bool:
    if not before or not after:
        return before != after
    return abs(abs(after / before) - 1) >= _USEFUL_CHANGE - 1e-9 or abs(cmath.phase(after / before)) >= _USEFUL_TURN


def _warn_of_conditioning(matrix: Matrix, sheet: Sheet) -> None:
    largest, smallest = singular_values(sheet, matrix.rows)
    if largest > ILL_CONDITIONED * smallest > 0:
        sheet.warn(sheet.say("ill_conditioned", value=Measure(largest / smallest, figures=3), limit=ILL_CONDITIONED))
