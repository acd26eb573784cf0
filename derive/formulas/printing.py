"""One formula in three ways: in symbols, with its numbers put in, and as calculator keys."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from derive.formulas.tree import ONE, Node, rebuilt, walk
from derive.quantities.digits import MOST_FIGURES, latex_number
from derive.quantities.measure import Measure

# How tightly a printed piece holds together: a looser one gets brackets inside a tighter place.
SUM, SIGNED, PHASOR, PRODUCT, FUNCTION, FRACTION, POWER, ATOM = range(8)
Piece = tuple[str, int]
_SIGN_KEEPING = ("name", "sum", "negative", "product")

_OPERATORS = {
    "en": {"sin": r"\sin", "asin": r"\arcsin", "sinh": r"\sinh"},
    "es": {"sin": r"\operatorname{sen}", "asin": r"\operatorname{arcsen}", "sinh": r"\operatorname{senh}"},
}
_SHARED_OPERATORS = {
    **{"max": r"\max", "min": r"\min", "cosh": r"\cosh"},
    **{"cos": r"\cos", "tan": r"\tan", "acos": r"\arccos", "atan": r"\arctan", "ln": r"\ln", "arg": r"\arg"},
    **{"atan2": r"\operatorname{atan2}", "re": r"\operatorname{Re}", "im": r"\operatorname{Im}"},
}


def bracketed(latex: str) -> str:
    return rf"\left[{latex}\right]" if r"\left(" in latex and r"\left[" not in latex else rf"\left({latex}\right)"


def _within(piece: Piece, tightness: int) -> str:
    return piece[0] if piece[1] >= tightness else bracketed(piece[0])


# Alone above or below a fraction bar, it is set with a slash, to spare a third storey.
_TYPED_FRACTION = re.compile(r"^\\tfrac\{(\d+|\d*\\pi)\}\{(\d+)\}$")


def measure_piece(measure: Measure, language: str) -> Piece:
    latex = measure.latex(language)
    if measure.is_phasor:
        return latex, PHASOR
    if latex.startswith("-"):
        return latex, SIGNED
    return latex, PRODUCT if measure.unit or measure.of_pi or "times" in latex else FRACTION if measure.ratio else ATOM


def _in_polar_form(tree: Node, numbers: Mapping[str, Measure]) -> Measure | None:
    number = numbers.get(tree.name) if tree.op == "name" else None
    return number if number and number.is_phasor and number.value else None


def _read_off(function: str, phasor: Measure, language: str) -> Piece:
    """The size, the angle or the conjugate of a phasor that is written in polar form."""
    size = measure_piece(replace(phasor, value=abs(phasor.value)), language)
    angle = latex_number(phasor.angle_digits, language) + r"^{\circ}"
    if function == "conj":
        return rf"{size[0]}\,\angle\,{bracketed('-' + angle) if float(phasor.angle_digits) else angle}", PHASOR
    return size if function == "abs" else (angle, PRODUCT)


@dataclass(frozen=True)
class _Latex:
    leaf: Callable[[str], Piece]
    language: str
    numeric: bool
    numbers: Mapping[str, Measure] = field(default_factory=dict)

    def __call__(self, tree: Node, flat: bool = False) -> Piece:
        """`flat` writes fractions with a slash, as in an exponent."""
        args = tree.args
        match tree.op:
            case "name":
                return self.leaf(tree.name)
            case "number":
                return latex_number(tree.name, self.language), PRODUCT if "e" in tree.name else ATOM
            case "pi":
                return r"\pi", ATOM
            case "measure":
                assert tree.measure
                return measure_piece(tree.measure, self.language)
            case "negative":
                return "-" + _within(self(args[0], flat), PRODUCT), SIGNED
            case "sum":
                return self.sum(args, flat), SUM
            case "product":
                return self.product(args, flat)
            case "quotient":
                above, below = self(args[0], flat), self(args[1], flat)
                if flat:
                    return f"{_within(above, SIGNED)}/{_within(below, FRACTION)}", PRODUCT
                small = args[0].op == args[1].op == "number"
                top, bottom = (_TYPED_FRACTION.sub(r"\1/\2", side[0]) for side in (above, below))
                return rf"\{'tfrac' if small else 'frac'}{{{top}}}{{{bottom}}}", FRACTION
            case "power":
                return self.power(*args)
        return self.call(tree, flat)

    def sum(self, terms: tuple[Node, ...], flat: bool) -> str:
        written = _within(self(terms[0], flat), SIGNED)
        for term in terms[1:]:
            negative = term.op == "negative"
            written += (" - " if negative else " + ") + _within(self(term.args[0] if negative else term, flat), PHASOR)
        return written

    def product(self, factors: tuple[Node, ...], flat: bool) -> Piece:
        written, last = "", ATOM
        for place, (before, factor) in enumerate(zip((None, *factors), factors, strict=False), 1):
            is_followed = factor.op == "call" and place < len(factors)
            piece = self.call(factor, flat, is_followed=True) if is_followed else self(factor, flat)
            latex = _within(piece, PRODUCT if written or piece[1] != SIGNED else SIGNED)
            if written and not (factor.op == "pi" and before and before.op == "number"):
                dotted = self.numeric or latex[0].isdigit() or latex.startswith(r"\tfrac") or last == FUNCTION
                tight = latex.startswith(r"\left") or (piece[1] == FUNCTION and not self.numeric)
                written += r" \cdot " if dotted and not (tight and not self.numeric) else " " if tight else r"\,"
            written, last = written + latex, piece[1]
        return written, SIGNED if written.startswith("-") else PRODUCT

    def power(self, base: Node, exponent: Node) -> Piece:
        if exponent.op == "quotient" and exponent.args[0] == ONE and exponent.args[1].op == "number":
            index = "" if exponent.args[1].name == "2" else f"[{exponent.args[1].name}]"
            return rf"\sqrt{index}{{{self(base)[0]}}}", POWER
        raised = self(exponent, flat=True)[0]
        if base.op == "call" and base.name in ("sin", "cos", "tan") and exponent.op == "number":
            return self.call(base, False, f"^{{{raised}}}")
        piece = self(base)
        if piece[1] == ATOM and piece[0].endswith("'"):
            return f"{{{piece[0]}}}^{{{raised}}}", POWER
        return f"{_within(piece, ATOM)}^{{{raised}}}", POWER

    def call(self, tree: Node, flat: bool, raised: str = "", is_followed: bool = False) -> Piece:
        """A fraction that `is_followed` by another factor is bracketed, or the function would seem to take both."""
        first = self(tree.args[0], flat or tree.name == "exp")
        if tree.name in ("abs", "arg", "conj") and (phasor := _in_polar_form(tree.args[0], self.numbers)):
            return _read_off(tree.name, phasor, self.language)
        match tree.name:
            case "sqrt":
                return rf"\sqrt{{{first[0]}}}", POWER
            case "exp":
                return rf"\mathrm{{e}}^{{{first[0]}}}", POWER
            case "abs":
                return rf"\left|{first[0]}\right|", ATOM
            case "conj":
                return (
                    (rf"\overline{{{first[0]}}}", ATOM) if not self.numeric else (f"{bracketed(first[0])}^{{*}}", POWER)
                )
            case "phasor":
                return rf"{_within(first, PRODUCT)}\,\angle\,{_within(self(tree.args[1]), PRODUCT)}", PHASOR
            case "of_degrees" | "in_degrees" | "unprinted":
                return first
            case "radians":
                return _within(first, PRODUCT) + r" \cdot \frac{\pi}{180^{\circ}}", PRODUCT
            case "ceil" | "floor":
                return rf"\left\l{tree.name} {first[0]}\right\r{tree.name} ", ATOM
            case "sum" | "product":
                return (r"\sum " if tree.name == "sum" else r"\prod ") + _within(first, PRODUCT), PHASOR
            case "integral":
                variable, low, high = (self(arg, True)[0] for arg in tree.args[1:])
                return rf"\int_{{{low}}}^{{{high}}} {_within(first, PRODUCT)}\,\mathrm{{d}}{variable}", PHASOR
            case "diff":
                return self.derivative(*tree.args)
        operator = (_OPERATORS[self.language].get(tree.name) or _SHARED_OPERATORS[tree.name]) + raised
        if len(tree.args) > 1:
            parted = r";\ " if self.language == "es" else r",\ "
            return operator + rf"\left({parted.join(self(arg)[0] for arg in tree.args)}\right)", FUNCTION
        if is_followed and first[1] == FRACTION:
            return operator + bracketed(first[0]), FUNCTION
        plain_angle = first[1] == PRODUCT and first[0].endswith(r"^{\circ}") and " " not in first[0]
        return f"{operator} {first[0] if plain_angle else _within(first, FRACTION)}", FUNCTION

    def derivative(self, function: Node, variable: Node) -> Piece:
        order = 1
        while function.op == "call" and function.name == "diff" and function.args[1] == variable:
            function, order = function.args[0], order + 1
        above = r"\mathrm{d}" + (f"^{{{order}}}" if order > 1 else "")
        below = r"\mathrm{d}" + self(variable**order)[0]
        if function.op == "name":
            return rf"\frac{{{above}{self(function)[0]}}}{{{below}}}", FRACTION
        return rf"\frac{{{above}}}{{{below}}}{bracketed(self(function)[0])}", PRODUCT


def in_symbols(tree: Node, symbol: Callable[[str], str], language: str, flat: bool = False) -> str:
    return in_mixed(tree, symbol, {}, language, flat)


def in_mixed(
    tree: Node, symbol: Callable[[str], str], numbers: Mapping[str, Measure], language: str, flat: bool = False
) -> str:
    """Symbols, but numbers for some names: `787.6 - 10.39 ω`."""

    def signed(part: Node) -> Node:
        """Bring each negative number's sign out in front of its term."""
        if part.op == "name" and part.name in sizes and sizes[part.name] is not numbers[part.name]:
            return -part
        return rebuilt(part, signed) if part.op in ("sum", "negative", "product") else part

    def leaf(name: str) -> Piece:
        if name in sizes:
            return measure_piece(sizes[name], language)
        latex = symbol(name)
        return latex, POWER if "^" in latex else ATOM

    free = {
        name for name in numbers if all(name not in part.names for part in walk(tree) if part.op not in _SIGN_KEEPING)
    }
    sizes = {
        name: replace(number.in_decimals(), value=-number.value) if name in free and number.digits[0] == "-" else number
        for name, number in numbers.items()
    }
    return _Latex(leaf, language, False)(signed(tree) if numbers else tree, flat)[0]


