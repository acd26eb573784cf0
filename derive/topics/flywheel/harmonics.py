"""The harmonics of the net torque: the cylinders added up, and the load taken off, order by order."""

from __future__ import annotations

import math
from collections.abc import Sequence

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node, Operand, node, substituted, total
from derive.operators.curves import (
    Harmonic,
    terms_of,
)
from derive.operators.curves.operands import cell, unless_zero
from derive.planner.sheet import Binding, Formula, Grid, Reason, Sheet, symbol_of, value_of
from derive.quantities.digits import FIGURES, exact_figures
from derive.quantities.measure import Measure
from derive.text.phrases import Phrase
from derive.topics.flywheel.diagram import MachineTorque, TorqueDiagram
from derive.topics.flywheel.working import apply, inner

MOST_WAVES = 48
# How far from a whole number of waves a cycle may be: an order of one third may be typed as 0.333.
_WAVE_SLACK = 2e-3
_TERMS = ("sine", "cosine")
_MOST_WRITTEN_TERMS = 4


def waves_in_cycle(sheet: Sheet, harmonic: Harmonic) -> float:
    return float(sheet.value(harmonic.order) * sheet.value("cycle_angle") / math.tau)


def check_waves(sheet: Sheet, harmonics: Sequence[Harmonic]) -> None:
    """A harmonic must repeat with the cycle."""
    for harmonic in harmonics:
        waves = waves_in_cycle(sheet, harmonic)
        order, mentions = sheet.measure(harmonic.order), [harmonic.order.partition(".")[0], "cycle_angle"]
        if round(waves) > MOST_WAVES:
            phrase = sheet.say("too_many_waves", value=order, count=Measure(waves), limit=MOST_WAVES)
            raise Refusal("invalid", phrase, mentions).at(harmonic.order)
        if not round(waves) or abs(waves - round(waves)) > _WAVE_SLACK:
            phrase = sheet.say("broken_wave", value=order, cycle=sheet.measure("cycle_angle"))
            raise Refusal("inconsistent", phrase, mentions).at(harmonic.order)


def net_harmonics(sheet: Sheet, diagram: TorqueDiagram) -> tuple[tuple[Harmonic, ...], tuple[Reason, ...]]:
    """Those that do not cancel, by rising order, and the note that states them."""
    if not diagram.harmonics:
        return (), ()
    motor, notes = _engine_harmonics(sheet, diagram)
    orders = {sheet.value(each.order): each.order for each in (*diagram.load.harmonics, *motor)}
    is_plain = len(orders) == len(motor) and not diagram.load.harmonics and all(map(_is_named, motor))
    if sheet.slipped("load_minus_motor") or not is_plain:
        motor = _differences(sheet, [orders[order] for order in sorted(orders)], motor, diagram.load.harmonics, notes)
    left = [each for each in motor if unless_zero(sheet, each.sine) or unless_zero(sheet, each.cosine)]
    left.sort(key=lambda each: sheet.value(each.order))
    shown = _written(sheet, left, *(() if diagram.curves else (node("net_torque"),)))
    named = [term for each in motor for term in (each.sine, each.cosine) if isinstance(term, str)]
    note = sheet.note(sheet.say("added_wave" if diagram.curves else "net_wave"), shown, needs=[*notes, *named])
    return tuple(left), (note,)


def _written(sheet: Sheet, harmonics: Sequence[Harmonic], *left: Node) -> Formula:
    """The sum of these harmonics, with its coefficients as numbers in N·m."""
    terms = {letter: tuple(map(node, names)) for letter, names in terms_of(sheet, harmonics).items()}
    wave = substituted(sheet.catalogue.law("harmonic_torque").right, {"start_torque": ZERO, **terms})
    return Formula((*left, wave), tuple(name for name in wave.names if name != "angle"))


