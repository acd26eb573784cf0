"""The bridge to SymPy: written formulas go in, are compiled for evaluation, and algebra's results come back."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from derive.formulas.calculator import FUNCTIONS, power
from derive.formulas.tree import ONE, PI, Node, call, node, product, root, total

_SYMPY_NAMES = {"ln": "log", "abs": "Abs", "min": "Min", "max": "Max", "conj": "conjugate", "ceil": "ceiling"}
_OUR_NAMES = {theirs: ours for ours, theirs in _SYMPY_NAMES.items()}
_LARGEST_EXPONENT = 64


def to_sympy(tree: Node, symbols: Mapping[str, Any] | None = None, opaque: bool = False) -> Any:
    """The SymPy expression. Under `opaque`, functions are left as they are written instead of being simplified."""
    import sympy

    if tree.op == "name":
        return symbols[tree.name] if symbols and tree.name in symbols else sympy.Symbol(tree.name)
    if tree.op == "number":
        return sympy.Rational(tree.name)
    if tree.op == "pi":
        return sympy.pi
    if tree.measure:
        turns = dict(tree.measure.unit.powers).keys() & {"deg", "rev", "rpm"} and tree.measure.unit.angle == 1
        factor = sympy.pi if turns else 1
        return sympy.Rational(tree.measure.value.real / float(factor)).limit_denominator(10**15) * factor
    args = [to_sympy(arg, symbols, opaque) for arg in tree.args]
    match tree.op, tree.name:
        case "sum", _:
            return sympy.Add(*args)
        case "negative", _:
            return -args[0]
        case "product", _:
            return sympy.Mul(*args)
        case "quotient", _:
            return args[0] / args[1]
        case "power", _:
            # SymPy would work 9^9^9 out to its last digit.
            tame = args[1].is_Rational and abs(args[1]) <= _LARGEST_EXPONENT and not _is_huge(args[0])
            if tame and (args[1].is_Integer or not opaque):
                return args[0] ** args[1]
            return sympy.Function("power")(*args) if opaque or args[1].is_number else args[0] ** args[1]
        case _, "sum" | "product":
            return sympy.Function(tree.name)(*args)
        case _, "integral":
            return sympy.Integral(args[0], tuple(args[1:]))
        case _, "diff":
            return sympy.Derivative(*args)
        case _, name if opaque:
            return sympy.Function(f"{name}_")(*args)
        case _, "phasor":
            return args[0] * sympy.exp(sympy.I * args[1])
    return getattr(sympy, _SYMPY_NAMES.get(tree.name, tree.name))(*args)


def as_calculated(tree: Node) -> Any:
    """The SymPy expression for a user: decimals are floats, and an angle runs from 0 to 2π, as `calculate` has it."""
    import sympy

    decimals: dict[str, Any] = {}

    def visit(part: Node) -> Node:
        if part.measure:
            value = part.measure.value
            decimals[name := f"#{len(decimals)}"] = sympy.Float(value.real) + sympy.I * (value.imag or 0)
            return node(name)
        part = Node(part.op, tuple(map(visit, part.args)), part.name)
        return PI + call("arg", -part.args[0]) if part.op == "call" and part.name == "arg" else part

    return to_sympy(visit(tree), decimals)


def _is_huge(base: Any) -> bool:
    import sympy

    numbers = base.atoms(sympy.Rational)
    return any(max(abs(number.p), number.q) > (10**30 if base.is_number else 10**200) for number in numbers) or any(
        each.exp.is_Rational and abs(each.exp) > _LARGEST_EXPONENT for each in base.atoms(sympy.Pow)
    )


@lru_cache(maxsize=8192)
def compiled(tree: Node) -> Callable[..., Any]:
    """A function of the tree's names, in their order. Formulas that differ only in names share one compilation."""
    return _compiled(_anonymous(tree, {name: f"x{index}" for index, name in enumerate(tree.names)}))


