"""What can be wrong with one variant's paper: a datum that it lacks, one that it does not need, an answer in view."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from derive.document.tree import Block, Equation, Figure, Items, Paragraph, Picture, Table
from derive.errors import Refusal
from derive.figures.scene import Label
from derive.planner.data import leaves
from derive.planner.order import shown_for
from derive.problems.solving import SolvedProblem
from derive.quantities.digits import exact_figures
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.solution.data import is_constant
from derive.solution.parts import OMISSIONS
from derive.text.inline import source
from derive.writers.outline import flattened

_NUMBER = re.compile(r"(\d+(?:\.\d+)?)(?:\\times ?10\^\{(-?\d+)\})?")


def printed_text(blocks: Iterable[Block]) -> Iterator[str]:
    for block in flattened(tuple(blocks)):
        match block:
            case Paragraph():
                yield source(block.content)
            case Equation():
                yield from block.pieces
            case Table():
                yield from (source(cell) for row in (block.header, *block.rows) for cell in row)
            case Items():
                yield from (source(text) for _, text in block.items)
            case Figure():
                yield source(block.caption)
                yield from (source(shape.content) for shape in block.scene.shapes if isinstance(shape, Label))
            case Picture():
                yield source(block.caption)
                if block.image.format == "svg":
                    yield from re.findall(r">([^<]+)</(?:text|tspan)>", block.image.data.decode(errors="replace"))


def printed_numbers(blocks: Iterable[Block]) -> set[float]:
    """The size of every number in the text, the tables and the figures."""
    text = re.sub(r"(?<=\d)(\{,\}|,)(?=\d)", ".", " ".join(printed_text(blocks)))
    return {_size(float(f"{digits}e{power or 0}")) for digits, power in _NUMBER.findall(text)}


def _size(number: float) -> float:
    return float(f"{abs(number):.9g}")


def _typed_numbers(solved: SolvedProblem) -> Iterator[tuple[str, set[float]]]:
    """Each numeric given, with the numbers that state it."""
    for part in solved.problem.parts:
        for path, raw in leaves(part.given).items():
            try:
                measure = read(raw, None, solved.problem.decimal)
            except Refusal:
                continue
            numbers = measure.ratio or (float(measure.digits), measure.degrees if measure.is_phasor else 0)
            yield path, {_size(number) for number in numbers if number}


def left_off(solved: SolvedProblem, printed: set[float]) -> list[str]:
    """The givens whose numbers are nowhere on the paper. A zero may go without saying."""
    return [path for path, numbers in _typed_numbers(solved) if not numbers <= printed]


def omitted_data(solved: SolvedProblem, language: str) -> list[str]:
    """The numbers that `omit` has kept off the paper: givens, by their paths, and constants, by their names."""
    if not any(solved.omits(what, part) for part in solved.all_parts for what in OMISSIONS):
        return []
    printed = printed_numbers(solved.question(language))
    used = {
        fact.name: fact
        for part in solved.parts
        for name in shown_for(part.result, part.result.asked)
        if isinstance(name, str) and is_constant(part.result, fact := part.result.fact(name), {name})
    }
    constants = [
        name for name, fact in used.items() if fact.measure and _size(fact.measure.number) not in {0, *printed}
    ]
    return list(dict.fromkeys((*left_off(solved, printed), *constants)))


def in_view(solved: SolvedProblem, printed: set[float]) -> list[str]:
    """The answers whose digits are on the paper although no given has them. In one variant that may be chance."""
    unexplained = printed.difference(*(numbers for _, numbers in _typed_numbers(solved)))
    found = []
    for name, answer in solved.answers.items():
        values = () if answer.formula else answer.si if isinstance(answer.si, tuple) else [answer.si]
        shown = [float(Measure(each, answer.unit).digits) for each in values if isinstance(each, (float, complex))]
        if any(_size(number) in unexplained and exact_figures(number) > 2 for number in shown):
            found.append(name)
    return found


def asked_and_given(solved: SolvedProblem) -> list[str]:
    return [
        part.answer_name(name)
        for part in solved.parts
        for name in part.result.asked
        if part.result.fact(name).origin == "given"
    ]


def data_use(solved: SolvedProblem) -> dict[str, bool]:
    """For each numeric given, curve or list, whether the solution rests on any of it."""
    use: dict[str, bool] = {}
    for part in solved.parts:
        shown = shown_for(part.result, part.result.asked)
        for fact in part.result.facts.values():
            if fact.path and not isinstance(fact.value, (bool, str)):
                whole = re.sub(r"(\.\d+)+$", "", fact.path)
                use[whole] = use.get(whole, False) or fact.name in shown
    return use
