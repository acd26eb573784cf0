"""The four-run method's choices: how its trial weights lie, and whether its amplitudes can all be one rotor's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations

from derive.errors import Refusal, invalid
from derive.formulas.tree import Operand, call, node
from derive.models.scope import Scope
from derive.operators.polygon_sides import TURN
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of, value_of
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.topics.balancing.runs import trial_weights

_DIAGNOSIS = {"readings_consistent", "misfit"}
_UNKNOWNS = ("square_gain", "chord_x", "chord_y")


def read_trials(scope: Scope) -> None:
    """Give each trial its weight, and settle `weights_equal` and `weights_even`."""
    sheet, trials = scope.sheet, list(scope.each("trials"))
    weights = [run[0] or "" for run in scope.once(trial_weights).net[1:]]
    if not all(weights):
        raise invalid(sheet.say("trial_without_weight"), "runs").at(f"runs.{weights.index('') + 2}")
    if len(weights) < 3:
        raise Refusal("underdetermined", sheet.say("too_few_amplitudes", count=len(weights)), ["runs"])
    # The radius may be the unknown, and any will do to compare the weights.
    trial = sheet.trial(dict.fromkeys(sheet.unknowns(filter(sheet.is_declared, ["radius"])), 1.0))
    values = list(map(trial.value, weights))
    turns = [value / abs(value) if value else 0j for value in values]
    are_equal = all(math.isclose(abs(value), abs(values[0])) for value in values)
    are_even = are_equal and all(abs(sum(turn**power for turn in turns)) < 1e-9 for power in (1, 2))
    for name, holds in (("weights_equal", are_equal), ("weights_even", are_even)):
        sheet.default(sheet.new(name, name, inner=True), holds)
    for place, weight in zip(trials, weights, strict=True):
        place.let("trial_weight", node(weight))
        place.let("amplitude", scope.tree(f"reading.1.{place.within[-1].key}"))
        if are_equal:
            place.let("trial_size", node(scope.own("trial_size", inner=True)))
    sizes, angles = scope.names("trial_size"), scope.names("trial_angle")
    sheet.procedure([*dict.fromkeys(sizes), *angles], weights, partial(_read_off, weights, sizes, angles))
    if all((first * second.conjugate()).real > 1e-9 for first, second in combinations(turns, 2)):
        sheet.warn(sheet.say("bunched_trials"))


def _read_off(weights: Sequence[str], sizes: Sequence[str], angles: Sequence[str], sheet: Sheet) -> None:
    quoted = {"sizes": list(map(equality_of, dict.fromkeys(sizes))), "angles": list(map(equality_of, angles))}
    with sheet.step(sheet.say("trial_parts", **quoted), "cosine_rule"):
        for weight, size, angle in zip(weights, sizes, angles, strict=True):
            if not sheet.is_known(size):
                sheet.read_off(size, call("abs", weight))
            sheet.read_off(angle, call("arg", weight))


def add_conclusion(scope: Scope) -> None:
    """The correction and the verdict. Readings that disagree are refused, whatever else is asked."""
    likes = ("sensitivity", "balancing_weight", "misfit", "readings_consistent")
    gives = [name for like in likes for name in scope.names(like)]
    scope.sheet.procedure(gives, scope.names("trial_weight"), partial(_conclude, scope), always=True)


def _conclude(scope: Scope, sheet: Sheet) -> None:
    square, *chord = map(sheet.value, _UNKNOWNS)
    if square > 0 and any(chord):
        _correct(scope, sheet)
        _judge(scope, sheet)
        return
    key = "no_real_effect" if square <= 0 else "no_direction"
    sheet.decide(
        "readings_consistent", False, sheet.say(key + "_verdict", square=equality_of("square_gain")), _UNKNOWNS
    )
    if sheet.asked != ("readings_consistent",):
        raise Refusal("inconsistent", sheet.say(key), ["runs"])


def _correct(scope: Scope, sheet: Sheet) -> None:
    original, (correction,) = scope.tree("original_amplitude"), scope.names("balancing_weight")
    with sheet.step(sheet.say("light_spot")):
        sheet.compute("sensitivity", "sensitivity")
        sheet.compute("light_spot", "light_spot", whole_turns=TURN if sheet.value("chord_y") < 0 else 0)
        bound: dict[str, Operand] = {"total_correction": correction, "original_amplitude": original}
        if sheet.value("weights_equal") and sheet.slipped("ratio_inverted"):
            bound["sensitivity"] = (original / "trial_size") ** 2 / "sensitivity"
        if sheet.slipped("quietest_position"):
            quietest = min(scope.each("trials"), key=lambda trial: sheet.value(trial.name("amplitude")))
            bound["light_spot"] = quietest.name("trial_angle")
        sheet.compute(correction, "amplitude_correction", **bound)


def _judge(scope: Scope, sheet: Sheet) -> None:
    """Compare the amplitudes that the correction implies with those that were read."""
    (correction,), expected, read = map(scope.names, ("balancing_weight", "expected", "amplitude"))
    pairs = list(zip(expected, read, strict=True))
    with sheet.step(sheet.say("reading_to_spare"), "expected") as step:
        for name, weight in zip(expected, scope.names("trial_weight"), strict=True):
            sheet.compute(name, "expected", expected=name, trial_weight=weight, total_correction=correction)
        rows = [(run, *map(value_of, pair)) for run, pair in enumerate(pairs, 1)]
        step.grid = Grid([sheet.say(key) for key in ("run_column", "expected_column", "measured_column")], rows)
    worst = max(pairs, key=lambda pair: abs(sheet.value(pair[0]) - sheet.value(pair[1])))
    largest = max(scope.names("reading"), key=sheet.value)
    definition, limit = sheet.say("misfit_from", largest=symbol_of(largest)), sheet.measure("reading_tolerance")
    with sheet.step(definition):
        misfit = sheet.compute("misfit", "misfit", expected=worst[0], amplitude=worst[1], largest_amplitude=largest)
    is_consistent = misfit <= limit.value * (1 + 1e-9)
    # A misfit worked to four figures would ask eight of all that comes before it, so unless asked it is only quoted.
    is_asked, rough = "misfit" in sheet.asked, Measure(round(misfit, 3), unit("%"))
    quoted = value_of("misfit") if is_asked else rough if rough.value else sheet.say("negligible")
    # The solution names the limit only where the question does.
    has_limit = sheet.is_given("reading_tolerance")
    is_judged = not sheet.asked or "readings_consistent" in sheet.asked or has_limit
    text = found = sheet.say("misfit_found", misfit=quoted)
    if is_judged:
        verdict = sheet.say("consistent" if is_consistent else "inconsistent", limit=limit)
        text = verdict if is_asked else sheet.say("misfit_quoted", what=found, verdict=verdict)
    needs = [*expected, *["misfit"] * is_asked, *["reading_tolerance"] * has_limit]
    with sheet.step(text):
        sheet.decide("readings_consistent", is_consistent, None, needs)
    if is_judged or not is_asked:
        sheet.attach("readings_consistent", ["sensitivity", correction])
    if not is_consistent and not sheet.is_replay and (not sheet.asked or set(sheet.asked) - _DIAGNOSIS):
        raise Refusal("inconsistent", sheet.say("misfit_too_large", misfit=rough, limit=limit), ["runs"])
