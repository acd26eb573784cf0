"""Simplifying in SymPy without stalling: nothing is multiplied out or factored unless it is known to be small."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy

from derive.formulas.symbolic import to_sympy
from derive.formulas.tree import Node

LARGEST_FORMULA = 4000
_LARGEST_TIDIED = 400
_MOST_EXPANDED_TERMS = 300
_MOST_FACTORED_TERMS, _MOST_FACTORED_LETTERS, _HIGHEST_FACTORED_DEGREE = 24, 10, 10
_LARGEST_FACTORED_NUMBER = 10**40
# SymPy may simplify these. It would take the others, as of phasors, apart, or reckon them otherwise than we do.
_WORKED = {
    **{f"{name}_": getattr(sympy, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan")},
    "ln_": sympy.log,
}


@lru_cache(maxsize=4096)
def size(expression: Any) -> int:
    """How many letters and numbers it takes to write."""
    return sum(map(size, expression.args)) or 1


def composed(tree: Node, inputs: Mapping[str, Any]) -> Any:
    """The formula with an expression in place of each name."""

    def visit(part: Any) -> Any:
        if not part.args:
            return inputs[part.name] if part.is_Symbol else part
        name, args = type(part).__name__, [visit(arg) for arg in part.args]
        if part.is_Function:
            args = [factored(arg) for arg in args]
        if name == "power" and (not args[1].is_number or (args[1].is_Rational and abs(args[1]) < 10)):
            return args[0] ** args[1]
        if name == "abs_":
            return _modulus(args[0], part.func)
        if name == "phasor_" and not args[1]:
            return args[0]
        if name == "phasor_" and args[1].is_Symbol and not args[1].name.startswith("#"):
            return args[0] * part.func(1, args[1])  # So that phasors in one direction can be collected.
        worked = _WORKED.get(name, part.func)(*args)
        if name in ("sin_", "cos_", "tan_") and size(worked) <= _LARGEST_TIDIED:  # Of an arcsine, it is a root.
            return worked.replace(_is_root, lambda each: sympy.together(each.base) ** each.exp)
        return worked

    return visit(to_sympy(tree, opaque=True))


def _is_root(expression: Any) -> bool:
    return expression.is_Pow and expression.exp.is_Rational and not expression.exp.is_Integer


def is_direction(expression: Any) -> bool:
    """Whether it is a phasor of size 1."""
    return type(expression).__name__ == "phasor_" and expression.args[0] == 1


def _modulus(expression: Any, bars: Any) -> Any:
    """Only the factors whose size is in doubt stay between the bars."""
    factors = [each for each in sympy.Mul.make_args(expression) if not is_direction(each)]
    plain = [each for each in factors if each.is_positive or each.is_negative]
    rest = [each for each in factors if each not in plain]
    return sympy.Mul(*map(abs, plain)) * (bars(sympy.Mul(*rest)) if rest else 1)


def shapes(expression: Any) -> list[Any]:
    """Equal ways to write it, from which to take the shortest."""
    if size(expression) > _LARGEST_TIDIED:
        return [expression]
    whole = factored(expression)
    found = [whole, sympy.factor_terms(expression), expression]
    found += [_multiplied_out(whole)] if _terms(whole) <= _MOST_FACTORED_TERMS else []
    return list(dict.fromkeys(found))


@lru_cache(maxsize=1024)
def factored(expression: Any) -> Any:
    """Over one denominator, with common factors cancelled."""
    if size(expression) > _LARGEST_TIDIED:
        return expression
    for _ in range(2):  # A root that has been squared leaves more to cancel.
        masked, originals = _masked(expression)
        powers = (each.as_base_exp() for each in sympy.Mul.make_args(sympy.together(masked)))
        expression = sympy.Mul(*(_factors(base) ** exponent for base, exponent in powers)).xreplace(originals)
        if not any(each.is_Pow for each in originals.values()):
            break
    return expression


def _masked(expression: Any) -> tuple[Any, dict[Any, Any]]:
    """A ratio of polynomials, with a letter in place of each root and function; and what those letters stand for."""
    letters: dict[Any, Any] = {}

    def visit(part: Any) -> Any:
        if part.is_Rational or part.is_Symbol:
            return part
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(visit, part.args))
        if part.is_Pow and part.exp.is_Rational and part.exp.p != 1:
            root = sympy.Pow(part.base, sympy.Rational(1, part.exp.q), evaluate=False)
            return visit(root) ** part.exp.p
        return letters.setdefault(part, sympy.Symbol(f"?{len(letters)}"))

    return visit(expression), {letter: part for part, letter in letters.items()}


def _multiplied_out(expression: Any) -> Any:
    """Term by term over its denominator."""
    masked, originals = _masked(expression)
    above, below = sympy.fraction(masked)
    return sympy.Add(*(term / below for term in sympy.Add.make_args(sympy.expand(above)))).xreplace(originals)


def _terms(expression: Any) -> int:
    """At most how many terms it has when multiplied out."""
    if expression.is_Add:
        return sum(map(_terms, expression.args))
    if expression.is_Mul:
        return math.prod(map(_terms, expression.args))
    if expression.is_Pow and expression.exp.is_Rational:
        times = min(int(abs(expression.exp)), _MOST_EXPANDED_TERMS)
        return math.comb(_terms(expression.base) + times - 1, times)
    return 1


def _factors(polynomial: Any) -> Any:
    if not polynomial.is_Add or _terms(polynomial) > _MOST_EXPANDED_TERMS:
        return polynomial
    letters = sorted(polynomial.free_symbols, key=str)
    expanded = sympy.ring(letters, sympy.QQ)[0](polynomial)
    is_small = (
        len(expanded) <= _MOST_FACTORED_TERMS
        and sum(degree > 0 for degree in expanded.degrees()) <= _MOST_FACTORED_LETTERS
        and all(sum(powers) <= _HIGHEST_FACTORED_DEGREE for powers in expanded)
        and all(abs(each.numerator) * each.denominator < _LARGEST_FACTORED_NUMBER for each in expanded.values())
    )
    if is_small:
        return sympy.factor(expanded.as_expr())
    return min(polynomial, sympy.factor_terms(expanded.as_expr()), key=size)
