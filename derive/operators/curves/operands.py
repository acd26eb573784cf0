"""What a corner, a term or a cell of a curve may be: a name on the sheet, 0, or a tree of known names."""

from __future__ import annotations

from collections.abc import Iterable

from derive.formulas.calculator import calculate
from derive.formulas.tree import ZERO, Operand, node
from derive.planner.sheet import Formula, Reason, Ref, Sheet, value_of


def plain(operand: Operand) -> Operand:
    """A name as a string, and zero as 0, however they are held."""
    tree = node(operand)
    return tree.name if tree.op == "name" else 0 if tree == ZERO else tree


def size(sheet: Sheet, operand: Operand) -> float:
    if isinstance(operand, str):
        return float(sheet.value(operand))
    tree = node(operand)
    return float(calculate(tree, {name: sheet.value(name) for name in tree.names}))


def unless_zero(sheet: Sheet, operand: Operand) -> Operand:
    """A name whose value is zero drops out of the formula that it is bound in."""
    return 0 if isinstance(operand, str) and not sheet.value(operand) else operand


def names_in(*operands: Operand) -> list[str]:
    return [name for operand in operands for name in node(operand).names]


def cell(operand: Operand) -> Ref | Formula:
    return value_of(operand) if isinstance(operand, str) else Formula((node(operand),))


def read_off(sheet: Sheet, name: str, value: float, because: Iterable[Reason] = ()) -> str:
    """Record a value within a step whose own text says where it is from, and return its name."""
    sheet.decide(name, value, None, because)
    return name
