"""The forms that a teacher gives to numbers: 3π/4 for 135°, 30π J where the data are such, and 14.14 kJ."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from derive.formulas.calculator import calculate
from derive.formulas.tree import Node, node
from derive.quantities.digits import FIGURES, exact_figures, share_of_pi
from derive.quantities.measure import Measure
from derive.quantities.units import RADIAN
from derive.solution.lines import PrintedLine, PrintedNumber

# Results over larger denominators are harder to add and compare than their decimals.
_LARGEST_DENOMINATOR = 6


def value_key(measure: Measure) -> Hashable:
    """The same for one value in one unit, whatever its sign."""
    return f"{abs(measure.number):.9e}", measure.unit


def with_radians(
    formula: Node, inputs: Mapping[str, PrintedNumber], in_table: bool
) -> tuple[Node, dict[str, PrintedNumber]]:
    """Degrees times π/180 become a multiple of π if they make a simple one; in a table, any others become radians."""
    numbers = dict(inputs)

    def visit(tree: Node) -> Node:
        if tree.op == "call" and tree.name == "radians":
            angle = calculate(tree, {name: inputs[name].exact for name in tree.names})
            if (share := share_of_pi(angle)) or in_table:
                measure = Measure(angle, of_pi=share) if share else Measure(angle, RADIAN)
                numbers[name := f"#{angle}"] = PrintedNumber(measure)
                return node(name)
        return Node(tree.op, tuple(map(visit, tree.args)), tree.name) if tree.args else tree

    formula = visit(formula)
    return formula, {name: numbers[name] for name in formula.names}


def keep_pi(numbers: Iterable[PrintedNumber], lines: Sequence[PrintedLine]) -> None:
    """What round data and multiples of π give as a simple multiple of π stays one, if all its like in a table do."""
    refused: set[Hashable] = set()
    while True:
        kept: set[Hashable] = set()
        for line in lines:
            if value_key(line.result.measure) not in refused and _keeps_pi(line, kept):
                kept.add(value_key(line.result.measure))
        tabled = [(line.table, line.result.measure) for line in lines if line.table and line.result.exact]
        mixed = {(table, measure.unit) for table, measure in tabled if value_key(measure) not in kept}
        odd = kept.intersection(value_key(measure) for table, measure in tabled if (table, measure.unit) in mixed)
        if not odd:
            break
        refused |= odd
    for number in numbers:
        if kept and value_key(number.measure) in kept:
            number.measure = replace(number.measure, of_pi=share_of_pi(number.measure.number))


def _keeps_pi(line: PrintedLine, kept: Collection[Hashable]) -> bool:
    result = line.result.measure
    share = None if result.is_phasor or (result.unit.angle and result.unit != RADIAN) else share_of_pi(result.number)
    if not share or share[1] > _LARGEST_DENOMINATOR or exact_figures(share[0]) > FIGURES:
        return False
    others = [each for each in line.measures.values() if not each.of_pi and value_key(each) not in kept]
    is_round = all(each.ratio or exact_figures(each.number) <= each.figures for each in others)
    return is_round and len(others) < len(line.inputs)


def add_prefixes(numbers: Collection[PrintedNumber]) -> None:
    """Once a result is too large for its unit, those of a thousand and more take the prefix with it."""
    fixed = {value_key(number.measure) for number in numbers if number.measure.of_pi or not number.may_take_prefix}
    free = [number for number in numbers if value_key(number.measure) not in fixed]
    outgrown = {number.measure.unit for number in free if number.measure.prefixed().prefix > 0}
    for number in free:
        number.measure = number.measure.prefixed(eagerly=number.measure.unit in outgrown)
