"""Checking an equation of a teacher's own model: its dimensions, and the mistakes that they cannot show."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Iterator, Mapping

from derive.errors import invalid, suggestion
from derive.formulas.calculator import calculate
from derive.formulas.parser import IN_LAWS, parse, parse_equation
from derive.formulas.tree import PI, Node, walk
from derive.problems.expressions import refuse_bare_degrees
from derive.problems.own_units import as_declared, is_over_an_angle
from derive.quantities.units import Unit
from derive.relations.dimensions import check_sides
from derive.text.phrases import Words

say = Words(__file__, "own_model.toml")
_FUNCTIONS = {name: count for name, count in IN_LAWS.items() if name not in ("sum", "integral", "diff")}
# Numbers that, beside a quantity reported in this unit, show that the author is converting it a second time.
_CONVERSIONS = {"rpm": (60, 9549, 9550), "deg": (180, 360, 57.3), "%": (100,)}


def check_equation(
    text: str, units: Mapping[str, Unit], temperatures: Collection[str], in_stated_units: bool
) -> tuple[str, ...]:
    """Returns the equation's names. One that holds `in_stated_units` is between plain numbers, and has no dimensions.

    `temperatures` are the quantities that are readings on the Celsius scale.
    """
    tree = parse(text, _FUNCTIONS, units)
    left, right = parse_equation(text)
    if tree.args != (left, right):
        raise invalid(say("unit_or_name"))
    for name in tree.names:
        if name not in units:
            raise invalid(say("undeclared", name=name, hint=suggestion(name, units)))
    if not tree.names or left == right:
        raise invalid(say("says_nothing"))
    if not in_stated_units:
        check_sides(left, right, units.__getitem__)
        _refuse_conversions(tree, units)
        refuse_bare_degrees(tree)
        _refuse_celsius_as_kelvins(tree, temperatures)
    return tree.names


def _refuse_conversions(tree: Node, units: Mapping[str, Unit]) -> None:
    for factors in _products(tree):
        numbers = {float(factor.name): factor.name for factor, _ in factors if factor.op == "number"}
        pi_power = sum(side for factor, side in factors if factor == PI)
        for name, side in ((factor.name, side) for factor, side in factors if factor.op == "name"):
            unit = str(units[name])
            has_pi = unit in ("rpm", "rev/s") and pi_power * side > 0 and not is_over_an_angle(tree, name, units)
            number = next((numbers[each] for each in _CONVERSIONS.get(unit, ()) if each in numbers), "")
            if not number and not has_pi:
                continue
            if unit in ("deg", "%"):
                mend = say("give_its_unit", number=number, unit=unit)
            else:
                mend = say("in_revolutions", name=name) if has_pi or 60 in numbers else say("take_out", number=number)
            fillers = {"name": name, "unit": unit, "meant": units[name].coherent.text or say("fraction")}
            raise invalid(say("converted_twice", mend=mend, units=as_declared(tree, units), **fillers))


def _products(tree: Node) -> Iterator[list[tuple[Node, int]]]:
    """The factors of each whole product, and then of those within its sums, powers and functions."""
    yield (factors := list(_factors(tree, 1)))
    for factor, _ in factors:
        for arg in factor.args:
            yield from _products(arg)


def _factors(tree: Node, side: int) -> Iterator[tuple[Node, int]]:
    """Each factor, with 1 if it is above the fraction bar and -1 if it is below, or across the equals sign."""
    if tree.op in ("quotient", "compare"):
        yield from _factors(tree.args[0], side)
        yield from _factors(tree.args[1], -side)
    elif tree.op in ("product", "negative"):
        for arg in tree.args:
            yield from _factors(arg, side)
    else:
        yield tree, side


def _refuse_celsius_as_kelvins(tree: Node, temperatures: Collection[str]) -> None:
    """An equation that changes when the zero of the scale is moved needs absolute temperatures."""
    used = [name for name in tree.names if name in temperatures]
    if not used or any(each.measure and str(each.measure.unit) in ("K", "degC") for each in walk(tree)):
        return
    values = {name: 1.1 + 0.37 * (3 * index % 7) + 0.013 * index for index, name in enumerate(tree.names)}
    moved = values | {name: values[name] + 5 for name in used}
    try:
        before, after = (calculate(tree.args[0], each) - calculate(tree.args[1], each) for each in (values, moved))
    except (ArithmeticError, TypeError, ValueError):
        return
    if not cmath.isclose(before, after, rel_tol=1e-9, abs_tol=1e-9):
        raise invalid(say("needs_kelvins", name=used[0]))
