"""Checking an equation of a teacher's own model: its dimensions, and the mistakes that they cannot show."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Iterator, Mapping

from derive.errors import invalid, suggestion
from derive.formulas.calculator import calculate
from derive.formulas.parser import IN_LAWS, parse, parse_equation
from derive.formulas.tree import PI, Node, walk
from derive.problems.expressions import refuse_bare_degrees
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
    for term in walk(tree):
        if term.op not in ("product", "quotient", "compare"):
            continue
        factors = list(_factors(term, 1))
        numbers = {float(factor.name) for factor, _ in factors if factor.op == "number"}
        for factor, side in factors:
            if factor.op != "name":
                continue
            unit = units[factor.name]
            counts_turns = str(unit) in ("rpm", "rev/s") and (PI, side) in factors
            if counts_turns or numbers.intersection(_CONVERSIONS.get(str(unit), ())):
                meant = unit.coherent.text or say("fraction")
                raise invalid(say("converted_twice", name=factor.name, unit=str(unit), meant=meant))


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
