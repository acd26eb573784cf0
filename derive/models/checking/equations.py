"""Checking an equation: its names, its dimensions, and the mistakes that they cannot show."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Iterator, Mapping

from derive.errors import invalid
from derive.formulas.calculator import calculate
from derive.formulas.parser import IN_LAWS, parse, parse_equation
from derive.formulas.tree import PI, Node, calls, walk
from derive.models.checking.shapes import say
from derive.models.checking.units import as_declared, is_over_an_angle
from derive.quantities.units import CELSIUS, Unit
from derive.relations.catalogue import Catalogue
from derive.relations.dimensions import check_sides, refuse_bare_degrees
from derive.relations.quantity import Quantity
from derive.relations.symbols import name_hint

_FUNCTIONS = {name: count for name, count in IN_LAWS.items() if name != "integral"}
# Numbers that, beside a quantity reported in this unit, show that the author is converting it a second time.
_CONVERSIONS = {"rpm": (60, 9549, 9550), "deg": (180, 360, 57.3), "%": (100,)}


def check_equation(text: str, catalogue: Catalogue, in_stated_units: bool) -> dict[str, Quantity]:
    """Returns the equation's quantities. One that holds `in_stated_units` is between plain numbers."""
    declared = catalogue.tables["quantities"]
    tree = parse(text, _FUNCTIONS, declared)
    left, right = parse_equation(text)
    if tree.args != (left, right):
        raise invalid(say("unit_or_name"))
    if any(part.args[1].op != "name" for part in calls(tree, "diff")):
        raise invalid(say("needs_variable"))
    quantities = {}
    for name in tree.names:
        if (head := name.partition(".")[0]) not in declared:
            raise invalid(say("undeclared", name=head[:80], hint=name_hint(head, declared)))
        quantities[name] = catalogue.quantity(name)
        if quantities[name].form in ("word", "boolean"):
            raise invalid(say("word_in_equation", name=name))
    if not tree.names or left == right:
        raise invalid(say("says_nothing"))
    if not in_stated_units:
        units = {name: quantity.unit for name, quantity in quantities.items()}
        if not any(catalogue.has_any_unit(name) for name in units):
            check_sides(left, right, units.__getitem__)
        _refuse_conversions(tree, units)
        refuse_bare_degrees(tree)
        celsius = [name for name in units if units[name] == CELSIUS]
        _refuse_celsius_as_kelvins(tree, [n for n in celsius if not declared[n.partition(".")[0]].get("difference")])
    return quantities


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
    except (ArithmeticError, KeyError, TypeError, ValueError):
        return
    if not cmath.isclose(before, after, rel_tol=1e-9, abs_tol=1e-9):
        raise invalid(say("needs_kelvins", name=used[0]))