def describe_harmonics(sheet: Sheet, side: MachineTorque, what: Phrase, key: str, is_second: bool) -> None:
    """As a formula if that is short and shows the numbers just as they were typed, and otherwise as a table."""
    rows = [(each.order, each.sine, each.cosine) for each in side.harmonics]
    typed = [sheet.measure(name) for row in rows for name in row if isinstance(name, str)]
    is_plain = all(each.unit.size == 1 and exact_figures(each.number) <= FIGURES and each.value for each in typed)
    if is_plain and 0 < len(typed) - len(rows) <= _MOST_WRITTEN_TERMS:
        wave = _written(sheet, side.harmonics)
        orders = sheet.say("of_orders" if rows[1:] else "of_order", orders=[value_of(row[0]) for row in rows])
        words = "wave_on_curve" if side.curve else "wave_too" if is_second else "wave_on_mean"
        sheet.describe(sheet.say(words, what=what, orders=orders, wave=wave), [key])
        return
    letters: dict[str, Node | tuple[Node, ...]] = {"start_torque": ZERO, "order": (node("order"),)}
    term = Formula((substituted(sheet.catalogue.law("harmonic_torque").right, letters),))
    cells = [list(map(cell, row)) for row in rows]
    sheet.describe(sheet.say("harmonics_are", what=what, term=term), [key], Grid(_header(sheet, _TERMS), cells))


def _is_named(harmonic: Harmonic) -> bool:
    return not any(isinstance(term, Node) for term in (harmonic.sine, harmonic.cosine))


def _engine_harmonics(sheet: Sheet, diagram: TorqueDiagram) -> tuple[list[Harmonic], list[Reason]]:
    own = list(diagram.motor.harmonics)
    if diagram.phases and own:
        with sheet.step(sheet.say("lagged_harmonics"), "lagged_sine", "lagged_cosine", brief=True):
            return [_lagged(sheet, harmonic, number, diagram.phases) for number, harmonic in enumerate(own, 1)], []
    if not diagram.is_even or not own:
        return own, []
    share = sheet.value("firing_interval") / sheet.value("cycle_angle")
    lags = [round(waves_in_cycle(sheet, harmonic)) * share for harmonic in own]
    adding = [harmonic for harmonic, lag in zip(own, lags, strict=True) if math.isclose(lag, round(lag))]
    orders = [value_of(harmonic.order) for harmonic in own if harmonic not in adding]
    more = sheet.say("orders_cancel", orders=orders) if orders else ""
    note = sheet.note(sheet.say("even_harmonics", interval=value_of("firing_interval"), more=more))
    count = node("cylinders")
    return [Harmonic(each.order, count * each.sine, count * each.cosine) for each in adding], [note]


def _lagged(sheet: Sheet, own: Harmonic, number: int, phases: Sequence[str]) -> Harmonic:
    letters: dict[str, Binding] = {
        "own_sine": unless_zero(sheet, own.sine),
        "own_cosine": unless_zero(sheet, own.cosine),
        "order": own.terms(sheet)["order"],
        "lag": [unless_zero(sheet, phase) for phase in phases],
    }
    sine, cosine = (
        apply(sheet, f"lagged_{term}", inner(sheet, f"engine.{number}.{term}", term, number), **letters)
        for term in _TERMS
    )
    return Harmonic(own.order, sine, cosine)


def _differences(
    sheet: Sheet, orders: list[str], motor: Sequence[Harmonic], load: Sequence[Harmonic], notes: list[Reason]
) -> list[Harmonic]:
    def of_order(harmonics: Sequence[Harmonic], order: str, term: str) -> Node:
        return total(getattr(each, term) for each in harmonics if sheet.value(each.order) == sheet.value(order))

    terms = [term for term in _TERMS if any(node(getattr(each, term)) != ZERO for each in (*motor, *load))]

    def difference(order: str, term: str, number: int) -> Operand:
        if term not in terms:
            return 0
        name = inner(sheet, f"harmonic.{number}.{term}", term, number)
        sides = {"motor_torque": of_order(motor, order, term), "load_torque": of_order(load, order, term)}
        return apply(sheet, "net_torque", name, notes, **sides)

    with sheet.step(sheet.say("net_harmonics" if load else "engine_harmonics")) as step:
        result = [
            Harmonic(order, difference(order, "sine", number), difference(order, "cosine", number))
            for number, order in enumerate(orders, 1)
        ]
        rows = [[value_of(getattr(each, column)) for column in ("order", *terms)] for each in result]
        step.grid = Grid(_header(sheet, terms), rows)
    return result


def _header(sheet: Sheet, terms: Sequence[str]) -> list[object]:
    return [(sheet.catalogue.quantity(name).label, " ", symbol_of(name)) for name in ("order", *terms)]