def in_numbers(tree: Node, numbers: Mapping[str, Measure], language: str) -> str:
    return _Latex(lambda name: measure_piece(numbers[name], language), language, True, numbers)(tree)[0]


def as_keys(tree: Node, numbers: Mapping[str, Measure]) -> str:
    """Python arithmetic over the same digits as `in_numbers` prints. A name with no number stays a name."""

    def inside(part: Node, tightness: int) -> str:
        text, own = keys(part)
        return text if own >= tightness else f"({text})"

    def keys(part: Node) -> Piece:
        args = part.args
        match part.op, part.name:
            case "name", name if name not in numbers:
                return name, ATOM
            case "name" | "measure", name:
                text = Measure(part.measure.value, figures=MOST_FIGURES).keys if part.measure else numbers[name].keys
                return text, SIGNED if text[0] == "-" else PRODUCT if "/" in text or "*" in text else ATOM
            case "number", digits:
                return digits, ATOM
            case "pi", _:
                return "pi", ATOM
            case "negative", _:
                return "-" + inside(args[0], PRODUCT), SIGNED
            case "sum", _:
                rest = (
                    " - " + inside(arg.args[0], PRODUCT) if arg.op == "negative" else " + " + inside(arg, PRODUCT)
                    for arg in args[1:]
                )
                return keys(args[0])[0] + "".join(rest), SUM
            case "product", _:
                return "*".join(inside(arg, PRODUCT) for arg in args), PRODUCT
            case "quotient", _:
                return f"{inside(args[0], PRODUCT)}/{inside(args[1], POWER)}", PRODUCT
            case "power", _:
                return f"{inside(args[0], ATOM)}**{inside(args[1], ATOM)}", POWER
            case _, "radians":
                return inside(args[0], PRODUCT) + "*pi/180", PRODUCT
            case _, "of_degrees":
                return inside(args[0], PRODUCT) + "*deg", PRODUCT
            case _, "in_degrees":
                return inside(args[0], PRODUCT) + "/deg", PRODUCT
            case _, "unprinted":
                factor = args[1]
                scaled = "/" + factor.args[1].name if factor.op == "quotient" else "*" + factor.name
                return inside(args[0], PRODUCT) + scaled, PRODUCT
            case _, "phasor":
                angle = keys(args[1].args[0])[0] if args[1].name == "of_degrees" else inside(args[1], PRODUCT) + "/deg"
                return f"polar({keys(args[0])[0]}, {angle})", ATOM
            case _, "ceil" | "floor":
                inner = inside(args[0], ATOM)
                return f"-(-{inner}//1)" if part.name == "ceil" else f"{inner}//1", SUM
            case _, "sinh" | "cosh":
                sign = "+" if part.name == "cosh" else "-"
                return f"(exp({keys(args[0])[0]}) {sign} exp(-{inside(args[0], PRODUCT)}))/2", PRODUCT
            case _, "abs" if phasor := _in_polar_form(args[0], numbers):
                return replace(phasor, value=abs(phasor.value)).keys, ATOM
            case _, "arg" if phasor := _in_polar_form(args[0], numbers):
                return phasor.angle_digits + "*deg", PRODUCT
            case _, "arg":
                # A calculator's angle runs from −180° to 180°; ours from 0 to 360°.
                return f"pi + arg(-{inside(args[0], PRODUCT)})", SUM
        return f"{part.name}({', '.join(keys(arg)[0] for arg in args)})", ATOM

    return keys(tree)[0]