def _anonymous(tree: Node, names: Mapping[str, str]) -> Node:
    if tree.op == "name":
        return node(names[tree.name])
    return Node(tree.op, tuple(_anonymous(arg, names) for arg in tree.args), tree.name, tree.measure)


@lru_cache(maxsize=4096)
def _compiled(tree: Node) -> Callable[..., Any]:
    import sympy

    expression = to_sympy(tree, opaque=True)
    if expression.has(sympy.zoo, sympy.nan):
        return lambda *_: math.nan
    arguments = [sympy.Symbol(name) for name in tree.names]
    return sympy.lambdify(arguments, expression, [_namespace()], _printer(), docstring_limit=0)


@cache
def _namespace() -> dict[str, Any]:
    return {"power": power, "pi": math.pi, **{f"{name}_": function for name, function in FUNCTIONS.items()}}


@cache
def _printer() -> Any:
    from sympy.printing.pycode import PythonCodePrinter

    settings = {"fully_qualified_modules": False, "allow_unknown_functions": True, "order": "none"}
    return PythonCodePrinter(settings)


def evaluate(tree: Node, values: Mapping[str, Any]) -> Any:
    """The formula's value. Raises `ZeroDivisionError`, or `ValueError` where it has no finite value."""
    try:
        result = compiled(tree)(*[values[name] for name in tree.names])
        finite = math.isfinite(abs(result))
    except (OverflowError, TypeError) as error:
        raise ValueError(str(error)) from error
    if not finite:
        raise ValueError("no finite value")
    return result if isinstance(result, complex) else float(result)


def from_sympy(expression: Any, order: Sequence[str]) -> Node:
    """Write an expression as a textbook would: one fraction bar, positive terms first, names in the given order."""
    import sympy

    def back(part: Any) -> Node:
        return from_sympy(part, order)

    def rank(tree: Node) -> tuple[bool, int, int]:
        places = [order.index(name) if name in order else len(order) for name in tree.names]
        return tree.op in ("sum", "call"), min(places, default=-2 if tree.op == "number" else -1), len(places)

    if expression.is_Symbol:
        return node(expression.name)
    if expression is sympy.pi:
        return PI
    if expression.is_Rational:
        if max(abs(expression.p), expression.q) < 10**6 or expression.q == 1:
            return node(expression.p) / expression.q
        decimal = Node("number", name=f"{abs(float(expression)):.12g}")
        return decimal if expression > 0 else -decimal
    if expression.is_Add:
        terms = sorted(map(back, expression.args), key=lambda term: (term.op == "negative", rank(term)[1:]))
        return total(terms)
    if expression.is_Mul or (expression.is_Pow and expression.exp.is_negative):
        number, factors = expression.as_coeff_mul(rational=True)
        above = [back(each) for each in factors if not (each.is_Pow and each.exp.is_negative)]
        below = [back(1 / each) for each in factors if each.is_Pow and each.exp.is_negative]
        if number < 0 and (sums := [side for side in (above, below) if any(each.op == "sum" for each in side)]):
            place = next(index for index, each in enumerate(sums[0]) if each.op == "sum")
            flipped = sorted((-term for term in sums[0][place].args), key=lambda term: term.op == "negative")
            if flipped[0].op != "negative":
                sums[0][place], number = total(flipped), -number
        coefficient = back(abs(number))
        top, bottom = coefficient.args if coefficient.op == "quotient" else (coefficient, ONE)
        result = product([top, *sorted(above, key=rank)]) / product([bottom, *sorted(below, key=rank)])
        return -result if number < 0 else result
    if expression.is_Pow:
        base, exponent = back(expression.base), expression.exp
        return root(base**exponent.p, exponent.q) if exponent.is_Rational and exponent.q > 1 else base ** back(exponent)
    if expression.is_Function:
        name = type(expression).__name__.removesuffix("_")
        args = [back(arg) for arg in expression.args]
        if name == "power":
            return args[0] ** args[1]
        if _OUR_NAMES.get(name, name) in FUNCTIONS:
            return call(_OUR_NAMES.get(name, name), *args)
    raise ValueError(f"cannot write {expression}")
