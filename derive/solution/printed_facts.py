"""The numbers of a whole solution: the unit in which each line is worked, and each conversion, made once."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from derive.formulas.tree import Node, node
from derive.planner.facts import Fact, Finding, Reason, Recheck, WorkingNote
from derive.planner.result import Result
from derive.quantities.digits import FIGURES, share_of_pi
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, RADIAN, Unit
from derive.solution.line_units import LineInput, LineUnits, cheapest
from derive.solution.lines import PrintedLine, PrintedNumber
from derive.solution.number_forms import add_prefixes, keep_pi, value_key, with_radians
from derive.solution.precision import digits_key, fit_figures
from derive.solution.sameness import Identities
from derive.solution.scales import conversion


@dataclass(eq=False)
class PrintedFact:
    """One fact as printed. `numbers` holds it in each unit that is used, the one it was found in first."""

    numbers: dict[Unit, PrintedNumber] = field(default_factory=dict)
    unshown: list[PrintedLine] = field(default_factory=list)

    @property
    def first(self) -> PrintedNumber:
        return next(iter(self.numbers.values()))


def _worked_out(value: float | complex, unit: Unit) -> Measure:
    return Measure(value, unit, of_pi=share_of_pi(value.real) if unit == RADIAN else None)


@lru_cache(maxsize=4096)
def _named_constants(formula: Node) -> tuple[Node, tuple[tuple[str, Measure], ...]]:
    """Quantities written into a formula, such as 180°, become inputs like the others."""
    found: dict[str, Measure] = {}

    def visit(tree: Node) -> Node:
        if tree.measure:
            found[name := f"#{tree.measure.value}{tree.measure.unit}"] = tree.measure
            return node(name)
        return Node(tree.op, tuple(map(visit, tree.args)), tree.name) if tree.args else tree

    return visit(formula), tuple(found.items())


class PrintedFacts:
    """A fact that is the same in two parts of a problem has one entry, and so is worked once."""

    def __init__(self, identities: Identities) -> None:
        self.identities = identities
        self.lines: list[PrintedLine] = []
        self._entries: dict[int, PrintedFact] = {}
        self._figures: dict[Hashable, int] = {}
        self._forms: dict[Hashable, Measure] = {}

    def fit(self, answers: Collection[PrintedNumber]) -> None:
        """Once all the numbers are entered, give each its form and its figures."""
        entered = (number for entry in self._entries.values() for number in entry.numbers.values())
        numbers = list(dict.fromkeys((*entered, *(number for line in self.lines for number in line.numbers))))
        keep_pi(numbers, self.lines)
        add_prefixes(numbers)
        fit_figures(numbers, self.lines, answers)
        self._figures = {digits_key(number.measure): number.measure.figures for number in numbers}
        self._forms = {value_key(number.measure): number.measure for number in reversed(numbers)}

    def as_printed(self, measure: Measure) -> Measure:
        """A value in a text or a figure, written as the lines write it."""
        if measure.ratio or measure.of_pi or not math.isfinite(measure.number):
            return measure
        measure = replace(measure, figures=self._figures.get(digits_key(measure), measure.figures))
        if (form := self._forms.get(value_key(measure))) is None:
            return measure.prefixed()
        return replace(measure, prefix=form.prefix, of_pi=form.of_pi and share_of_pi(measure.number))

    def entry(self, result: Result, handle: Reason) -> PrintedFact:
        """Call this on facts in the order in which they are shown."""
        identity = self.identities.of(result, handle)
        if identity not in self._entries:
            finding = result.finding(handle)
            for need in filter(result.has, finding.needs):
                self.entry(result, need)
            self._entries[identity] = self._entered(result, finding)
        return self._entries[identity]

    def _entered(self, result: Result, fact: Finding) -> PrintedFact:
        if isinstance(fact, WorkingNote) or not isinstance(fact.value, (float, complex)):
            return PrintedFact()
        if fact.formula and fact.is_merged:
            return self.entry(result, fact.formula.name)
        if self.is_in_letters(result, fact):
            for name in fact.formula.names if fact.formula else ():
                unit = result.quantities[name].unit.coherent
                if not result.varies(name) and unit != RADIAN:
                    self.number(result, name, unit)
        elif fact.formula:
            line = self._line(result, fact, fact.formula)
            self.lines.append(line)
            return PrintedFact({line.result.measure.unit: line.result})
        quantity = result.quantities[fact.name]
        measure = fact.measure or _worked_out(fact.value, quantity.unit)
        is_free = not (fact.measure or quantity.keeps_unit)
        return PrintedFact({measure.unit: PrintedNumber(measure, may_take_prefix=is_free)})

    def is_in_letters(self, result: Result, fact: Fact) -> bool:
        """Whether it has no line of numbers. The numbers that go into its formula are brought into SI."""
        return result.varies(fact.name) or bool(fact.formula and any(map(result.varies, fact.formula.names)))

    def number(self, result: Result, handle: Reason, unit: Unit) -> PrintedNumber:
        """The fact in this unit, converted if it has not been yet."""
        entry = self.entry(result, handle)
        if unit not in entry.numbers:
            source = entry.first
            formula = conversion(source.measure.unit, unit)
            number = entry.numbers[unit] = PrintedNumber(_worked_out(source.measure.value, unit))
            if formula and formula.op in ("name", "call"):
                figures = max(source.measure.figures, FIGURES)
                number.measure = replace(source.measure.in_decimals(), unit=unit, figures=figures, prefix=0)
            number.measure = self.as_printed(number.measure) if self._figures else number.measure
            if source.measure.value and not result.varies(getattr(handle, "name", str(handle))):
                inputs = {"x": source}
                if formula is None:
                    simple = len(unit.powers) == len(source.measure.unit.powers) == 1
                    ratio = source.measure.unit.size / unit.size
                    factor = Measure(1.0, unit / source.measure.unit) if simple else Measure(ratio)
                    formula, inputs["factor"] = node("x") * "factor", PrintedNumber(factor)
                number.line = PrintedLine(formula, inputs, number)
                self.lines.append(number.line)
                entry.unshown.append(number.line)
        return entry.numbers[unit]

    def confirmed(self, result: Result, check: Recheck) -> PrintedNumber:
        """The number that a check must come to: an answer as reported, and anything else as first printed."""
        name = check.name
        if name in result.asked:
            return self.number(result, name, result.quantities[name].unit)
        return self.entry(result, name).first

    def _line(self, result: Result, fact: Fact, written: Node) -> PrintedLine:
        formula, constants = _named_constants(written)
        forced = fact.relations[0].units if len(fact.relations) == 1 else {}
        if forced:
            units = {name: forced.get(name) or result.quantities[name].unit.coherent for name in written.names}
            unit = forced.get(fact.name) or result.quantities[fact.name].unit.coherent
        else:
            formula, units, unit = self._cheapest(result, fact, formula, dict(constants))
        inputs = {name: self.number(result, name, units[name]) for name in written.names}
        inputs |= {
            name: PrintedNumber(replace(each, unit=units.get(name, each.unit)).in_full()) for name, each in constants
        }
        number = PrintedNumber(_worked_out(fact.value, unit))
        number.may_take_prefix = not (forced or result.quantities[fact.name].keeps_unit)
        if written.op == "name" and (source := inputs[written.name]).measure.unit == unit:
            number.measure, number.may_take_prefix = replace(source.measure, ratio=None), source.may_take_prefix
        table = fact.step if fact.step and fact.step.grid else None
        number.line = PrintedLine(*with_radians(formula, inputs, table is not None), number, table)
        return number.line

    def _cheapest(self, result: Result, fact: Fact, formula: Node, constants: dict[str, Measure]) -> LineUnits:
        entries = {name: self.entry(result, name) for name in formula.names if name not in constants}
        inputs = {
            name: LineInput(
                entry.first.measure.unit, result.quantities[name].unit, entry.numbers, not result.values[name]
            )
            for name, entry in entries.items()
        }
        inputs |= {name: LineInput(measure.unit) for name, measure in constants.items()}
        reported = result.quantities[fact.name].unit
        again = self.confirmed(result, fact).measure.unit if isinstance(fact, Recheck) else None
        target = again if again is not None and again.coherent else reported
        is_wanted = fact.handle in result.asked or target == DEGREE or again is not None
        return cheapest(formula, inputs, target, reported, is_wanted)
