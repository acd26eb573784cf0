"""The harmonics of the net torque: the cylinders added up, and the load taken off, order by order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from derive.formulas.tree import ZERO, Node, Operand, node, substituted, total
from derive.planner.facts import Formula, Grid, symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.topics.flywheel.diagram import Diagram, Harmonic, waves_in_cycle
from derive.topics.flywheel.tables import apply, inner, unless_zero

_TERMS = ("sine", "cosine")


def harmonic_terms(sheet: Sheet, harmonics: Sequence[Harmonic]) -> dict[str, Any]:
    """Harmonics as the letters of a law."""
    return {
        "order": [order_of(sheet, harmonic) for harmonic in harmonics],
        "sine": [unless_zero(sheet, harmonic.sine) for harmonic in harmonics],
        "cosine": [unless_zero(sheet, harmonic.cosine) for harmonic in harmonics],
    }


def order_of(sheet: Sheet, harmonic: Harmonic) -> Operand:
    """The first order is written without its 1."""
    return 1 if sheet.value(harmonic.order) == 1 else harmonic.order


def net_harmonics(sheet: Sheet, diagram: Diagram) -> tuple[tuple[Harmonic, ...], tuple[str, ...]]:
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
    terms = {letter: tuple(map(node, names)) for letter, names in harmonic_terms(sheet, left).items()}
    wave = substituted(sheet.catalogue.law("harmonic_torque").right, {"start_torque": ZERO, **terms})
    numbers = tuple(name for name in wave.names if name != "angle")
    shown = Formula((wave,) if diagram.curves else (node("net_torque"), wave), numbers)
    named = [term for each in motor for term in (each.sine, each.cosine) if isinstance(term, str)]
    note = sheet.note(sheet.say("added_wave" if diagram.curves else "net_wave"), shown, needs=[*notes, *named])
    return tuple(left), (note,)


def _is_named(harmonic: Harmonic) -> bool:
    return not any(isinstance(term, Node) for term in (harmonic.sine, harmonic.cosine))


def _engine_harmonics(sheet: Sheet, diagram: Diagram) -> tuple[list[Harmonic], list[str]]:
    own = list(diagram.motor.harmonics)
    if diagram.phases and own:
        with sheet.step(sheet.say("lagged_harmonics"), "lagged_sine", "lagged_cosine", brief=True):
            return [_lagged(sheet, harmonic, number, diagram.phases) for number, harmonic in enumerate(own, 1)], []
    if not diagram.is_even or not own:
        return own, []
    adding = [harmonic for harmonic in own if waves_in_cycle(sheet, harmonic) % diagram.count == 0]
    orders = [value_of(harmonic.order) for harmonic in own if harmonic not in adding]
    more = sheet.say("orders_cancel", orders=orders) if orders else ""
    sheet.value("firing_interval")
    note = sheet.note(sheet.say("even_harmonics", interval=value_of("firing_interval"), more=more))
    count = node("cylinders")
    return [Harmonic(each.order, count * each.sine, count * each.cosine) for each in adding], [note]


def _lagged(sheet: Sheet, own: Harmonic, number: int, phases: Sequence[str]) -> Harmonic:
    letters: dict[str, Any] = {
        "own_sine": unless_zero(sheet, own.sine),
        "own_cosine": unless_zero(sheet, own.cosine),
        "order": order_of(sheet, own),
        "lag": [unless_zero(sheet, phase) for phase in phases],
    }
    sine, cosine = (
        apply(sheet, f"lagged_{term}", inner(sheet, f"engine.{number}.{term}", term, number), **letters)
        for term in _TERMS
    )
    return Harmonic(own.order, sine, cosine)


def _differences(
    sheet: Sheet, orders: list[str], motor: Sequence[Harmonic], load: Sequence[Harmonic], notes: list[str]
) -> list[Harmonic]:
    def of_order(harmonics: Sequence[Harmonic], order: str, term: str) -> Node:
        return total(getattr(each, term) for each in harmonics if sheet.value(each.order) == sheet.value(order))

    def difference(order: str, term: str, number: int) -> str:
        name = inner(sheet, f"harmonic.{number}.{term}", term, number)
        sides = {"motor_torque": of_order(motor, order, term), "load_torque": of_order(load, order, term)}
        return apply(sheet, "net_torque", name, notes, **sides)

    with sheet.step(sheet.say("net_harmonics" if load else "engine_harmonics")) as step:
        result = [
            Harmonic(order, difference(order, "sine", number), difference(order, "cosine", number))
            for number, order in enumerate(orders, 1)
        ]
        rows = [[value_of(str(name)) for name in (each.order, each.sine, each.cosine)] for each in result]
        step.grid = Grid(harmonics_header(sheet), rows)
    return result


def harmonics_header(sheet: Sheet) -> list[Any]:
    return [(sheet.catalogue.quantity(name).label, " ", symbol_of(name)) for name in ("order", *_TERMS)]
