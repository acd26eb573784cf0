"""Small helpers for the working and the data tables."""

from __future__ import annotations

from collections.abc import Sequence

from derive.formulas.tree import Node, Operand
from derive.planner.facts import Grid, value_of
from derive.planner.sheet import Binding, Sheet
from derive.quantities.measure import Measure
from derive.text.phrases import Phrase

_COLUMNS = 7
_TERMS_IN_A_LINE = 12


def inner(sheet: Sheet, name: str, like: str, index: str | int = "", /, **changes: object) -> str:
    """Declare a quantity of the working."""
    return sheet.new(name, like, index, None, True, None, **changes)


def apply(sheet: Sheet, law: str, name: str, because: Sequence[str] = (), /, **bindings: Binding) -> str:
    """Work a law out with this name on its left side, and return the name."""
    sheet.compute(name, law, because, None, **{sheet.catalogue.law(law).left.name: name}, **bindings)
    return name


def add_up(sheet: Sheet, law: str, name: str, letter: str, terms: Sequence[str]) -> None:
    """Work out a law that is a sum over `letter`. A long one takes several lines, each carried into the next."""
    carried: list[str] = []
    for start in range(0, max(len(terms), 1), _TERMS_IN_A_LINE):
        end = start + _TERMS_IN_A_LINE
        result = name if end >= len(terms) else inner(sheet, f"{name}.{end}", letter, symbol=rf"\Sigma_{{{end}}}")
        carried = [apply(sheet, law, result, **{letter: [*carried, *terms[start:end]]})]


def copy(sheet: Sheet, name: str, value: float | Measure, needs: Sequence[str] = ()) -> None:
    """Record a value that is read off, within a step whose own text says where from."""
    sheet.decide(name, value, None, filter(None, needs))


def keep(sheet: Sheet, name: str, worksheet: object) -> None:
    """Hand a procedure's table of names on to the procedures that need it. It is never printed."""
    sheet.record(name, worksheet, "decided")


def size(sheet: Sheet, operand: Operand) -> float:
    """The value of a name or of a whole number."""
    assert not isinstance(operand, Node)
    return float(sheet.value(operand) if isinstance(operand, str) else operand)


def unless_zero(sheet: Sheet, operand: Operand) -> Operand:
    """A zero drops out of the formula that it is bound in."""
    return operand if isinstance(operand, Node) or size(sheet, operand) else 0


def rests_on(sheet: Sheet, law: str) -> bool:
    """Whether an answer was found with this law."""
    worked = sheet.ancestors(sheet.asked).values()
    return any(relation.law.name == law for fact in worked for relation in fact.relations)


def from_to(sheet: Sheet, start: str, end: str) -> Phrase:
    return sheet.say("from_to", start=value_of(start), end=value_of(end))


def across(heads: Sequence[object], columns: Sequence[Sequence[object]]) -> Grid:
    """A table that runs across the page, led by its heads, in as many bands as its length calls for."""
    bands = -(-len(columns) // _COLUMNS)
    width = -(-len(columns) // bands)
    rows = []
    for start in range(0, len(columns), width):
        band = columns[start : start + width]
        padding = [""] * (width - len(band))
        rows += [[head, *(column[place] for column in band), *padding] for place, head in enumerate(heads)]
    return Grid([], rows)
