"""SymPy carries out each line's operation, and the line as written must be what comes out."""

from __future__ import annotations

import random
from dataclasses import dataclass
from typing import Any

import sympy

from derive.formulas.rearrange import solved
from derive.formulas.symbolic import to_sympy
from derive.formulas.tree import Node, node, product, rebuilt, substituted, total
from derive.relations.derivation import Derivation, Line

# A sum is proved with two terms, each with its own values of the letters that the derivation lists under `each`.
_TERMS = ("#1", "#2")
Sides = tuple[Node, Node]


class ProofError(Exception):
    """A `line` that does not follow, counted from 1; or 0, if no line is the law."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


@dataclass(frozen=True)
class _Prover:
    derivation: Derivation

    def versions(self, sides: Sides) -> list[Sides]:
        """The equation for each term, or just once when it holds no loose indexed letter."""
        return list(dict.fromkeys((self.term(sides[0], term), self.term(sides[1], term)) for term in _TERMS))

    def term(self, tree: Node, term: str) -> Node:
        if tree.op == "name":
            return node(tree.name + term) if tree.name in self.derivation.each else tree
        if tree.op == "call" and tree.name in ("sum", "product"):
            return (total if tree.name == "sum" else product)(self.term(tree.args[0], each) for each in _TERMS)
        return rebuilt(tree, lambda arg: self.term(arg, term)) if tree.args else tree

    def symbol(self, name: str) -> Any:
        is_phasor = name.partition("#")[0] in self.derivation.phasors
        return sympy.Symbol(name) if is_phasor else sympy.Symbol(name, positive=True)

    def expression(self, tree: Node) -> Any:
        return to_sympy(tree, {name: self.symbol(name) for name in tree.names})

    def residual(self, sides: Sides) -> Any:
        return self.expression(sides[0]) - self.expression(sides[1])

    def outcome(self, line: Line, earlier: list[Sides]) -> Any:
        """What the line's operation gives, as an expression that equals zero."""
        if line.instance:
            return _worked(self.residual(self.versions(line.instance)[0]))
        first, *others = (earlier[number - 1] for number in line.uses)
        first = self.versions(first)[0]
        result = self.residual(first)
        if line.by == "differentiate":
            rates = [pair for name, rate in line.rates.items() for pair in self.versions((node(name), rate))]
            result = _worked(result)
            result = sum(result.diff(self.symbol(name.name)) * self.expression(rate) for name, rate in rates)
        elif line.by == "integrate":
            variable, start, end, time = map(self.expression, line.over)
            result = time - sympy.Integral(1 / self.expression(first[1]), (variable, start, end))
        for index, other in enumerate(others):
            name = line.eliminate[index] if index < len(line.eliminate) else ""
            for term, (left, right) in zip(_TERMS, self.versions(other), strict=False):
                if name:
                    left = self.term(node(name), term)
                    found = solved(
                        *self.versions(other)[min(_TERMS.index(term), len(self.versions(other)) - 1)], left.name
                    )
                    if not found:
                        raise ProofError(f"cannot solve line {line.uses[index + 1]} for {name}", len(earlier) + 1)
                    right = found.roots[0]
                result = result.subs(self.expression(left), self.expression(right))
        return _worked(result)

    def agree(self, written: Sides, outcome: Any) -> bool:
        """Whether the written equation, solved for one of its letters, satisfies an outcome that says something."""
        left, right = self.versions(written)[0]
        if self.vanishes(outcome):
            return False
        residual = _worked(self.residual((left, right)))
        if self.vanishes(residual - outcome) or self.vanishes(residual + outcome):
            return True
        names = sorted(dict.fromkeys(left.names + right.names), key=(left.occurrences + right.occurrences).count)
        for name in names:
            if outcome.has(self.symbol(name)) and (found := solved(left, right, name)):
                value = _worked(self.expression(found.roots[0]))
                if self.vanishes(outcome.subs(self.symbol(name), value)):
                    return True
        return False

    def vanishes(self, expression: Any) -> bool:
        """Zero as written, or else zero to 25 digits at six random points; simplifying has no time limit."""
        if expression == 0:
            return True
        chance, zeros = random.Random(0), 0
        for _ in range(6):
            point = {each: self.sample(each.name, chance) for each in sorted(expression.free_symbols, key=str)}
            value = expression.subs(point).evalf(40) if expression.has(sympy.Integral) else expression.xreplace(point)
            value = abs(value.evalf(40))
            if value.is_finite and not (value.is_comparable and value < 1e-25):
                return False
            zeros += bool(value.is_finite)
        return zeros >= 3

    def sample(self, name: str, chance: random.Random) -> Any:
        letter = name.partition("#")[0]
        near = self.derivation.near.get(letter)
        value = sympy.Float(chance.uniform(0.2, 0.7) if near is None else near * chance.uniform(0.9, 1.1), 50)
        return value + sympy.I * sympy.Float(chance.uniform(-1, 1), 50) if letter in self.derivation.phasors else value


def _worked(expression: Any) -> Any:
    """Integrals done where SymPy can. One over a letter that stands for a whole function is left as it is."""
    return expression.replace(lambda part: isinstance(part, sympy.Integral), lambda part: part.doit(conds="none"))


def prove(derivation: Derivation) -> None:
    """Raise `ProofError` unless every line follows, and the law is one of the lines."""
    prover = _Prover(derivation)
    earlier: list[Sides] = []
    for number, line in enumerate(derivation.lines, 1):
        constant = dict([line.constant]) if line.constant else {}
        written = (substituted(line.left, constant), substituted(line.right, constant))
        if (line.instance or line.uses) and not prover.agree(written, prover.outcome(line, earlier)):
            raise ProofError(f"{derivation.law.name}: line {number} does not follow", number)
        earlier.append(written)
    law = (derivation.law.left, derivation.law.right)
    conclusions = [sides for sides, line in zip(earlier, derivation.lines, strict=True) if line.uses or line.instance]
    if not any(prover.agree(law, _worked(prover.residual(prover.versions(sides)[0]))) for sides in conclusions[::-1]):
        raise ProofError(f"{derivation.law.name}: no line is the law")
