"""Solving one equation for one name, in the forms that a hand solution uses.

`sympy.solve` has no time limit and stalls on this field's equations, so it is never called. A name that occurs once
is freed by undoing what was done to it; otherwise SymPy collects the equation into a linear or quadratic form.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from derive.formulas.periods import TRIGONOMETRIC
from derive.formulas.symbolic import from_sympy, to_sympy
from derive.formulas.tree import ONE, ZERO, Node, call, product, root, total, walk
from derive.quantities.reading import read

_HALF_TURN = Node("measure", measure=read("180 deg"))
_TURN = Node("measure", measure=read("360 deg"))
_LARGEST_TREE = 160


@dataclass(frozen=True)
class Rearrangement:
    """The roots, the principal one first. `form` is the collected equation, when they come from a quadratic.

    They were freed from `holder`, which has the name once and takes one of the `values`. On the way, the equation was
    `divided` by these, and so has lost any root at which one of them is zero.
    """

    roots: tuple[Node, ...]
    form: tuple[Node, Node] | None = None
    holder: Node = ZERO
    values: tuple[Node, ...] = ()
    divided: tuple[Node, ...] = ()

    def turned(self, name: str, turns: int) -> list[Node]:
        """The roots for which the angle under a sine, cosine or tangent lies so many turns further on."""
        return [each for value in self.values for each in _freed(self.holder, value, name, turns)]


@lru_cache(maxsize=8192)
def solved(left: Node, right: Node, name: str) -> Rearrangement | None:
    """None when there is no closed form."""
    count = (left.occurrences + right.occurrences).count(name)
    if count != 1:
        return _collected(left, right, name) if count else None
    holder, value = (left, right) if name in left.names else (right, left)
    roots = _freed(holder, value, name)
    return Rearrangement(tuple(roots), None, holder, (value,)) if roots else None


def _fraction(tree: Node) -> tuple[list[Node], list[Node]]:
    """The factors above and below one fraction bar."""
    if tree.op == "product":
        pairs = [_fraction(arg) for arg in tree.args]
        return [each for pair in pairs for each in pair[0]], [each for pair in pairs for each in pair[1]]
    if tree.op == "quotient":
        (above, below), (under_above, under_below) = map(_fraction, tree.args)
        return above + under_below, below + under_above
    if tree.op == "negative":
        above, below = _fraction(tree.args[0])
        return [-ONE, *above], below
    return [tree], []


def _over(above: list[Node], below: list[Node]) -> Node:
    for factor in list(above):
        if factor in below:
            above.remove(factor)
            below.remove(factor)

    def numbers_first(factors: list[Node]) -> Node:
        return product(sorted(factors, key=lambda factor: {"number": 0, "pi": 1}.get(factor.op, 2)))

    return numbers_first(above) / numbers_first(below)


def _opposite(tree: Node) -> Node:
    return total(sorted((-term for term in tree.args), key=lambda t: t.op == "negative")) if tree.op == "sum" else -tree


def _freed(side: Node, other: Node, name: str, turns: int = 0) -> list[Node]:
    if side.op == "name":
        return [other]
    if side.op in ("product", "quotient"):
        (above, below), (other_above, other_below) = _fraction(side), _fraction(other)
        inner = next(factor for factor in above + below if name in factor.names)
        if inner in above:
            above.remove(inner)
            return _freed(inner, _over(other_above + below, above + other_below), name, turns)
        below.remove(inner)
        return _freed(inner, _over(above + other_below, other_above + below), name, turns)
    inner = next(arg for arg in side.args if name in arg.names)
    if side.op == "negative":
        return _freed(inner, _opposite(other), name, turns)
    if side.op == "sum":
        rest = [term for term in side.args if term is not inner]
        if inner.op == "negative":
            return _freed(inner.args[0], total(rest) - other, name, turns)
        return _freed(inner, total([other, *(-term for term in rest)]), name, turns)
    values = _in_turn(side.name, other, turns) if turns and side.name in TRIGONOMETRIC else _undone(side, inner, other)
    return [each for value in values for each in _freed(inner, value, name, turns)]


def _in_turn(function: str, value: Node, turns: int) -> list[Node]:
    def degrees(count: int) -> Node:
        size = Node("measure", measure=read(f"{abs(count)} deg"))
        return size if count > 0 else -size

    angle, whole, half = call("a" + function, value), degrees(360 * turns), degrees(360 * turns + 180)
    return [whole + angle, {"sin": half - angle, "cos": whole - angle, "tan": half + angle}[function]]


def _undone(side: Node, inner: Node, other: Node) -> list[Node]:
    if side.op == "power":
        base, exponent = side.args
        if inner is exponent:
            return [call("ln", other) / call("ln", base)]
        if exponent.op == "number" and exponent.name.isdecimal() and exponent != ZERO:
            principal = root(other, int(exponent.name))
            return [principal, -(root(_opposite(other), int(exponent.name)) if int(exponent.name) % 2 else principal)]
        above, below = _fraction(exponent)
        return [other ** _over(below, above)]
    match side.name:
        case "sqrt":
            return [other**2]
        case "exp" | "ln":
            return [call("ln" if side.name == "exp" else "exp", other)]
        case "sin":
            angle = call("asin", other)
            return [angle, _HALF_TURN - angle, _TURN + angle, -_HALF_TURN - angle]
        case "cos":
            return [call("acos", other), -call("acos", other), _TURN - call("acos", other)]
        case "tan":
            angle = call("atan", other)
            return [angle, _HALF_TURN + angle, _TURN + angle, angle - _HALF_TURN]
        case "asin" | "acos" | "atan":
            return [call(side.name[1:], other)]
        case "conj":
            return [call("conj", other)]
        case "abs":
            return [other, -other]
    return []


def _collected(left: Node, right: Node, name: str) -> Rearrangement | None:
    import sympy

    if sum(1 for side in (left, right) for _ in walk(side)) > _LARGEST_TREE:
        return None
    order = (*left.names, *right.names)
    numerator, _ = sympy.together(to_sympy(left, opaque=True) - to_sympy(right, opaque=True)).as_numer_denom()
    unknown = sympy.Symbol(name)
    # The unknown may hide in one repeated call, as in a·sin x = b + c·sin x.
    whole, numerator = numerator, _in_tangents(numerator, unknown)
    in_tangents = numerator != whole
    calls = {each for each in numerator.atoms(sympy.Function) if each.has(unknown)}
    if len(calls) > 1 or any(each.exp > 8 for each in numerator.atoms(sympy.Pow) if each.exp.is_Integer):
        return None
    kernel = next(iter(calls), unknown)
    stand_in = sympy.Dummy()
    numerator = numerator.xreplace({kernel: stand_in})
    polynomial = None if numerator.has(unknown) else numerator.as_poly(stand_in)
    if polynomial is None:
        return None
    terms = {degree: coefficient for (degree,), coefficient in polynomial.terms()}
    try:
        found = _roots(terms, from_sympy(kernel, order), order)
    except ValueError:
        return None
    if found is None:
        return None
    inner, values, form = found
    if inner.occurrences.count(name) != 1:
        return None
    roots = tuple(each for value in values for each in _freed(inner, value, name))
    divided = [inner] if min(terms) and len(terms) > 1 else []
    divided += [call("cos", *from_sympy(kernel, order).args)] if in_tangents else []
    return Rearrangement(roots, form, inner, tuple(values), tuple(divided)) if roots else None


def _in_tangents(expression: Any, unknown: Any) -> Any:
    """a·sin x + b·cos x = 0 is divided by the cosine, as it would be by hand."""
    import sympy

    calls = {type(each).__name__: each for each in expression.atoms(sympy.Function) if each.has(unknown)}
    if calls.keys() != {"sin_", "cos_"} or calls["sin_"].args != calls["cos_"].args:
        return expression
    polynomial = expression.as_poly(calls["sin_"], calls["cos_"])
    if polynomial is None or not polynomial.is_homogeneous:
        return expression
    return expression.xreplace({calls["sin_"]: sympy.Function("tan_")(*calls["sin_"].args), calls["cos_"]: sympy.S.One})


def _roots(
    terms: dict[int, Any], kernel: Node, order: tuple[str, ...]
) -> tuple[Node, list[Node], tuple[Node, Node] | None] | None:
    """A power of the kernel, its values, and the quadratic that gave them. A root at zero is divided out."""
    import sympy

    degrees = sorted(terms)
    lowest = degrees[0]
    if len(degrees) == 1:
        return (kernel, [ZERO], None) if lowest else None
    step = degrees[1] - lowest
    if len(degrees) > 3 or (len(degrees) == 3 and degrees[2] - lowest != 2 * step):
        return None
    terms = {degree: sympy.factor(coefficient) for degree, coefficient in terms.items()}
    if len(degrees) == 2:
        return kernel**step, [from_sympy(sympy.factor(-terms[lowest] / terms[degrees[1]]), order)], None
    common = sympy.gcd_list(list(terms.values())) * (-1 if terms[degrees[2]].could_extract_minus_sign() else 1)
    c, b, a = (sympy.factor(terms[degree] / common) for degree in degrees)

    def written(expression: Any) -> Node:
        return from_sympy(sympy.factor(expression), order)

    form = (total([written(a) * kernel ** (2 * step), written(b) * kernel**step, written(c)]), ZERO)
    if b.as_coeff_Mul()[0] % 2:
        middle, cross, below = b, 4 * a * c, 2 * a
    else:
        middle, cross, below = b / 2, a * c, a
    square = written(middle**2) if middle.is_Mul else written(middle) ** 2
    radical, lead = call("sqrt", total([square, -written(cross)])), written(-middle)
    return kernel**step, [(lead + radical) / written(below), (lead - radical) / written(below)], form
