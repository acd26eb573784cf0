"""A formula as written. SymPy reorders terms and splits roots; this tree keeps them as the author put them.

The operators build tidy trees: they drop `+ 0` and `× 1`, and keep one fraction bar.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from derive.quantities.measure import Measure


@dataclass(frozen=True)
class Node:
    """`op` and what it holds:

    - leaves: `number` (its digits in `name`), `name`, `pi`, `measure`, `word`
    - `sum`, `negative`, `product`, `quotient`, `power`, and `call` (the function in `name`)
    - in conditions only: `compare` and `logic` (the operator in `name`)
    """

    op: str
    args: tuple[Node, ...] = ()
    name: str = ""
    measure: Measure | None = None

    @cached_property
    def _hash(self) -> int:
        return hash((self.op, self.args, self.name, self.measure))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def occurrences(self) -> tuple[str, ...]:
        """Every name, as often as it occurs, from left to right."""
        return (self.name,) if self.op == "name" else tuple(name for arg in self.args for name in arg.occurrences)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.occurrences))

    def __add__(self, other: Operand) -> Node:
        return total([self, other])

    def __radd__(self, other: Operand) -> Node:
        return total([other, self])

    def __sub__(self, other: Operand) -> Node:
        other = node(other)
        return total([self, Node("negative", (other,)) if other.op == "sum" else -other])

    def __rsub__(self, other: Operand) -> Node:
        return node(other) - self

    def __neg__(self) -> Node:
        if self == ZERO:
            return self
        return self.args[0] if self.op == "negative" else Node("negative", (self,))

    def __mul__(self, other: Operand) -> Node:
        return product([self, other])

    def __rmul__(self, other: Operand) -> Node:
        return product([other, self])

    def __truediv__(self, other: Operand) -> Node:
        other = node(other)
        if other == ONE or self == ZERO:
            return self
        if self.op == "negative":
            return -(self.args[0] / other)
        if other.op == "negative":
            return -(self / other.args[0])
        if self.op == "quotient":
            return self.args[0] / (self.args[1] * other)
        return Node("quotient", (self, other))

    def __rtruediv__(self, other: Operand) -> Node:
        return node(other) / self

    def __pow__(self, other: Operand) -> Node:
        other = node(other)
        return (
            self
            if other == ONE or self == ONE or (self == ZERO and other.op == "number")
            else Node("power", (self, other))
        )


Operand = Node | str | int
ZERO, ONE, PI = Node("number", name="0"), Node("number", name="1"), Node("pi")
OVER_ROWS = ("sum", "product", "max", "min")
ROUNDINGS = ("ceil", "floor")


def node(operand: Operand) -> Node:
    """A string is a quantity's name, whatever its characters."""
    if isinstance(operand, Node):
        return operand
    if isinstance(operand, str):
        return _named(operand)
    return Node("number", name=str(operand)) if operand >= 0 else -node(-operand)


@lru_cache(maxsize=8192)
def _named(name: str) -> Node:
    """One tree for each name, which then works out its hash only once."""
    return Node("name", name=name)


def total(terms: Iterable[Operand]) -> Node:
    flat = [part for term in map(node, terms) for part in (term.args if term.op == "sum" else (term,)) if part != ZERO]
    return Node("sum", tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def product(factors: Iterable[Operand]) -> Node:
    flat: list[Node] = []
    negative = False
    for factor in map(node, factors):
        if factor.op == "negative":
            negative, factor = not negative, factor.args[0]
        flat += [part for part in (factor.args if factor.op == "product" else (factor,)) if part != ONE]
    if ZERO in flat:
        return ZERO
    result = Node("product", tuple(flat)) if len(flat) > 1 else flat[0] if flat else ONE
    return -result if negative else result


def call(function: str, *operands: Operand) -> Node:
    args = tuple(map(node, operands))
    if args == (ZERO,) and function in ("sin", "tan", "asin", "atan", "sqrt", "abs", "conj", "re", "im", "cos", "exp"):
        return ONE if function in ("cos", "exp") else ZERO
    if args == (ONE,) and function == "sqrt":
        return ONE
    if function in ("max", "min") and len(args) == 1:
        return args[0]
    return Node("call", args, function)


def root(radicand: Node, index: int) -> Node:
    return call("sqrt", radicand) if index == 2 else radicand ** (ONE / index)


def rebuilt(tree: Node, change: Callable[[Node], Node]) -> Node:
    """The same operation on changed arguments, tidied."""
    args = [change(arg) for arg in tree.args]
    match tree.op:
        case "sum":
            return total(args)
        case "negative":
            return -args[0]
        case "product":
            return product(args)
        case "quotient":
            return args[0] / args[1]
        case "power":
            return args[0] ** args[1]
        case "call":
            return call(tree.name, *args)
    return Node(tree.op, tuple(args), tree.name, tree.measure)


def substituted(tree: Node, values: Mapping[str, Node | tuple[Node, ...]]) -> Node:
    """Put trees in place of names.

    Names that stand for several trees are run through in step: `sum(m*r)` becomes `m1*r1 + m2*r2`, and `max(E)`
    becomes `max(E1, E2)`.
    """
    if not any(name in values for name in tree.names):
        return tree
    if tree.op == "name":
        value = values[tree.name]
        assert isinstance(value, Node), f"{tree.name} stands for several values outside {OVER_ROWS}"
        return value
    if tree.op == "call" and tree.name in OVER_ROWS and len(tree.args) == 1:
        lists = {name: each for name in tree.names if isinstance(each := values.get(name), tuple)}
        if lists:
            rows = zip(*lists.values(), strict=True)
            terms = [substituted(tree.args[0], {**values, **dict(zip(lists, row, strict=True))}) for row in rows]
            joined = {"sum": total, "product": product}.get(tree.name)
            return joined(terms) if joined else call(tree.name, *terms)
    return rebuilt(tree, lambda arg: substituted(arg, values))


def walk(tree: Node) -> Iterator[Node]:
    yield tree
    for arg in tree.args:
        yield from walk(arg)


def calls(tree: Node, *functions: str) -> list[Node]:
    """Wherever it uses one of these functions, the outer ones first."""
    return [part for part in walk(tree) if part.op == "call" and part.name in functions]
