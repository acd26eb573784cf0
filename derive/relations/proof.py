"""Proving a derivation: what each line cites must imply it, over the whole of the quantities' ranges."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.arrays import free_names, is_integral
from derive.formulas.derivatives import NoDerivative, derivative
from derive.formulas.tree import ONE, Node, call, node, product, rebuilt, substituted, total, walk
from derive.quantities.measure import Measure
from derive.relations.derivation import Derivation, Line, Sides
from derive.relations.implication import Implication, Judgement, judged
from derive.relations.premises import check_dimensions
from derive.text.phrases import Phrase, Words

say = Words(__file__, "proof.toml")
# A sum is proved with three terms, each with its own values of the letters that the derivation lists under `each`.
TERMS = ("#1", "#2", "#3")
_MOST_LETTERS_WRITTEN = 500


class ProofError(Refusal):
    """A `line` that fails, counted from 1; or 0, if no line gives the law. One that `is_undecided` may yet be true."""

    def __init__(self, phrase: Phrase, line: int, is_undecided: bool = False) -> None:
        super().__init__("invalid", say("at_line", line=line, message=phrase) if line else phrase)
        self.line, self.is_undecided = line, is_undecided


class _TooLarge(Exception):
    """Writing the formula out would take too long."""


def prove(derivation: Derivation) -> None:
    """Raises a `Refusal` that names the first line at fault."""
    check_dimensions(derivation)
    check_steps(derivation)


def check_steps(derivation: Derivation) -> None:
    """Raises `ProofError` unless every line follows from what it cites, and the law from one of the lines."""
    for number, line in enumerate(derivation.lines, 1):
        if line.uses or line.provided or (line.instance and line.instance != line.sides):
            step = Inference(derivation, derivation.lines[:number])
            try:
                judgement = step.judge(step.grounds(), line.sides, line.small)
            except NoDerivative as error:
                raise ProofError(say("no_derivative", function=str(error)), number, is_undecided=True) from None
            except _TooLarge:
                judgement = Judgement("too_large")
            if judgement.outcome != "follows":
                reason = say(judgement.outcome, example=_example(judgement))
                raise ProofError(reason, number, is_undecided=not judgement.example)
    if not any(_gives_the_law(derivation, number) for number in range(len(derivation.lines), 0, -1)):
        raise ProofError(say("law_not_reached"), 0)


def _gives_the_law(derivation: Derivation, number: int) -> bool:
    law, line = derivation.law, derivation.lines[number - 1]
    if not (line.uses or line.instance) or not set(law.names) <= {*line.sides[0].names, *line.sides[1].names}:
        return False
    if set(line.sides) == {law.left, law.right}:
        return True
    try:
        step = Inference(derivation, derivation.lines[:number])
        return step.judge([line.sides], (law.left, law.right)).outcome == "follows"
    except (NoDerivative, _TooLarge):
        return False


def _example(judgement: Judgement) -> Phrase:
    def written(language: str) -> str:
        measures = {name: Measure(value if value.imag else value.real) for name, value in judgement.example}
        return "; ".join(f"{name.replace('#', '.')} = {each.text(language)}" for name, each in measures.items())

    return Phrase({language: written(language) for language in ("en", "es")})


@dataclass(frozen=True)
class Inference:
    """The step to the last of these `lines`."""

    derivation: Derivation
    lines: Sequence[Line]

    def grounds(self) -> list[Sides]:
        """The equations that the line rests on, with those that its calculus adds."""
        line = self.lines[-1]
        if not line.uses:
            return [line.instance or line.sides]
        first, *others = (self.lines[number - 1].sides for number in line.uses)
        if line.by == "integrate":
            variable, start, end, time = line.over
            return [(time, call("integral", ONE / first[1], variable, start, end)), *others]
        if line.by == "differentiate":
            return [first, *others, (self.rate(first[0], line), self.rate(first[1], line))]
        return [first, *others]

    def rate(self, tree: Node, line: Line) -> Node:
        if tree.op == "call" and tree.name == "sum":
            return call("sum", self.rate(tree.args[0], line))
        # Each sum stands as one letter, whose rate is the sum of its terms' rates.
        sums = {f"#{place}": part for place, part in enumerate(_outermost_sums(tree))}
        rates = {**line.rates, **{name: self.rate(part, line) for name, part in sums.items()}}
        plain = _replaced(tree, {part: node(name) for name, part in sums.items()})
        terms = (derivative(plain, name) * rate for name, rate in rates.items() if name in plain.names)
        return substituted(total(terms), sums)

    def judge(self, grounds: Iterable[Sides], claim: Sides, small: tuple[str, ...] = ()) -> Judgement:
        law = self.derivation.law
        premises, claims = self.written_out(map(_difference, grounds)), self.written_out([_difference(claim)])
        letters = {name for tree in (*premises, *claims) for name in free_names(tree)}
        # Neither the law nor a premise says anything where it divides by zero.
        excused = self.written_out(each for side in (law.left, law.right) for each in _divisors(side))
        excused += tuple(each for premise in premises for each in _divisors(premise))
        stated = self.written_out(condition for line in self.lines for condition in line.provided)
        conditions = [*stated, *(Node("compare", (each, node(0)), "!=") for each in dict.fromkeys(excused))]
        conditions = [each for each in conditions if letters.issuperset(free_names(each))]
        divisors = dict.fromkeys(each for tree in claims for each in _divisors(tree))
        ranges = tuple((name, self.derivation.range_of(name.partition("#")[0])) for name in sorted(letters))
        return judged(Implication(premises, claims, tuple(conditions), tuple(divisors), ranges, small))

    def written_out(self, trees: Iterable[Node]) -> tuple[Node, ...]:
        """Each formula once for every term, or just once if no letter outside its sums differs from term to term."""
        whole = [self.with_functions(tree) for tree in trees]
        return tuple(dict.fromkeys(_in_term(tree, term, self.derivation.each) for tree in whole for term in TERMS))

    def with_functions(self, tree: Node) -> Node:
        """Under an integral, a letter is constant unless a line so far gives it in terms of the variable."""
        if is_integral(tree):
            integrand, variable, *ends = map(self.with_functions, tree.args)
            return call("integral", self.in_terms_of(variable.name, integrand), variable, *ends)
        return rebuilt(tree, self.with_functions) if tree.args else tree

    def in_terms_of(self, variable: str, tree: Node) -> Node:
        functions: dict[str, Node] = {}
        equations = [pair for line in self.lines[:-1] for pair in (line.sides, line.sides[::-1])]
        for _ in self.lines:
            for letter, formula in equations:
                is_new = letter.op == "name" and letter.name not in (variable, *functions, *formula.names)
                if is_new and {variable, *functions}.intersection(free_names(formula)):
                    functions[letter.name] = _bounded(substituted(formula, functions))
        return _bounded(substituted(tree, functions))


def _bounded(tree: Node) -> Node:
    if len(tree.occurrences) > _MOST_LETTERS_WRITTEN:
        raise _TooLarge
    return tree


def _difference(sides: Sides) -> Node:
    return Node("sum", (sides[0], Node("negative", (sides[1],))))


def _is_over_terms(tree: Node) -> bool:
    return tree.op == "call" and tree.name in ("sum", "product", "max", "min") and len(tree.args) == 1


def _in_term(tree: Node, term: str, each: Sequence[str]) -> Node:
    """The formula as one term has it, with its sums written out. A derivative of a letter is a letter of its own."""
    if tree.op == "name":
        return node(tree.name + term) if tree.name in each else tree
    if _is_over_terms(tree):
        if sum(map(_is_over_terms, walk(tree))) > len(TERMS):
            raise _TooLarge
        parts = [_in_term(tree.args[0], other, each) for other in TERMS]
        return (
            total(parts)
            if tree.name == "sum"
            else product(parts)
            if tree.name == "product"
            else call(tree.name, *parts)
        )
    inner = rebuilt(tree, lambda arg: _in_term(arg, term, each)) if tree.args else tree
    if inner.op == "call" and inner.name == "diff":
        formula, variable = inner.args
        if formula.op == "name":
            return node(f"d{formula.name}/d{variable.name}")
        return _bounded(derivative(formula, variable.name))
    return inner


def _outermost_sums(tree: Node) -> list[Node]:
    is_sum = tree.op == "call" and tree.name == "sum"
    return [tree] if is_sum else [part for arg in tree.args for part in _outermost_sums(arg)]


def _replaced(tree: Node, parts: dict[Node, Node]) -> Node:
    return parts.get(tree) or (rebuilt(tree, lambda arg: _replaced(arg, parts)) if tree.args else tree)


def _divisors(tree: Node) -> Iterator[Node]:
    """The factors that it divides by, but for those that vary along an integral."""
    if tree.op == "quotient":
        yield from _factors(tree.args[1])
    elif tree.op == "power" and tree.args[1].op == "negative":
        yield from _factors(tree.args[0])
    for each in (each for arg in tree.args for each in _divisors(arg)):
        if not (is_integral(tree) and tree.args[1].name in each.names):
            yield each


def _factors(tree: Node) -> Iterator[Node]:
    if tree.op in ("product", "negative", "power"):
        for arg in tree.args[:1] if tree.op == "power" else tree.args:
            yield from _factors(arg)
    elif tree.names:
        yield tree
