"""The dimensions of a derivation: those of each line, and of what it puts into a principle or a law."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from derive.errors import Refusal, invalid
from derive.formulas.tree import ZERO, Node, node, walk
from derive.quantities.units import ONE, Unit
from derive.relations.derivation import Derivation, Line, principles
from derive.relations.dimensions import Dimension, check_sides, dimension, refuse_bare_degrees, written
from derive.text.phrases import Words

say = Words(__file__, "proof.toml")
UnitOf = Callable[[str], Unit]


def check_dimensions(derivation: Derivation) -> None:
    for number, line in enumerate(derivation.lines, 1):
        try:
            _check_line(derivation, line)
        except Refusal as refusal:
            raise invalid(say("at_line", line=number, message=refusal.phrase)) from None


def _check_line(derivation: Derivation, line: Line) -> None:
    def unit_of(name: str) -> Unit:
        if (found := derivation.unit_of(name)) is None:
            raise invalid(say("needs_unit", name=name))
        return found

    for part in (part for side in (*line.sides, *(line.instance or ())) for part in walk(side)):
        if part.op == "call" and part.name in ("integral", "diff"):
            _check_variable(part.args[1], part.args[2:], unit_of)
    if line.law:
        _check_law(line, unit_of)
    elif line.instance:
        _check_principle(line, unit_of)
    # A law that holds in stated units is between plain numbers, and so is whatever rests on it.
    plain = {name for each in derivation.lines if each.law for name in each.law.units}
    has_plain = plain.intersection(line.sides[0].names + line.sides[1].names)
    check_sides(*line.sides, (lambda name: ONE if name in plain else unit_of(name)) if has_plain else unit_of)
    for side in line.sides:
        refuse_bare_degrees(side)
    for condition in line.provided:
        check_sides(condition.args[0], condition.args[1], unit_of)
    paces = {dimension(rate / node(name), unit_of) for name, rate in line.rates.items() if rate != ZERO}
    if len(paces) > 1:
        raise invalid(say("rates_differ"))
    if line.over:
        variable, start, end, time = line.over
        rate, formula = derivation.lines[line.uses[0] - 1].sides
        _check_variable(variable, (start, end), unit_of)
        is_its_derivative = rate.op == "call" and rate.name == "diff" and rate.args[0] == variable
        if not is_its_derivative and (rate.op != "name" or rate == variable or rate.name in formula.names):
            raise invalid(say("needs_rate", name=variable.name))
        check_sides(rate * time, variable, unit_of)


def _check_variable(variable: Node, ends: Sequence[Node], unit_of: UnitOf) -> None:
    if variable.op != "name":
        raise invalid(say("needs_variable"))
    for end in ends:
        check_sides(variable, end, unit_of)


def _check_law(line: Line, unit_of: UnitOf) -> None:
    for name, tree in line.letters.items():
        found, wanted = dimension(tree, unit_of), dimension(node(name), unit_of)
        if tree != ZERO and found != wanted:
            raise invalid(say("other_kind", name=name, found=written(found), wanted=written(wanted)))


def _check_principle(line: Line, unit_of: UnitOf) -> None:
    principle = principles()[line.by]
    trees = {name: line.letters.get(name, node(name)) for each in principle.units for name in each}
    found = {name: dimension(tree, unit_of) for name, tree in trees.items() if tree != ZERO}

    def misfits(units: Mapping[str, Unit]) -> list[str]:
        return [name for name in found if found[name] != _of(units[name])]

    if wrong := min(map(misfits, principle.units), key=len, default=[]):
        name = wrong[0]
        wanted = ", ".join(dict.fromkeys(written(_of(units[name])) for units in principle.units))
        fillers = {"name": name, "found": written(found[name]), "wanted": wanted}
        raise invalid(say("not_the_principle", principle=line.by, **fillers))
    assert line.instance
    check_sides(*line.instance, unit_of)


def _of(unit: Unit) -> Dimension:
    return dimension(node("any"), lambda _: unit)
