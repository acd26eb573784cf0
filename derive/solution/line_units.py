"""The units in which one line is worked: those that call for the fewest new conversions."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from derive.formulas.tree import Node
from derive.quantities.units import DEGREE, ONE, Unit, product
from derive.solution.scales import in_units

# Converting a result that the reader is waiting for is worse than converting one input, and better than two.
_COST_OF_A_RESULT = 1.5
_PAPER_LENGTHS = ("mm", "cm", "inch")


@dataclass(frozen=True)
class LineInput:
    """`found` is the unit in which it was first printed. A constant written into the formula has no `reported` one."""

    found: Unit
    reported: Unit | None = None
    printed: Container[Unit] = ()
    is_zero: bool = False

    @property
    def plain(self) -> Unit:
        """As found, but a percentage as a plain number."""
        return self.found if self.found.coherent or len(self.found.powers) > 1 else ONE

    @property
    def si(self) -> Unit:
        if self.plain == DEGREE:
            return DEGREE
        return (self.plain if self.reported is None or self.plain.size == 1 else self.reported).coherent

    def needs_converting(self, unit: Unit) -> bool:
        return self.reported is not None and not self.is_zero and unit not in self.printed


class LineUnits(NamedTuple):
    """The formula with any factors that these units call for, the unit of each input, and that of the result."""

    formula: Node
    inputs: dict[str, Unit]
    result: Unit


def cheapest(
    formula: Node, inputs: Mapping[str, LineInput], target: Unit, reported: Unit, is_wanted: bool
) -> LineUnits:
    """`target` is the best unit for the result. If it `is_wanted` in that unit, any other costs a conversion."""
    as_found = {name: each.plain for name, each in inputs.items()}

    def cost(line: LineUnits) -> tuple[float, bool, bool]:
        new = sum(each.needs_converting(line.inputs[name]) for name, each in inputs.items())
        # Speeds that were typed in rpm are added and compared in rpm.
        is_uniform = line.inputs == as_found and set(as_found.values()) == {line.result} == {target}
        return new + _COST_OF_A_RESULT * (is_wanted and line.result != target), not is_uniform, line.result != target

    lines = []
    for units, radians in _systems(inputs):
        if scaled := in_units(formula, tuple(units.items()), radians):
            alike = [unit for unit in units.values() if unit.coherent == target.coherent]
            results = (target, reported, target.coherent, *alike)
            fitting = [unit for unit in results if math.isclose(scaled[1], unit.size, rel_tol=1e-12)]
            lines += [LineUnits(scaled[0], units, unit) for unit in fitting[:1]]
    if not lines:
        return LineUnits(formula, {name: each.si.coherent for name, each in inputs.items()}, target.coherent)
    return min(lines, key=cost)


def _systems(inputs: Mapping[str, LineInput]) -> Iterator[tuple[dict[str, Unit], bool]]:
    """Units for the inputs, the preferred first, and whether degrees are turned into radians within the line."""
    si = {name: each.si for name, each in inputs.items()}
    yield si, False
    yield {name: each.plain for name, each in inputs.items()}, False
    reported = {name: each.reported for name, each in inputs.items() if each.reported and each.reported.coherent}
    yield {name: reported.get(name, each.plain) for name, each in inputs.items()}, False
    yield si, True
    # A drawing's scales stay per millimetre of paper; only their angles go into radians.
    if any(power < 0 and name in _PAPER_LENGTHS for each in inputs.values() for name, power in each.plain.powers):
        on_paper = {name: DEGREE if each.plain == DEGREE else _in_radians(each.plain) for name, each in inputs.items()}
        yield from ((on_paper, False), (on_paper, True))


def _in_radians(unit: Unit) -> Unit:
    parts = (Unit((part,)) for part in unit.powers)
    return product(power for part in parts for power in (part.coherent if part.angle else part).powers)
