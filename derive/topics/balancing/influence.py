"""Balancing from amplitude and phase: the influence-coefficient method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import Operand, node
from derive.operators.linear import SLIPS, LinearSystem
from derive.operators.matrices import Matrix, condition_number, is_singular, singular_values
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.text.phrases import Phrase
from derive.topics.balancing import check_run, coefficients, grade, placement
from derive.topics.balancing.readings import Readings, is_mirrored, read_readings
from derive.topics.balancing.response import add_prediction
from derive.topics.balancing.runs import Runs, add_corrections, read_runs
from derive.topics.balancing.working import inner, offer, rule_for, work

ILL_CONDITIONED = 20
_GENERAL = {2: ("first_of_two", "second_of_two")}


@dataclass(frozen=True)
class Influence:
    """How the rotor answers to weights; see `Response`."""

    readings: Readings

    @property
    def runs(self) -> Runs:
        return self.readings.runs

    @property
    def originals(self) -> Sequence[str]:
        return self.readings.originals

    @property
    def coefficients(self) -> list[list[str]]:
        return coefficients.names_of(self.runs)

    @property
    def is_exact(self) -> bool:
        return self.runs.count == self.runs.planes.count

    @property
    def residuals(self) -> Sequence[Operand]:
        return [0] * self.runs.count if self.is_exact else self.readings.in_weight_sense("residual_vibration")

    def declare(self, sheet: Sheet, stem: str) -> list[str]:
        return self.readings.declare_answers(sheet, stem)

    def predict(self, sheet: Sheet, names: Sequence[str], weights: Sequence[Operand], text: Phrase) -> None:
        why = sheet.say("from_balanced" if self.is_exact else "from_residual", why=text)
        starts = self.originals if sheet.slipped("original_kept") else self.residuals
        self.readings.superpose(sheet, names, why, starts, weights)

    @property
    def matrix(self) -> Matrix:
        return Matrix([[node(name) for name in row] for row in self.coefficients])

    def dependent(self, sheet: Sheet) -> Refusal:
        """For coefficients that do not tell the planes apart."""
        count, source = self.runs.planes.count, "runs" if self.runs.trials else "influence"
        if self.runs.count < count:
            phrase = sheet.say("too_few_readings", planes=count, readings=self.runs.count)
            return Refusal("underdetermined", phrase, ["runs"])
        phrase = sheet.say("dependent_planes" if count > 1 else "no_effect", source=source)
        return Refusal("underdetermined", phrase, [source, "runs"])


def build(sheet: Sheet) -> None:
    stored, mirrored = coefficients.stored_units(sheet), is_mirrored(sheet)
    runs = read_runs(sheet, "M" if mirrored or sheet.data["runout"] else "V", phasors=True, stored=stored)
    rotor = Influence(read_readings(sheet, runs, mirrored))
    if stored:
        coefficients.read_stored(sheet, runs)
    else:
        coefficients.add_trials(sheet, rotor.readings)
    is_average = _is_average(sheet, rotor)
    add_corrections(sheet, runs)
    known = [name for row in rotor.coefficients for name in row]
    if runs.planes.count == 1:
        _add_reading_corrections(sheet, rotor, is_average)
    if not is_average:
        sheet.procedure(runs.totals, [*known, *rotor.originals], partial(_correct, rotor=rotor))
    sheet.declare("condition_number")
    sheet.procedure(["condition_number"], known, partial(_condition, rotor=rotor))
    _add_residuals(sheet, rotor, is_average)
    add_prediction(sheet, rotor)
    residuals = check_run.add(sheet, rotor, is_average)
    placement.add(sheet, runs.planes, rotor)
    grade.add_to_balancing(sheet, runs.planes, residuals)
    sheet.procedure([], known, partial(_warn, rotor=rotor), always=True)


def _is_average(sheet: Sheet, rotor: Influence) -> bool:
    field = sheet.data["method"]
    method = field.word(sheet.catalogue.quantity("method").options) if field else "least_squares"
    if method == "average" and rotor.runs.planes.count > 1:
        raise field.refusal(sheet.say("average_one_plane"))
    if field:
        sheet.describe(sheet.say(f"use_{method}"), ["method"])
    elif not rotor.is_exact:
        sheet.convention(sheet.say("use_least_squares"), rotor.runs.totals)
    return method == "average" and not rotor.is_exact


def _add_reading_corrections(sheet: Sheet, rotor: Influence, is_average: bool) -> None:
    runs = rotor.runs
    names = runs.each(sheet, "reading_correction", unit=runs.planes.unit)
    for name, original, (coefficient,) in zip(names, rotor.originals, rotor.coefficients, strict=True):
        if sheet.asked or not rotor.is_exact:
            offer(sheet, name, "reading_correction", original=original, influence=coefficient)

    def average(sheet: Sheet) -> None:
        with sheet.step(sheet.say("averaging")):
            summed = inner(sheet, "summed", "summed", unit=runs.planes.unit)
            work(sheet, summed, "summed", reading_correction=names)
            work(sheet, runs.totals[0], "average", summed=summed, count=runs.count)

    if is_average:
        sheet.procedure(runs.totals, names, average)


def _correct(sheet: Sheet, rotor: Influence) -> None:
    runs = rotor.runs
    originals = [node(name) for name in rotor.originals]
    if len(runs.trials) == 1 and sheet.slipped("trial_reading_used"):
        originals = [node(name) for name in rotor.readings.names[1]]
    text = sheet.say("cancel_least" if not rotor.is_exact else "cancel_all" if runs.count > 1 else "cancel_one")
    general = _GENERAL.get(runs.count, ()) if rotor.is_exact else ()
    relations = [
        sheet.relation("balanced", original=original, influence=row, total_correction=runs.totals)
        for original, row in zip(originals, rotor.coefficients, strict=True)
    ]
    system = LinearSystem(relations, runs.totals, general=general, slips=SLIPS)
    system.solve(sheet, text, rotor.dependent(sheet))
    if runs.count == 1 and runs.trials and (weight := runs.weights[1][0]):
        reading, bound = rotor.readings.names[1][0], {"influence": "influence.1.1", "total_correction": runs.totals[0]}
        sheet.check_with(reading, "trial_again", reading=reading, trial_weight=weight, **bound)
    if rotor.is_exact:
        row, original = rotor.coefficients[-1], rotor.originals[-1]
        sheet.check_with(original, "balanced", original=original, influence=row, total_correction=runs.totals)


def _condition(sheet: Sheet, rotor: Influence) -> None:
    if is_singular(sheet, rotor.matrix.rows):
        raise rotor.dependent(sheet)
    if rotor.runs.planes.count == 1:
        sheet.decide("condition_number", 1, sheet.say("condition_of_one"))
    else:
        condition_number(sheet, "condition_number", rotor.matrix)


def _add_residuals(sheet: Sheet, rotor: Influence, is_average: bool) -> None:
    runs, names = rotor.runs, rotor.declare(sheet, "residual_vibration")

    def residuals(sheet: Sheet) -> None:
        rotor.readings.superpose(sheet, names, sheet.say("residuals"), rotor.originals, runs.totals)
        if not is_average and not rotor.is_exact:
            worst, column = max(names, key=lambda name: abs(sheet.value(name))), [row[0] for row in rotor.coefficients]
            sheet.check_with(worst, "normal_equation", influence=column, residual_vibration=names)

    sheet.new("residual_rms", "residual_rms", unit=runs.unit)
    if sheet.asked or not rotor.is_exact:
        sheet.procedure(names, runs.totals, residuals)
        sheet.use("residual_rms", residual_vibration=names, count=runs.count)
        rule_for(sheet, sheet.say("rms_rule"), "residual_rms")


def _warn(sheet: Sheet, rotor: Influence) -> None:
    coefficients.warn_of_weak_trials(sheet, rotor.readings)
    largest, smallest = singular_values(sheet, rotor.matrix.rows)
    if largest > ILL_CONDITIONED * smallest > 0:
        sheet.warn(sheet.say("ill_conditioned", value=Measure(largest / smallest, figures=3), limit=ILL_CONDITIONED))
