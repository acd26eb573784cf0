"""The unit in which a formula comes out if its values go in as they are written, with no conversion."""

from __future__ import annotations

from collections.abc import Callable

from derive.formulas.tree import Node
from derive.quantities.units import ONE, Unit

_KEEP_THE_UNIT = ("abs", "conj", "re", "im", "phasor", "sum", "min", "max")


def written_unit(tree: Node, unit_of: Callable[[str], Unit]) -> Unit:
    """A sum has the unit of its first term."""
    if tree.op == "name":
        return unit_of(tree.name)
    if tree.measure:
        return tree.measure.unit
    units = [written_unit(arg, unit_of) for arg in tree.args]
    if tree.op in ("sum", "negative") or (tree.op == "call" and tree.name in _KEEP_THE_UNIT):
        return units[0]
    if tree.op == "quotient":
        return per(*units)
    if tree.op == "power" and tree.args[1].name.isdecimal():
        return times(*[units[0]] * int(tree.args[1].name))
    return times(*units) if tree.op == "product" else ONE


def times(*units: Unit) -> Unit:
    """A product in which nothing cancels, so that mm/s per g·mm still reads as a vibration per unbalance."""
    powers: dict[tuple[str, bool], int] = {}
    for name, power in (pair for unit in units for pair in unit.powers):
        powers[name, power > 0] = powers.get((name, power > 0), 0) + power
    return Unit(tuple((name, power) for (name, _), power in powers.items()))


def per(above: Unit, below: Unit) -> Unit:
    return times(above, Unit(tuple((name, -power) for name, power in below.powers)))
