"""The numbers of a whole solution: the unit in which each line is worked, and each conversion, made once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from derive.formulas.tree import Node, node
from derive.planner.facts import Fact
from derive.planner.record import AGAIN
from derive.planner.sheet import Sheet
from derive.quantities.digits import FIGURES, exact_figures
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.solution.line_units import LineInput, LineUnits, cheapest
from derive.solution.lines import PrintedLine, PrintedNumber
from derive.solution.scales import conversion


@dataclass(eq=False)
class PrintedFact:
    """One fact as printed. `numbers` holds it in each unit that is used, the one it was found in first."""

    numbers: dict[Unit, PrintedNumber] = field(default_factory=dict)
    unshown: list[PrintedLine] = field(default_factory=list)
    is_shown: bool = False
    section: str = ""

    @property
    def first(self) -> PrintedNumber:
        return next(iter(self.numbers.values()))


def _rounded(value: float | complex, unit: Unit) -> Measure:
    measure = Measure(value, unit)
    return replace(measure, figures=5) if not measure.is_phasor and exact_figures(measure.number) == 5 else measure


def is_merged(fact: Fact) -> bool:
    """Whether the fact is just another's value, because a default of 0 or 1 dropped out of its relation."""
    return bool(fact.formula and fact.formula.op == "name" and fact.relations[0].assumed and not fact.step)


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

    def __init__(self) -> None:
        self.lines: list[PrintedLine] = []
        self._by_origin: dict[Hashable, PrintedFact] = {}
        self._by_name: dict[tuple[int, str], PrintedFact] = {}

    def entry(self, sheet: Sheet, name: str) -> PrintedFact:
        """Call this on facts in the order in which they are shown."""
        if (id(sheet), name) not in self._by_name:
            fact = sheet.facts[name]
            needs = tuple(self.entry(sheet, need) for need in fact.needs if need in sheet.facts)
            wording = fact.text.template("en") if fact.text else ""
            key: tuple[Hashable, ...]
            key = (name if fact.origin != "note" else "", fact.origin, fact.value, fact.formula, wording, needs)
            if fact.origin == "note" and not needs:
                key += (repr(fact.text), repr(fact.shows))
            if key not in self._by_origin:
                self._by_origin[key] = self._entered(sheet, fact)
            self._by_name[id(sheet), name] = self._by_origin[key]
        return self._by_name[id(sheet), name]

    def _entered(self, sheet: Sheet, fact: Fact) -> PrintedFact:
        if not isinstance(fact.value, (float, complex)):
            return PrintedFact()
        if fact.formula and is_merged(fact):
            return self.entry(sheet, fact.formula.name)
        if fact.formula:
            line = self._line(sheet, fact, fact.formula)
            self.lines.append(line)
            return PrintedFact({line.result.measure.unit: line.result})
        measure = fact.measure or _rounded(fact.value, sheet.quantities[fact.name].unit)
        return PrintedFact({measure.unit: PrintedNumber(measure)}, is_shown=fact.origin in ("given", "default"))

    def number(self, sheet: Sheet, name: str, unit: Unit) -> PrintedNumber:
        """The fact in this unit, converted if it has not been yet."""
        entry = self.entry(sheet, name)
        if unit not in entry.numbers:
            source = entry.first
            formula = conversion(source.measure.unit, unit)
            result = entry.numbers[unit] = PrintedNumber(_rounded(source.measure.value, unit))
            if formula and formula.op in ("name", "call"):
                result.measure = replace(
                    source.measure, unit=unit, ratio=None, figures=max(source.measure.figures, FIGURES)
                )
            if source.measure.value:
                inputs = {"x": source}
                if formula is None:
                    simple = len(unit.powers) == len(source.measure.unit.powers) == 1
                    ratio = source.measure.unit.size / unit.size
                    factor = Measure(1.0, unit / source.measure.unit) if simple else Measure(ratio)
                    formula, inputs["factor"] = node("x") * "factor", PrintedNumber(factor)
                result.line = PrintedLine(formula, inputs, result)
                self.lines.append(result.line)
                entry.unshown.append(result.line)
        return entry.numbers[unit]

    def confirmed(self, sheet: Sheet, check: str) -> PrintedNumber:
        """The number that a check must come to: an answer as reported, and anything else as first printed."""
        name = check.rstrip(AGAIN)
        if name in sheet.asked:
            return self.number(sheet, name, sheet.quantities[name].unit)
        return self.entry(sheet, name).first

    def _line(self, sheet: Sheet, fact: Fact, written: Node) -> PrintedLine:
        formula, constants = _named_constants(written)
        forced = fact.relations[0].units if len(fact.relations) == 1 else {}
        if forced:
            units = {name: forced.get(name) or sheet.quantities[name].unit.coherent for name in written.names}
            unit = forced.get(fact.name.rstrip(AGAIN)) or sheet.quantities[fact.name].unit.coherent
        else:
            formula, units, unit = self._cheapest(sheet, fact, formula, dict(constants))
        inputs = {name: self.number(sheet, name, units[name]) for name in written.names}
        inputs |= {
            name: PrintedNumber(replace(each, unit=units.get(name, each.unit)).in_full()) for name, each in constants
        }
        result = PrintedNumber(_rounded(fact.value, unit))
        if written.op == "name":
            result.measure = replace(inputs[written.name].measure, unit=unit, ratio=None)
        result.line = PrintedLine(formula, inputs, result, is_check=fact.name.endswith(AGAIN))
        return result.line

    def _cheapest(self, sheet: Sheet, fact: Fact, formula: Node, constants: dict[str, Measure]) -> LineUnits:
        entries = {name: self.entry(sheet, name) for name in formula.names if name not in constants}
        inputs = {
            name: LineInput(
                entry.first.measure.unit, sheet.quantities[name].unit, entry.numbers, not sheet.values[name]
            )
            for name, entry in entries.items()
        }
        inputs |= {name: LineInput(measure.unit) for name, measure in constants.items()}
        reported = sheet.quantities[fact.name].unit
        again = self.confirmed(sheet, fact.name).measure.unit if fact.name.endswith(AGAIN) else None
        target = again if again is not None and again.coherent else reported
        is_wanted = fact.name in sheet.asked or target == DEGREE or again is not None
        return cheapest(formula, inputs, target, reported, is_wanted)
