"""Balancing one plane from amplitudes alone: the four-run method, for any trial weights and any number of runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from derive.errors import Refusal, invalid
from derive.formulas.tree import Operand, node
from derive.formulas.written_units import per, times
from derive.operators.linear import LinearSystem
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of, value_of
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.relations.quantity import Range
from derive.text.phrases import Phrase
from derive.topics.balancing import figures, placement
from derive.topics.balancing.response import add_prediction
from derive.topics.balancing.runs import Runs, add_corrections, read_runs
from derive.topics.balancing.working import TURN, angle_of, asked, inner, rule_for, setting, work

_DIAGNOSIS = {"readings_consistent", "misfit"}
_USEFUL_CHANGE = 0.3
_UNKNOWNS = ("square_gain", "chord_x", "chord_y")
_COLUMNS = ("weight_term", "cosine_term", "sine_term", "rise")


@dataclass(frozen=True)
class Amplitudes:
    """How the rotor answers to weights; see `Response`."""

    runs: Runs

    @property
    def originals(self) -> Sequence[str]:
        return self.runs.readings[0]

    @property
    def coefficients(self) -> list[list[str]]:
        return [["sensitivity"]]

    @property
    def residuals(self) -> Sequence[Operand]:
        return [0]

    @property
    def readings(self) -> list[str]:
        return [run[0] for run in self.runs.readings[1:]]

    @property
    def weights(self) -> list[str]:
        return [str(run[0]) for run in self.runs.weights[1:]]

    def declare(self, sheet: Sheet, stem: str) -> list[str]:
        return self.runs.each(sheet, stem, form="number", range=Range(with_low=True))

    def predict(self, sheet: Sheet, names: Sequence[str], weights: Sequence[Operand], text: Phrase) -> None:
        with sheet.step(sheet.say("from_balanced_amplitude", why=text)):
            work(sheet, names[0], "amplitude", unbalance=weights[0])


def build(sheet: Sheet) -> None:
    runs = read_runs(sheet, "V", phasors=False)
    if runs.planes.count > 1 or runs.count > 1:
        raise invalid(sheet.say("four_run_one_plane"), "runs")
    if bare := [run + 1 for run in runs.trials if not runs.weights[run][0]]:
        raise invalid(sheet.say("trial_without_weight"), "runs").at(f"runs.{bare[0]}")
    rotor = Amplitudes(runs)
    sheet.new("sensitivity", "sensitivity", unit=per(runs.unit, runs.planes.unit))
    setting(sheet, "reading_tolerance")
    sheet.declare("misfit", "readings_consistent")
    add_corrections(sheet, runs)
    gives = ["sensitivity", runs.totals[0], "misfit", "readings_consistent"]
    sheet.procedure(gives, rotor.weights, partial(_estimate, rotor=rotor), always=True)
    how = sheet.say("by_least_squares") if len(runs.trials) > len(_UNKNOWNS) else ""
    sheet.convention(sheet.say("method_rule", how=how), _UNKNOWNS)
    rule_for(sheet, sheet.say("misfit_rule"), *_DIAGNOSIS)
    rule = sheet.say("consistency_rule", limit=sheet.measure("reading_tolerance"))
    if sheet.data["reading_tolerance"]:
        sheet.describe(rule, ["reading_tolerance"])
    else:
        rule_for(sheet, rule, "readings_consistent")
    add_prediction(sheet, rotor)
    placement.add(sheet, runs.planes, rotor)


def _estimate(sheet: Sheet, rotor: Amplitudes) -> None:
    if len(rotor.weights) < 3:
        raise Refusal("underdetermined", sheet.say("too_few_amplitudes", count=len(rotor.weights)), ["runs"])
    if not sheet.value(rotor.originals[0]):
        raise Refusal("underdetermined", sheet.say("no_original_vibration"), ["runs"])
    gain = sheet.quantities["sensitivity"].unit
    for name, own in zip(_UNKNOWNS, (times(gain, gain), gain, gain), strict=True):
        inner(sheet, name, name, unit=own)
    weights = [sheet.value(name) for name in rotor.weights]
    are_equal = all(math.isclose(abs(weight), abs(weights[0])) for weight in weights)
    turns = [weight / abs(weight) for weight in weights]
    is_even = are_equal and all(abs(sum(turn**power for turn in turns)) < 1e-9 for power in (1, 2))
    sizes, angles = _read_off(sheet, rotor, are_equal)
    if is_even or sheet.slipped("shortcut_misused"):
        _evenly_spaced(sheet, rotor, sizes[0], angles)
    else:
        _any_weights(sheet, rotor, sizes, angles)
    if sheet.value("square_gain") <= 0 or not any(map(sheet.value, _UNKNOWNS[1:])):
        key = "no_real_effect" if sheet.value("square_gain") <= 0 else "no_direction"
        text = sheet.say(key + "_verdict", square=equality_of("square_gain"))
        sheet.decide("readings_consistent", False, text, _UNKNOWNS)
        if sheet.asked != ("readings_consistent",):
            raise Refusal("inconsistent", sheet.say(key), ["runs"])
        return
    _correction(sheet, rotor, sizes[0] if are_equal else None)
    _judge(sheet, rotor)
    if len(weights) == 3:
        last = {"original_amplitude": rotor.originals[0], "trial_size": sizes[-1], "trial_angle": angles[-1]}
        sheet.check_with(rotor.readings[-1], "cosine_rule", amplitude=rotor.readings[-1], **last)
    draw = partial(figures.circles, original=rotor.originals[0], readings=rotor.readings, weights=rotor.weights)
    sheet.figure("circles", partial(draw, correction=rotor.runs.totals[0], are_equal=are_equal), rotor.runs.totals)
    if all(abs(sheet.value(name) / sheet.value(rotor.originals[0]) - 1) < _USEFUL_CHANGE for name in rotor.readings):
        sheet.warn(sheet.say("weak_amplitude_trial"))
    if all((first / second).real > 1e-9 for first, second in combinations(turns, 2)):
        sheet.warn(sheet.say("bunched_trials"))


def _read_off(sheet: Sheet, rotor: Amplitudes, are_equal: bool) -> tuple[list[str], list[str]]:
    """The size and the angle of each trial weight."""
    own, trials = rotor.runs.planes.unit, rotor.runs.trials
    sizes = [
        inner(sheet, f"size.{run * (not are_equal)}", "trial_size", "" if are_equal else run, unit=own)
        for run in trials
    ]
    angles = [inner(sheet, f"angle.{run}", "trial_angle", run) for run in trials]
    quoted = {"sizes": [equality_of(name) for name in dict.fromkeys(sizes)], "angles": list(map(equality_of, angles))}
    with sheet.step(sheet.say("trial_parts", **quoted), "cosine_rule"):
        for weight, size, angle in zip(rotor.weights, sizes, angles, strict=True):
            typed = sheet.value(weight)
            if size not in sheet.values:
                sheet.decide(size, abs(typed), None, [weight])
            sheet.decide(angle, angle_of(typed), None, [weight])
    return sizes, angles


def _evenly_spaced(sheet: Sheet, rotor: Amplitudes, size: str, angles: Sequence[str]) -> None:
    common = {"amplitude": rotor.readings, "original_amplitude": rotor.originals[0], "trial_size": size}
    with sheet.step(sheet.say("evenly_spaced")):
        work(sheet, "square_gain", "mean_square", count=len(angles), **common)
        for name in _UNKNOWNS[1:]:
            work(sheet, name, name, trial_angle=angles, count=len(angles), **common)


def _any_weights(sheet: Sheet, rotor: Amplitudes, sizes: Sequence[str], angles: Sequence[str]) -> None:
    runs, rows = rotor.runs, []
    weight = runs.planes.unit
    units = (times(weight, weight), times(runs.unit, weight), times(runs.unit, weight), times(runs.unit, runs.unit))
    with sheet.step(sheet.say("one_equation_each"), "amplitude_equation"):
        for run, reading, size, angle in zip(runs.trials, rotor.readings, sizes, angles, strict=True):
            bound = {"amplitude": reading, "original_amplitude": rotor.originals[0], "trial_size": size}
            rows.append(
                [inner(sheet, f"{like}.{run}", like, run, unit=own) for like, own in zip(_COLUMNS, units, strict=True)]
            )
            for name, law in zip(rows[-1], _COLUMNS, strict=True):
                work(sheet, name, law, trial_angle=angle, **bound)
    relations = [sheet.relation("amplitude_equation", **dict(zip(_COLUMNS, row, strict=True))) for row in rows]
    dependent = Refusal("underdetermined", sheet.say("dependent_amplitudes"), ["runs"])
    system = LinearSystem(relations, _UNKNOWNS, method="elimination")
    system.solve(sheet, sheet.say("surplus_amplitudes"), dependent)


def _correction(sheet: Sheet, rotor: Amplitudes, size: str | None) -> None:
    """`size` is that of the trial weights, if they are equal."""
    with sheet.step(sheet.say("sensitivity_from")):
        work(sheet, "sensitivity", "sensitivity")
    with sheet.step(sheet.say("light_spot")):
        turns = TURN if sheet.value("chord_y") < 0 else 0
        work(sheet, inner(sheet, "light_spot", "light_spot"), "light_spot", whole_turns=turns)
        bound: dict[str, Operand] = {"original_amplitude": rotor.originals[0]}
        if size and sheet.slipped("ratio_inverted"):
            bound["sensitivity"] = (node(rotor.originals[0]) / size) ** 2 / "sensitivity"
        if sheet.slipped("quietest_position"):
            bound["light_spot"] = f"angle.{1 + rotor.readings.index(min(rotor.readings, key=sheet.value))}"
        work(sheet, rotor.runs.totals[0], "amplitude_correction", **bound)


def _judge(sheet: Sheet, rotor: Amplitudes) -> None:
    """Compare the amplitudes that the correction implies with those that were read."""
    runs, correction = rotor.runs, rotor.runs.totals[0]
    expected = [inner(sheet, f"expected.{run}", "expected", run, unit=runs.unit) for run in runs.trials]
    with sheet.step(sheet.say("reading_to_spare"), "expected") as step:
        for name, weight in zip(expected, rotor.weights, strict=True):
            work(sheet, name, "expected", trial_weight=weight, total_correction=correction)
        rows = [
            (run, value_of(a), value_of(b)) for run, a, b in zip(runs.trials, expected, rotor.readings, strict=True)
        ]
        step.grid = Grid([sheet.say(key) for key in ("run_column", "expected_column", "measured_column")], rows)
    worst, read = max(
        zip(expected, rotor.readings, strict=True), key=lambda pair: abs(sheet.value(pair[0]) - sheet.value(pair[1]))
    )
    largest = max([*rotor.originals, *rotor.readings], key=sheet.value)
    definition = sheet.say("misfit_from", largest=symbol_of(largest))
    with sheet.step(definition):
        misfit = work(sheet, "misfit", "misfit", expected=worst, amplitude=read, largest_amplitude=largest)
    is_consistent = misfit <= sheet.value("reading_tolerance") * (1 + 1e-9)
    # A misfit worked to four figures would ask eight of all that comes before it, so unless asked it is only quoted.
    rough = Measure(round(misfit, 3), unit("%"))
    quoted = value_of("misfit") if "misfit" in sheet.asked else rough if rough.value else sheet.say("negligible")
    # The solution names the limit only where the question does.
    is_judged = not sheet.asked or "readings_consistent" in sheet.asked or bool(sheet.data["reading_tolerance"])
    key = "misfit_found" if not is_judged else "consistent" if is_consistent else "inconsistent"
    text = sheet.say(key, misfit=quoted, limit=sheet.measure("reading_tolerance"))
    needs = [*expected, *asked(sheet, "misfit"), *["reading_tolerance"] * bool(sheet.data["reading_tolerance"])]
    with sheet.step(text if "misfit" in sheet.asked else sheet.say("misfit_quoted", what=definition, verdict=text)):
        sheet.decide("readings_consistent", is_consistent, None, needs)
    if is_judged or "misfit" not in sheet.asked:
        sheet.attach("readings_consistent", ["sensitivity", correction])
    if not is_consistent and not sheet.is_replay and (not sheet.asked or set(sheet.asked) - _DIAGNOSIS):
        phrase = sheet.say("misfit_too_large", misfit=rough, limit=sheet.measure("reading_tolerance"))
        raise Refusal("inconsistent", phrase, ["runs"])
