"""Writing the lines of numbers: `symbol = formula = numbers = result`, conversions, boxes and cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from derive.document.tree import Block, Equation, Paragraph
from derive.formulas.tree import walk
from derive.planner.facts import Fact
from derive.planner.fillers import Ref
from derive.quantities.measure import Measure
from derive.quantities.units import RPM, Unit
from derive.solution.answer import say
from derive.solution.lines import PrintedLine, PrintedNumber
from derive.solution.printed_facts import PrintedFacts
from derive.solution.view import View
from derive.text.inline import Inlines, Math, Strong

# Of more than these, a value that only changes its prefix is not printed in both units.
_FEW_CONVERSIONS = 3


@dataclass(frozen=True)
class Keystrokes:
    """A printed line as a calculator takes it. `answer` and `unit` are set on a line that yields an answer."""

    keys: str
    shown: str
    answer: str = ""
    unit: str = ""
    approximate: bool = False


@dataclass(frozen=True)
class WrittenStep:
    """`laws` are the names of those that it uses, and `cited` of those that the solution first states here.

    The words about those start after the first `preamble` items of its opening paragraph.
    """

    blocks: tuple[Block, ...]
    calculator: tuple[Keystrokes, ...] = ()
    laws: tuple[str, ...] = ()
    cited: tuple[str, ...] = ()
    preamble: int = 0


@dataclass
class ChainWriter:
    """Collects one step's blocks. `answers` maps each printed number that is an answer to its names."""

    view: View
    printed: PrintedFacts
    answers: dict[PrintedNumber, list[str]]
    explained: set[object]
    blocks: list[Block] = field(default_factory=list)
    calculator: list[Keystrokes] = field(default_factory=list)

    def finish(self) -> WrittenStep:
        step = WrittenStep(tuple(self.blocks), tuple(self.calculator))
        self.blocks, self.calculator = [], []
        return step

    def write(self, *parts: Any) -> None:
        """A paragraph, which runs on from the one before if no formula came between."""
        content = []
        if self.blocks and isinstance(last := self.blocks[-1], Paragraph):
            content = list(last.content)
            self.blocks.pop()
        for part in filter(None, parts):
            content += [" "] * bool(content) + list(self.view.words(part))
        if content:
            self.blocks.append(Paragraph(tuple(content)))

    def display(self, *pieces: str) -> None:
        self.blocks.append(Equation(pieces))

    def result(self, number: PrintedNumber, boxed: bool = True) -> str:
        """The printed number, boxed if it is an answer; its line goes to the calculator."""
        measure, names = number.measure, self.answers.pop(number, [])
        line = number.line if number.line and number.line.shows_numbers else None
        keys, is_approximate = (line.keys(), line.is_approximate) if line else (measure.keys, False)
        self.calculator += [Keystrokes(keys, measure.shown, name, str(measure.unit), is_approximate) for name in names]
        if line and not names:
            self.calculator.append(replace(_keystrokes(keys, measure), approximate=is_approximate))
        is_boxed = names and (boxed or _is_exact_form(measure))
        return self.boxed(measure) if is_boxed else measure.latex(self.view.language)

    def boxed(self, measure: Measure) -> str:
        """A fraction or a multiple of π is followed by its decimal, which is what the key holds."""
        lead = f"{measure.latex(self.view.language)} = " * _is_exact_form(measure)
        return rf"{lead}\boxed{{{measure.in_decimals().latex(self.view.language)}}}"

    def chain(self, fact: Fact, *formulas: str, terse: bool = False) -> None:
        """`symbol = formula = numbers = result`, and then the result in the other units that are needed.

        A `terse` sum of phasors gives its total in rectangular form, but not its terms.
        """
        name, language, entry = fact.name, self.view.language, self.printed.entry(self.view.result, fact.handle)
        number, line = entry.first, entry.first.line
        sides = [self.view.latex(name, number.measure.unit), *formulas]
        if line and not (formulas and line.is_read_off):
            sides += [line.numbers_latex(language), *line.rectangular_latex(language)[terse:]]
        plain = number.measure.latex(language)
        sides = [side for side in dict.fromkeys(sides) if side and side not in (plain, "0")]
        pieces = [*("= " + side for side in sides), _sign(line) + self.result(number)]
        for conversion in entry.unshown:
            if conversion.result.measure.latex(language) == plain:  # Its prefix has made the conversion already.
                own = self.result(conversion.result)
                pieces[-1] = pieces[-1].replace(plain, own)
            else:
                pieces += self._carried_on(name, conversion)
        entry.unshown = []
        self.display(pieces[0].removeprefix("= "), *pieces[1:])

    def _carried_on(self, name: str, conversion: PrintedLine) -> list[str]:
        """The end of a chain that goes on into another unit."""
        symbol = self.view.latex(name, conversion.result.measure.unit)
        if rule := self._speed_rule(name, conversion):
            sides = [symbol, *[rule] * self._is_first(conversion)]
        elif len(conversion.inputs) == 1 and not any("." in part.name for part in walk(conversion.formula)):
            return [_sign(conversion) + self.result(conversion.result)]
        else:
            sides = [symbol, conversion.numbers_latex(self.view.language)]
        return [r"\quad\Rightarrow\quad " + self._equated(sides, conversion.result)]

    def _equated(self, sides: Sequence[str], number: PrintedNumber, boxed: bool = True) -> str:
        """The sides, each once, and then the number."""
        result = self.result(number, boxed)
        lead = " = ".join(side for side in dict.fromkeys(sides) if side and side != result)
        return f"{lead} {_sign(number.line)}{result}" if lead else result

    def _speed_rule(self, name: str, conversion: PrintedLine, inline: bool = False, typed: str = "") -> str:
        """`2πn/60` or `60ω/2π`, perhaps with a number `typed` in; nothing, unless the two units have two symbols."""
        source, target = conversion.inputs["x"].measure.unit, conversion.result.measure.unit
        symbol = self.view.latex(name, source)
        if (
            symbol == self.view.latex(name, target)
            or RPM not in (source, target)
            or 1 not in (source.size, target.size)
        ):
            return ""
        above, below = (r"2\pi", "60") if source == RPM else ("60", r"2\pi")
        above += rf" \cdot {typed}" if typed else rf"\,{symbol}"
        if not inline:
            return rf"\frac{{{above}}}{{{below}}}"
        return f"{above}/{below}" if source == RPM else f"{above}/({below})"

    def _is_first(self, conversion: PrintedLine) -> bool:
        """Each rule is given once in a solution."""
        is_new = conversion.formula not in self.explained
        self.explained.add(conversion.formula)
        return is_new

    def conversions(self, names: Sequence[str]) -> None:
        """The pending conversions of values that are already on the page, in one sentence."""
        values: list[Inlines] = []
        targets: list[Unit] = []
        pending = [name for name in names if self.printed.entry(self.view.result, name).unshown]
        for name in sorted(pending, key=self.view.latex):
            entry = self.printed.entry(self.view.result, name)
            targets += [conversion.result.measure.unit for conversion in entry.unshown]
            values += [
                (Math(self._converted(name, conversion, len(pending) > _FEW_CONVERSIONS)),)
                for conversion in entry.unshown
            ]
            entry.unshown = []
        if targets:
            is_si = all(unit == unit.coherent for unit in targets)
            lead = say("as_fractions" if not any(targets) else "in_si" if is_si else "in_other_units")
            self.write(say("units_short", lead=lead, values=values))

    def _converted(self, name: str, conversion: PrintedLine, is_one_of_many: bool) -> str:
        language, source = self.view.language, conversion.inputs["x"].measure
        sides = [self.view.latex(name, conversion.result.measure.unit)]
        if rule := self._speed_rule(name, conversion, inline=True):
            sides += [rule] * self._is_first(conversion)
            typed = source.latex(language, with_unit=False)
            sides.append(self._speed_rule(name, conversion, True, f"({typed})" if typed[0] == "-" else typed))
        elif is_one_of_many and _only_moves_the_point(conversion):
            conversion.shows_numbers = False
        else:
            sides.append(conversion.numbers_latex(language))
        return self._equated(sides, conversion.result)

    def restate(self, name: str) -> Inlines:
        """An answer that is on the page already."""
        view = self.view
        if not isinstance(view.result.values[name], (float, complex)):
            return (Strong(view.equality(name)),)
        number = self.printed.number(view.result, name, view.unit(name))
        measure = number.measure
        for answer in self.answers.pop(number, []):
            self.calculator.append(Keystrokes(measure.keys, measure.shown, answer, str(measure.unit)))
        return (Math(f"{view.latex(name, measure.unit)} = {self.boxed(measure)}"),)

    def cell(self, content: Ref, visible: set[PrintedNumber]) -> Inlines:
        view, entry = self.view, self.printed.entry(self.view.result, content.name)
        line = entry.first.line
        sides = [view.latex(content.name, entry.first.measure.unit)] if content.show == "equality" else []
        if line and line.formula.args and (line.is_approximate or not visible.issuperset(line.inputs.values())):
            sides.append(line.numbers_latex(view.language))
        pieces = [self._equated(sides, entry.first, boxed=False)]
        pieces += (piece for conversion in entry.unshown for piece in self._carried_on(content.name, conversion))
        entry.unshown = []
        return (Math(" ".join(pieces)),)

    def fits_a_cell(self, name: str) -> bool:
        """Whether it is printed in one unit, or is no answer and in one more that only moves its decimal point."""
        entry = self.printed.entry(self.view.result, name)
        if len(entry.numbers) != 2 or len(entry.unshown) != 1 or self.view.known_as(name) in self.view.asked:
            return len(entry.numbers) == 1
        return entry.unshown[0].formula.op in ("name", "call")


def _only_moves_the_point(conversion: PrintedLine) -> bool:
    power = math.log10(conversion.inputs["x"].measure.unit.size / conversion.result.measure.unit.size)
    return len(conversion.inputs) == 1 and math.isclose(power, round(power), abs_tol=1e-9)


def _is_exact_form(measure: Measure) -> bool:
    return bool(measure.ratio or measure.of_pi)


def _keystrokes(keys: str, result: Measure) -> Keystrokes:
    """Of a multiple of π, a calculator finds the number that multiplies it."""
    if not result.of_pi:
        return Keystrokes(keys, result.shown)
    above, below = result.pi_terms
    return Keystrokes(f"({keys})" + f"*{below}" * (below != 1) + "/pi", above)


def _sign(line: PrintedLine | None) -> str:
    return r"\approx " if line and line.is_approximate and line.shows_numbers else "= "
